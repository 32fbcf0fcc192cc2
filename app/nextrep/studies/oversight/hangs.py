"""Notices leases that heartbeats keep alive for far longer than their replications should take.

A worker runs the leases of one answer together and reports them together, so they hang together.
"""

from collections.abc import Callable, Collection, Iterator
from typing import TypedDict

from nextrep.studies.archive import Lease

LEAST_SECONDS = 15.0
TIMES_THE_USUAL = 20
# All of this is saved with every action, so it is kept small.
_MOST_WATCHED, _MOST_SPANS = 32, 3


class Hang(TypedDict):
    """`spans` holds the design, the first replication and the length of its first leases."""

    answer: int
    worker: str | None
    spans: list[list[int]]
    seconds: float


class Watch(TypedDict):
    """When each answer that holds up a design's results went out, and those found to hang."""

    since: dict[str, float]
    hangs: list[Hang]


def no_watch() -> Watch:
    return Watch(since={}, hangs=[])


def after_heartbeat(
    watch: Watch,
    lease: Lease,
    held: Collection[Lease],
    usual_seconds: Callable[[int], float | None],
    *,
    alive_since: float,
    now: float,
) -> Watch:
    """Heed a heartbeat for a lease that its design's later results are waiting for.

    `usual_seconds` is the time of one replication of a design, where that can be told.
    """
    if any(hang["answer"] == lease.answer for hang in watch["hangs"]):
        return watch
    answers = {str(other.answer) for other in held}
    since = {answer: at for answer, at in watch["since"].items() if answer in answers}
    started = since.pop(str(lease.answer), alive_since)
    together = [other for other in held if other.answer == lease.answer]
    usual = [(usual_seconds(other.design), other.reps) for other in together]
    expected = sum(reps * (float("inf") if each is None else each) for each, reps in usual)
    if now - started < max(LEAST_SECONDS, TIMES_THE_USUAL * expected):
        if len(since) < _MOST_WATCHED:
            since[str(lease.answer)] = started
        return Watch(since=since, hangs=watch["hangs"])
    spans = [[other.design, other.first_rep, other.reps] for other in together[:_MOST_SPANS]]
    hang = Hang(answer=lease.answer, worker=lease.worker, spans=spans, seconds=now - started)
    return Watch(since=since, hangs=[*watch["hangs"], hang][-_MOST_WATCHED:])


def after_results(watch: Watch, lease: Lease) -> Watch:
    """A lease that gives its results after all was only slow."""
    hangs = [hang for hang in watch["hangs"] if hang["answer"] != lease.answer]
    return Watch(since=watch["since"], hangs=hangs)


def to_offer_again(watch: Watch, held: Collection[Lease]) -> Iterator[tuple[int, range]]:
    """The design and the replications that hang, and that no second worker holds.

    One more worker is enough: if the replication itself never ends, it would take them all.
    """
    answers = {hang["answer"] for hang in watch["hangs"]}
    for lease in [lease for lease in held if lease.answer in answers]:
        start, stop = lease.span.start, lease.span.stop
        copies = [x.span for x in held if x.design == lease.design and x is not lease]
        for copy in sorted(copies, key=lambda span: span.start):
            yield lease.design, range(start, min(copy.start, stop))
            start = max(start, copy.stop)
        yield lease.design, range(start, stop)
