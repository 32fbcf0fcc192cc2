"""The failed leases whose replications still lack a result.

Each is kept as [design, first replication, length], which is how the progress stores it.
"""

from collections.abc import Iterable
from typing import TypeAlias

from nextrep.selection.estimates import Ints
from nextrep.studies.archive import Lease

FAILURES_TO_PAUSE = 3

Failures: TypeAlias = list[list[int]]


def with_failure(failures: Failures, lease: Lease) -> Failures:
    return [*failures, [lease.design, lease.first_rep, lease.reps]]


def worn_out(failures: Failures, design: int, reps: Iterable[int]) -> tuple[int, int] | None:
    """The first of a design's `reps` that has failed too often to go on, and how often it has."""
    spans = [range(first, first + length) for own, first, length in failures if own == design]
    tries = ((rep, sum(rep in span for span in spans)) for rep in reps)
    return next(((rep, times) for rep, times in tries if times >= FAILURES_TO_PAUSE), None)


def without_overlap(failures: Failures, lease: Lease) -> Failures:
    """Those that share no replication with `lease`."""
    return [
        [design, first, length]
        for design, first, length in failures
        if design != lease.design or first >= lease.span.stop or first + length <= lease.first_rep
    ]


def still_open(failures: Failures, counted: Ints) -> Failures:
    """Those with a replication that has not been counted since."""
    return [
        [design, first, length]
        for design, first, length in failures
        if first + length > counted[design]
    ]


def designs_of(failures: Failures) -> set[int]:
    return {design for design, _, _ in failures}
