"""A run: studies are kept going while the faults strike, and are then left to finish."""

import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.faults import worker
from benchmarks.faults.checks import Evidence, read_studies
from benchmarks.faults.cluster import Cluster, schedule
from benchmarks.faults.network import Journal
from nextrep import Client

# Between two faults, so that each strikes a system at work.
RESULTS_BETWEEN = 5


def run(
    kind: str, faults: int, seed: int, folder: Path, progress: Callable[[], None] = lambda: None
) -> Evidence:
    """`kind` is sqlite or postgresql. The seed fixes the faults, but not what they interrupt."""
    journal = Journal(folder / "journal")
    journal.path.touch()
    with Cluster(kind, folder, journal, seed) as cluster:
        user = cluster.user

        def busy_again(since: int) -> bool:
            if journal.acknowledgements(since) >= RESULTS_BETWEEN:
                return True
            user.keep_studies_open()
            return False

        for number, fault in enumerate(schedule(kind, faults, seed)):
            _wait("more results", busy_again, journal.path.stat().st_size)
            if number % 2 == 0:
                user.change_designs()
            fault(cluster)
            journal.note(fault.__name__.replace("_", " "))
            progress()
        _wait("the studies' end", lambda: not user.running())
        cluster.stop_workers()

        shown = []
        for server in cluster.servers:
            with Client(server.url) as direct:
                shown.append({study_id: direct.status(study_id) for study_id in user.created})
        stored = read_studies(cluster.store.location)
        return Evidence(list(journal.entries()), user.created, shown, stored)


def _wait(what: str, has_come: Callable[..., bool], *arguments: object) -> None:
    give_up_at = time.monotonic() + worker.PATIENCE_SECONDS
    while not has_come(*arguments):
        if time.monotonic() > give_up_at:
            raise TimeoutError(f"waited {worker.PATIENCE_SECONDS} s for {what}")
        time.sleep(0.1)
