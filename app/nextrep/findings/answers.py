"""The documents that answer a worker's or a reader's call, wherever the study is kept."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from nextrep.findings.figures import timestamp
from nextrep.specs import Row, StudySpec
from nextrep.studies import Lease, Study

HISTORY_POINTS = 500

_PAUSED_RETRY_SECONDS = 2.0
# Idle workers together ask about this often, within the bounds on one worker's wait.
_IDLE_ASKS_PER_SECOND = 100
_SHORTEST_RETRY_SECONDS = 0.1


def receipt(study: Study) -> dict[str, Any]:
    """The answer to a worker that has reported on a lease, and asks for no other."""
    return {"state": study.state}


def granted(
    study: Study, leases: Sequence[Lease], lease_id: Callable[[Lease], str]
) -> dict[str, Any]:
    """The answer to a worker that has asked, and is given these `leases`."""
    catalog = study.catalog
    return {
        "state": study.state,
        "leases": [
            {
                "id": lease_id(lease),
                "design": catalog[lease.design].name,
                "params": catalog[lease.design].params,
                "first_rep": lease.first_rep,
                "reps": lease.reps,
                "seeds": study.seeds(lease),
                "expires_at": timestamp(lease.expires_at),
                "lease_seconds": study.spec.lease_seconds,
                "seconds_left": study.seconds_left(lease),
            }
            for lease in leases
        ],
        "retry_after": None if leases else _retry_after(study),
    }


def kept_alive(study: Study, lease: Lease) -> dict[str, Any]:
    """The answer to a heartbeat for `lease`."""
    expires_at = timestamp(lease.expires_at)
    return {"state": study.state, "expires_at": expires_at, "stop": not study.wants(lease)}


def replication(
    spec: StudySpec,
    design: str,
    rep: int,
    seed: int | None,
    row: Row,
    seconds: float | None,
    worker: str | None,
    *,
    counted: bool,
) -> dict[str, Any]:
    """One item of a study's results."""
    names = spec.output_names
    return {
        "design": design,
        "rep": rep,
        "seed": seed,
        "value": dict(zip(names, row, strict=True)) if names else row[0],
        "seconds": seconds,
        "worker": worker,
        "counted": counted,
    }


def tests_shown(tests: int, points: int) -> range:
    """The numbers, from 1, of at most `points` tests: evenly spaced, up to the last."""
    return range(tests, 0, -math.ceil(tests / points) or -1)[::-1]


def _retry_after(study: Study) -> float | None:
    if study.state != "running":
        return _PAUSED_RETRY_SECONDS if study.state == "paused" else None
    shared = study.progress.leasing.most_workers / _IDLE_ASKS_PER_SECOND
    return min(max(shared, _SHORTEST_RETRY_SECONDS), _PAUSED_RETRY_SECONDS)
