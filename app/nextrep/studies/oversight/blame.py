"""Tells a bad worker from a bad replication, so that one worker's failures do not pause a study.

A worker that keeps failing while others work on is rested: it gets no leases for a while, and the
others try what it failed. If they fail there too, the replication is at fault.
"""

from collections.abc import Iterable
from typing import TypedDict

from nextrep.studies.archive import Lease

FAILURES_TO_REST = 3
FIRST_REST_SECONDS, LONGEST_REST_SECONDS = 5.0, 600.0
# A worker without a lease is taken to be still there for this long after its last result.
_PRESENT_SECONDS = 5.0
# All of this is saved with every action, so it is kept small.
_MOST_WORKERS, _LONGEST_ERROR = 16, 200


class Streak(TypedDict):
    """A worker's failures since its last result. The last began at `rep` of `design`.

    `charged` holds, by design, the failed tries that have not yet been put down to the worker.
    """

    failures: int
    design: int
    rep: int
    error: str
    charged: dict[str, int]
    has_succeeded: bool
    rests: int
    rests_until: float


class WorkerRecords(TypedDict):
    """By worker: when each of the latest gave its last result, and the streaks of failures.

    `excused` holds the design and replication at which a worker that had given results was rested.
    """

    succeeded_at: dict[str, float]
    streaks: dict[str, Streak]
    excused: dict[str, list[int]]


def no_records() -> WorkerRecords:
    return WorkerRecords(succeeded_at={}, streaks={}, excused={})


def is_resting(records: WorkerRecords, worker: str | None, now: float) -> bool:
    streak = records["streaks"].get(worker or "")
    return streak is not None and now < streak["rests_until"]


def after_success(records: WorkerRecords, worker: str | None, now: float) -> WorkerRecords:
    """A result ends its worker's streak, unless it was begun before a rest that still lasts."""
    name, streaks = worker or "", records["streaks"]
    if name in streaks and not is_resting(records, name, now):
        streaks = {other: streak for other, streak in streaks.items() if other != name}
    others = [entry for entry in records["succeeded_at"].items() if entry[0] != name]
    latest = dict([*others, (name, now)][-_MOST_WORKERS:])
    return WorkerRecords(succeeded_at=latest, streaks=streaks, excused=records["excused"])


def after_failure(records: WorkerRecords, lease: Lease, error: str) -> WorkerRecords:
    name = lease.worker or ""
    earlier = records["streaks"].get(name)
    charged = dict(earlier["charged"]) if earlier else {}
    charged[str(lease.design)] = charged.get(str(lease.design), 0) + lease.reps
    streak = Streak(
        failures=earlier["failures"] + 1 if earlier else 1,
        design=lease.design,
        rep=lease.first_rep,
        error=error.partition("\n")[0][:_LONGEST_ERROR],
        charged=charged,
        has_succeeded=earlier["has_succeeded"] if earlier else name in records["succeeded_at"],
        rests=earlier["rests"] if earlier else 0,
        rests_until=earlier["rests_until"] if earlier else 0.0,
    )
    return _with(records, name, streak)


def is_to_blame(
    records: WorkerRecords, lease: Lease, held: Iterable[Lease], now: float, *, would_pause: bool
) -> bool:
    """Whether to rest the worker that has just failed `lease`. `held` are the open leases."""
    streaks = records["streaks"]
    if lease.worker is None:
        return False
    if streaks[lease.worker]["failures"] < FAILURES_TO_REST and not would_pause:
        return False
    failed_here = {
        name: streak["has_succeeded"]
        for name, streak in streaks.items()
        if streak["design"] == lease.design and streak["rep"] in lease.span
    }
    for name, (design, rep) in records["excused"].items():
        if design == lease.design and rep in lease.span:
            failed_here[name] = True
    present = {other.worker or "" for other in held}
    present |= {x for x, at in records["succeeded_at"].items() if now - at < _PRESENT_SECONDS}
    could_try = [
        name
        for name in present - failed_here.keys()
        if name not in streaks or streaks[name]["failures"] < FAILURES_TO_REST
    ]
    # The fault is the replication's if it fails on two workers that can run others, or on many.
    return bool(could_try) and sum(failed_here.values()) < 2 and len(failed_here) < _MOST_WORKERS


def rested(records: WorkerRecords, worker: str, now: float) -> WorkerRecords:
    """Put a worker's failures down to it, and begin a rest twice as long as its last."""
    streak = records["streaks"][worker].copy()
    streak["charged"] = {}
    if not is_resting(records, worker, now):
        seconds = min(FIRST_REST_SECONDS * 2 ** min(streak["rests"], 20), LONGEST_REST_SECONDS)
        streak["rests"], streak["rests_until"] = streak["rests"] + 1, now + seconds
    records = _with(records, worker, streak)
    if streak["has_succeeded"]:
        excused = records["excused"] | {worker: [streak["design"], streak["rep"]]}
        records["excused"] = dict([*excused.items()][-_MOST_WORKERS:])
    return records


def lone_culprit(records: WorkerRecords, newcomer: str | None) -> str | None:
    """The worker that paused a study before any other had arrived, and had never given a result.

    A worker that lacks a library fails faster than the others can start, so a newcomer may try.
    """
    streaks = records["streaks"]
    if newcomer is None or newcomer in streaks or records["succeeded_at"] or not streaks:
        return None
    return list(streaks)[-1] or None


def _with(records: WorkerRecords, name: str, streak: Streak) -> WorkerRecords:
    others = [entry for entry in records["streaks"].items() if entry[0] != name]
    changed = records.copy()
    changed["streaks"] = dict([*others, (name, streak)][-4 * _MOST_WORKERS :])
    return changed
