"""Queries on raw results, which are stored in runs of consecutive replications."""

import json
import struct
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, select, text, tuple_

from nextrep.selection.estimates import Floats
from nextrep.selection.evidence.paired import Span
from nextrep.specs import Row
from nextrep.storage.schema import results
from nextrep.storage.writes import write

#: Bounds how far past a replication the row that holds it can end. Stored data depends on it.
LONGEST_RUN = 100
_RUNS_AT_ONCE = 250


class Run(NamedTuple):
    """Replications `first_rep` … `end_rep` − 1 of a design, as stored."""

    design: int
    first_rep: int
    end_rep: int
    outputs: bytes
    seconds: bytes | None
    worker: str | None

    def rows(self) -> list[Row]:
        width = len(self.outputs) // (8 * (self.end_rep - self.first_rep))
        return list(struct.iter_unpack(f"<{width}d", self.outputs))

    def durations(self) -> Sequence[float | None]:
        reps = self.end_rep - self.first_rep
        return [None] * reps if self.seconds is None else struct.unpack(f"<{reps}d", self.seconds)


_INSERT = results.insert()
_OF_STUDY = results.c.study == bindparam("study")
_FROM = (
    select(*results.c[Run._fields])
    .where(
        _OF_STUDY,
        tuple_(results.c.design, results.c.end_rep)
        > tuple_(bindparam("design", type_=results.c.design.type), bindparam("rep")),
    )
    .order_by(results.c.design, results.c.end_rep)
    .limit(_RUNS_AT_ONCE)
)
_FIRST = (
    select(results.c.outputs)
    .where(_OF_STUDY, results.c.design == bindparam("design"))
    .where(results.c.end_rep < bindparam("reps") + LONGEST_RUN)
    .order_by(results.c.end_rep)
)
# One statement for any number of spans. Each is written so that its planner must take the spans
# one by one to the index, and never scans the study's results.
_OVERLAPPING = {
    "sqlite": text(f"""
        SELECT span.key, {", ".join(Run._fields)}
        FROM json_each(:spans) AS span CROSS JOIN results
        WHERE study = :study AND design = json_extract(span.value, '$[0]')
          AND end_rep > json_extract(span.value, '$[1]')
          AND end_rep < json_extract(span.value, '$[2]') + {LONGEST_RUN}
          AND first_rep < json_extract(span.value, '$[2]')
        ORDER BY 1, end_rep
    """),
    "postgresql": text(f"""
        SELECT span.place - 1, run.*
        FROM jsonb_array_elements(CAST(:spans AS jsonb)) WITH ORDINALITY AS span (value, place),
        LATERAL (
          SELECT {", ".join(Run._fields)} FROM results
          WHERE study = :study AND design = CAST(span.value -> 0 AS integer)
            AND end_rep > CAST(span.value -> 1 AS bigint)
            AND end_rep < CAST(span.value -> 2 AS bigint) + {LONGEST_RUN}
            AND first_rep < CAST(span.value -> 2 AS bigint)
          OFFSET 0
        ) AS run
        ORDER BY 1, end_rep
    """),
}


def pack(
    design: int,
    first_rep: int,
    rows: Sequence[Row],
    seconds: Sequence[float] | None,
    worker: str | None,
) -> Iterator[Run]:
    for start in range(0, len(rows), LONGEST_RUN):
        stop = min(start + LONGEST_RUN, len(rows))
        outputs = _doubles(list(chain.from_iterable(rows[start:stop])))
        times = _doubles(seconds[start:stop]) if seconds else None
        yield Run(design, first_rep + start, first_rep + stop, outputs, times, worker)


def _doubles(values: Sequence[float]) -> bytes:
    return struct.pack(f"<{len(values)}d", *values)


def insert(connection: Connection, serial: int, runs: Sequence[Run]) -> None:
    write(connection, _INSERT, [{"study": serial, **run._asdict()} for run in runs])


def within(
    connection: Connection, serial: int, spans: Sequence[Span]
) -> Iterator[tuple[int, int, list[Row]]]:
    """(design, first replication, rows) for what is stored of each span, in the spans' order."""
    query = _OVERLAPPING[connection.dialect.name]
    found = connection.execute(query, {"study": serial, "spans": json.dumps(spans)}).all()
    for place, *columns in found:
        run, (design, start, stop) = Run(*columns), spans[place]
        first = max(start, run.first_rep)
        yield design, first, run.rows()[first - run.first_rep : stop - run.first_rep]


def runs_from(connection: Connection, serial: int, design: int, rep: int) -> Iterator[Run]:
    """The runs in order of design and replication, from the one that holds or follows `rep`."""
    while True:
        place: dict[str, Any] = {"study": serial, "design": design, "rep": rep}
        runs = [Run(*row) for row in connection.execute(_FROM, place).all()]
        yield from runs
        if len(runs) < _RUNS_AT_ONCE:
            return
        design, rep = runs[-1].design, runs[-1].end_rep


def first_values(connection: Connection, serial: int, design: int, reps: int, width: int) -> Floats:
    """A design's first `reps` replications, which must all exist, by `width` outputs."""
    chunks = connection.scalars(_FIRST, {"study": serial, "design": design, "reps": reps}).all()
    return np.frombuffer(b"".join(chunks), "<f8").reshape(-1, width)[:reps]
