"""The words for what has gone wrong with a study's workers and their simulators."""

from collections.abc import Iterator, Sequence

from nextrep.phrases import listed
from nextrep.specs.designs import Candidate
from nextrep.studies.oversight.blame import WorkerRecords
from nextrep.studies.oversight.hangs import Hang
from nextrep.studies.oversight.provenance import Provenance
from nextrep.studies.oversight.repeats import Repeats
from nextrep.studies.progress import OversightState

_HANGS_SHOWN = 3


def troubles(
    state: OversightState, error: str | None, catalog: Sequence[Candidate]
) -> Iterator[str]:
    """A warning for each trouble. `error` is the failure that has paused the study, if any."""
    if state.simulator and state.simulator["differing"]:
        yield _differing(state.simulator)
    if error is None:
        yield from _rested(state.records)
    for hang in state.watch["hangs"][-_HANGS_SHOWN:]:
        yield _hung(hang, catalog)
    if state.repeats:
        yield _repeated(state.repeats, catalog)


def _worker(name: str | None) -> str:
    return name or "a worker without a name"


def _differing(simulator: Provenance) -> str:
    others = [f"{_worker(k)} (in {listed(v)})" for k, v in simulator["differing"].items()]
    return (
        f"The workers' simulators differ, so their results may not belong together. The digest of "
        f"{_worker(simulator['worker'])} is recorded, and is not that of {listed(others)}."
    )


def _rested(records: WorkerRecords) -> Iterator[str]:
    rested = {name: streak for name, streak in records["streaks"].items() if streak["rests"]}
    if rested:
        several = len(rested) > 1
        yield (
            f"{'Workers' if several else 'Worker'} {listed(list(rested))} kept failing while "
            f"others worked on, and {'were' if several else 'was'} rested. The last error: "
            f"{list(rested.values())[-1]['error']}"
        )


def _hung(hang: Hang, catalog: Sequence[Candidate]) -> str:
    spans = [
        f"replication {first} of {catalog[design].name}"
        if reps == 1
        else f"replications {first} to {first + reps - 1} of {catalog[design].name}"
        for design, first, reps in hang["spans"]
    ]
    return (
        f"A job seems to hang on {_worker(hang['worker'])}: {listed(spans)} had no result after "
        f"{hang['seconds']:,.0f} s, far longer than others take. Such a job is offered to another "
        "worker as well, and the first result stands. A timeout would end it."
    )


def _repeated(repeats: Repeats, catalog: Sequence[Candidate]) -> str:
    return (
        f"Of {repeats['reps']:,} replications of {catalog[repeats['design']].name}, "
        f"{repeats['count']:,} repeat another's value to the last digit, such as "
        f"{repeats['example']!r}. Repeats count as evidence, so the confidence is too high. The "
        "likely cause is a random generator made outside the simulator, of which each worker has a "
        "copy. Make it inside, from the seed."
    )
