"""Queries on what a study has done: its tests of the stop, and its workers' totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, select

from nextrep.storage.schema import history, upsert, workers
from nextrep.storage.writes import write


@dataclass(slots=True)
class Effort:
    """What one worker has added within a transaction."""

    reps: int = 0
    seconds: float = 0.0
    failures: int = 0
    last_error: str | None = None


_IN_HISTORY = history.c.study == bindparam("study")
_TESTS = select(func.coalesce(func.max(history.c.number), 0)).where(_IN_HISTORY)
_ADD_TEST = history.insert()
_SOME_TESTS = (
    select(*history.c["total_reps", "at", "apcs", "guaranteed_confidence", "leader", "target"])
    .where(_IN_HISTORY, history.c.number.in_(bindparam("numbers", expanding=True)))
    .order_by(history.c.number)
)
_ADD_EFFORT = upsert(
    workers,
    "last_seen",
    reps="workers.reps + excluded.reps",
    seconds="workers.seconds + excluded.seconds",
    failures="workers.failures + excluded.failures",
    last_error="coalesce(excluded.last_error, workers.last_error)",
)


def add_tests(connection: Connection, serial: int, tests: Sequence[Mapping[str, Any]]) -> None:
    before = count_tests(connection, serial)
    rows = [{"study": serial, "number": n, **test} for n, test in enumerate(tests, before + 1)]
    write(connection, _ADD_TEST, rows)


def count_tests(connection: Connection, serial: int) -> int:
    return int(connection.execute(_TESTS, {"study": serial}).scalar_one())


def tests(connection: Connection, serial: int, numbers: Sequence[int]) -> list[dict[str, Any]]:
    """The tests of these numbers, in order."""
    rows = connection.execute(_SOME_TESTS, {"study": serial, "numbers": list(numbers)})
    return [_plain(row) for row in rows]


def add_efforts(
    connection: Connection, serial: int, efforts: Mapping[str | None, Effort], now: float
) -> None:
    rows = [
        {
            "study": serial,
            "worker": worker or "",
            "reps": effort.reps,
            "seconds": effort.seconds,
            "failures": effort.failures,
            "last_error": effort.last_error,
            "first_seen": now,
            "last_seen": now,
        }
        for worker, effort in efforts.items()
    ]
    write(connection, _ADD_EFFORT, rows)


def recent_workers(connection: Connection, serial: int, limit: int) -> list[dict[str, Any]]:
    """The totals of the workers seen last, in order of name."""
    query = (
        select(*(column for column in workers.c if column.name != "study"))
        .where(workers.c.study == serial)
        .order_by(workers.c.last_seen.desc())
        .limit(limit)
    )
    rows = sorted(connection.execute(query), key=lambda row: row.worker)
    return [_plain(row) | {"worker": row.worker or None} for row in rows]


def _plain(row: Row[Any]) -> dict[str, Any]:
    """SQLAlchemy's names are a subclass of `str`, which orjson refuses as keys."""
    return dict(zip(map(str, row._fields), row, strict=True))
