"""How long a huge study takes to open in the dashboard, against the demo's.

    python -m benchmarks.dashboard

Each opening is in a new browser context, with nothing cached, and lasts until every chart is
drawn. The two studies take turns, so that a busy machine slows both alike.
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser

from nextrep.service import Service
from nextrep.simulators import load
from tests.get_browser import NO_BROWSER, find_browser
from tests.support.browser import launch, watched_page
from tests.support.samples import run
from tests.support.server import Server

TARGET = 3
HUGE = {
    "name": "huge",
    "grid": {"x": list(range(100)), "y": list(range(100))},
    "direction": "min",
    "stop": "budget",
    "initial_reps": 80,
    "step_reps": 250,
    "max_reps": 1_000_000,
    "seed": 1,
}
# The page marks itself once its charts are drawn.
OPEN = "#study[data-drawn]"


def bowl(design: Mapping[str, Any], seed: int) -> float:
    return random.Random(seed).gauss(((design["x"] - 60) ** 2 + (design["y"] - 35) ** 2) / 20, 5)


def prepare(service: Service, document: Mapping[str, Any], simulate: Callable[..., Any]) -> str:
    """The id of the finished study, which is run unless the database has it already."""
    found = service.list_studies(search=document["name"])["items"]
    study_id = (found[0] if found else service.create_study(document))["id"]
    service.release_all(study_id)
    run(service, study_id, simulate)
    status = service.status(study_id, designs=False)
    designs, reps = status["settings"]["design_count"], status["total_reps"]
    print(f"{status['name']}: {designs:,} designs, {reps:,} results", flush=True)
    return study_id


def seconds_to_open(browser: Browser, server: Server, study_id: str) -> float:
    with watched_page(browser, server.url) as (page, faults):
        start = time.perf_counter()
        page.goto(f"{server.url}/studies/{study_id}", wait_until="commit")
        page.wait_for_function(f"() => document.querySelector('{OPEN}')")
        elapsed = time.perf_counter() - start
    if faults:
        raise SystemExit(f"the page had faults: {faults}")
    return elapsed


def measure(database: Path, log: Path, executable: str, rounds: int) -> None:
    demo = load("inventory")
    with closing(Service.open(database)) as service:
        ids = [
            prepare(service, demo.study() | {"seed": 1}, demo.simulate),
            prepare(service, HUGE, bowl),
        ]
    with Server(database, log) as server, launch(executable) as browser:
        seconds_to_open(browser, server, ids[0])  # The browser's own start is no part of either.
        times = [[seconds_to_open(browser, server, i) for i in ids] for _ in range(rounds + 1)]

    later = [statistics.median(column) for column in zip(*times[1:], strict=True)]
    print(f"{'':34}{'demo':>8}{'huge':>8}{'ratio':>8}  (target: at most {TARGET})")
    for label, (small, huge) in (
        ("first, loaded from the database", times[0]),
        (f"later, median of {rounds}", later),
    ):
        print(f"{label:34}{small:7.2f}s{huge:7.2f}s{huge / small:8.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--database", type=Path, help="keep the studies here for the next run")
    arguments = parser.parse_args()
    if (executable := find_browser()) is None:
        raise SystemExit(NO_BROWSER)
    with tempfile.TemporaryDirectory() as scratch:
        database = arguments.database or Path(scratch, "nextrep.db")
        measure(database, Path(scratch, "server.log"), executable, arguments.rounds)


if __name__ == "__main__":
    main()
