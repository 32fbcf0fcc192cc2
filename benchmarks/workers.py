"""Measures the workers: their speed-up, their start, and what `select` adds to a replication.

python benchmarks/workers.py [overhead] [start] [command] [dask] [persistent] [vectorized]
    [--reps N]
"""

import argparse
import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import nextrep
from nextrep.workers import Command

NEXTREP = [sys.executable, "-m", "nextrep"]
# The papers' problem EV: ten designs with means 1 to 10 and a standard deviation of 10.
EV = {"grid": {"mean": list(range(1, 11))}, "direction": "min"}
SLEEP_SECONDS = 0.05
SLEEPING_COMMAND = [
    *("sh", "-c", f"sleep {SLEEP_SECONDS}; echo $(($1 + $2 % 35 - 17))"),
    *("sh", "{mean}", "{seed}"),
]
# With arguments it runs one replication, and without them it is persistent.
SLOW_STARTER = """
import json, random, sys, time
time.sleep(0.5)
def run(mean, seed):
    print(random.Random(seed).gauss(mean, 10), flush=True)
if sys.argv[1:]:
    run(int(sys.argv[1]), int(sys.argv[2]))
else:
    for ask in map(json.loads, sys.stdin):
        run(ask["params"]["mean"], ask["seed"])
"""
CUSTOMERS = 500


def ev(design: nextrep.Design, seed: int) -> float:
    return random.Random(seed).gauss(design["mean"], 10)


def sleeping(design: nextrep.Design, seed: int) -> float:
    time.sleep(SLEEP_SECONDS)
    return ev(design, seed)


def seconds_of(arguments: list[str], expected: int = 0) -> float:
    started = time.perf_counter()
    done = subprocess.run(arguments, capture_output=True, text=True)
    if done.returncode != expected:
        sys.exit(f"{' '.join(arguments)} ended with {done.returncode}:\n{done.stderr}")
    return time.perf_counter() - started


def overhead() -> str:
    """Whole studies in memory, less the same calls of the simulator in a bare loop."""
    nextrep.select(ev, **EV)
    total, added, bare = 0, 0.0, 0.0
    for seed in range(50):
        started = time.process_time()
        result = nextrep.select(ev, seed=seed, **EV)
        added += time.process_time() - started
        designs = {
            d["name"]: nextrep.Design(d["name"], d["params"]) for d in result.status["designs"]
        }
        calls = [(designs[row["design"]], row["seed"]) for row in result.results()]
        started = time.process_time()
        for call in calls:
            ev(*call)
        bare += time.process_time() - started
        total += len(calls)
    added -= bare
    return (
        f"select adds {1e6 * added / total:.1f} µs a replication, over {total:,}: "
        f"{added / bare:.1f} times the {1e6 * bare / total:.1f} µs of the simulator itself"
    )


@contextmanager
def serving() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        serve = [*NEXTREP, "serve", "--port", "0", "--database", f"{folder}/bench.db"]
        serve += ["--log-level", "warning"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
            try:
                addresses = (re.search(r"http://[\d.]+:\d+", line) for line in server.stdout)
                yield next(filter(None, addresses))[0]
            finally:
                server.terminate()


def start() -> str:
    """A worker's whole life on a study that has ended: start, connect, ask, exit."""
    with serving() as url, nextrep.Client(url) as client:
        study_id = client.cancel(client.create_study(EV)["id"])["id"]
        worker = [*NEXTREP, "worker", study_id, "--server", url, "--", *SLEEPING_COMMAND]
        peer = [sys.executable, "-c", "import httpx, typer"]
        pairs = [(seconds_of(worker), seconds_of(peer)) for _ in range(15)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    return (
        f"a worker starts in {ours:.2f} s, against {theirs:.2f} s to import httpx and typer: "
        f"{ours / theirs:.2f} times"
    )


def command(reps: int) -> str:
    """`nextrep run` from start to exit, with its database, on the same budget."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.json")
        study.write_text(json.dumps({**EV, "stop": "budget", "max_reps": reps, "seed": 1}))
        run = [*NEXTREP, "run", str(study), "--database", f"{folder}/bench.db", "--workers"]
        one, eight = (seconds_of([*run, n, "--", *SLEEPING_COMMAND], expected=3) for n in "18")
    return speed_up("nextrep run", reps, one, eight)


def dask(reps: int) -> str:
    """`select` on a cluster that is already up, of one process and of eight."""
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    times = []
    for count in (1, 8):
        cluster = LocalCluster(n_workers=count, threads_per_worker=1, processes=True, **loopback)
        with cluster, Client(cluster) as client:
            started = time.perf_counter()
            nextrep.select(sleeping, executor=client, stop="budget", max_reps=reps, seed=1, **EV)
            times.append(time.perf_counter() - started)
    return speed_up("Dask", reps, *times)


def persistent() -> str:
    """The same study of a Python program that takes 0.5 s to start, run both ways."""
    program = [sys.executable, "-c", SLOW_STARTER]
    study = {**EV, "stop": "budget", "max_reps": 200, "seed": 1}
    single = Command([*program, "{mean}", "{seed}"])
    return compare(
        "persistent", {"simulate": single}, {"simulate": Command(program, persistent=True)}, study
    )


def mean_waits(design: nextrep.Design, seeds: list[int]) -> np.ndarray:
    """A queue with one server, by Lindley's recursion, for all the seeds side by side."""
    draws = np.array([np.random.default_rng(s).exponential(size=(CUSTOMERS, 2)) for s in seeds])
    wait, total = np.zeros(len(seeds)), np.zeros(len(seeds))
    for change in (design["load"] * draws[:, :, 0] - draws[:, :, 1]).T:
        wait = np.maximum(wait + change, 0)
        total += wait
    return total / CUSTOMERS


def vectorized() -> str:
    """The same study of a numpy model, with one seed for each call and with many."""
    study = {"grid": {"load": [0.8, 0.81, 0.82, 0.83]}, "direction": "min", "seed": 1}
    study |= {"stop": "budget", "max_reps": 5000, "initial_reps": 200, "step_reps": 1000}
    single = {"simulate": lambda design, seed: mean_waits(design, [seed])[0]}
    return compare("vectorized", single, {"simulate": mean_waits, "vectorized": True}, study)


def compare(how: str, single: dict, faster: dict, study: dict) -> str:
    """Time `select` with one call a replication and with the `faster` way, on the same results."""
    nextrep.select(ev, **EV)
    times, values = [], []
    for way in (single, faster):
        started = time.perf_counter()
        result = nextrep.select(**way, **study)
        times.append(time.perf_counter() - started)
        values.append([row["value"] for row in result.results()])
    if not np.allclose(*values):
        sys.exit(f"{how}: the two ways gave different results")
    return (
        f"{how}, {result.total_reps:,} replications: {times[1]:.2f} s, against {times[0]:.1f} s "
        f"with one call each: {times[0] / times[1]:.0f} times sooner"
    )


def speed_up(how: str, reps: int, one: float, eight: float) -> str:
    return (
        f"{how}, {reps:,} replications of {1000 * SLEEP_SECONDS:g} ms: {one:.1f} s on 1 worker, "
        f"{eight:.1f} s on 8: {one / eight:.1f} times sooner"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="which measurements to make; by default all")
    parser.add_argument("--reps", type=int, default=2000, help="the budget for the speed-ups")
    arguments = parser.parse_args()
    parts = {
        "overhead": overhead,
        "start": start,
        "command": lambda: command(arguments.reps),
        "persistent": persistent,
        "vectorized": vectorized,
        "dask": lambda: dask(arguments.reps),
    }
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"no such measurement: {', '.join(unknown)}")
    for name in arguments.parts or parts:
        print(parts[name](), flush=True)


if __name__ == "__main__":
    main()
