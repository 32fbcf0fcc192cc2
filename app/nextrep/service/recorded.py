"""A study's raw results as people read them: in pages, and as a histogram."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np
from sqlalchemy import Connection

from nextrep.errors import NotFoundError, invalid
from nextrep.findings import answers
from nextrep.phrases import glimpse, unknown
from nextrep.selection.estimates import Floats, Ints
from nextrep.service.stored import StoredStudy
from nextrep.specs import StudySpec
from nextrep.specs.designs import Candidate
from nextrep.storage import results

_CURSOR = re.compile(r"([0-9]{1,6})\.([0-9]{1,16})")
_MOST_DEFAULT_BINS = 40


class Recorded(NamedTuple):
    """What it takes to read a study's results without holding the study up."""

    serial: int
    spec: StudySpec
    catalog: Sequence[Candidate]
    design_index: Mapping[str, int]
    counted: Ints
    seed_of: Callable[[int, int], int | None]

    @classmethod
    def of(cls, stored: StoredStudy) -> Self:
        study = stored.study
        designs, counted = (study.catalog, study.source.design_index), study.tallies.counted.copy()
        return cls(stored.serial, study.spec, *designs, counted, study.seed_of)

    def page(
        self, connection: Connection, design: str | None, limit: int, after: str | None
    ) -> dict[str, Any]:
        """Replications in order of design and number, and the cursor of the next page."""
        start, last = _parse_cursor(after), len(self.catalog) - 1
        if design is not None:
            last = self._index(design)
            start = max(start, (last, 0))
        items = list(islice(self._items(connection, start, last), limit + 1))
        cursor = None
        if len(items) > limit:
            beyond = items.pop()
            cursor = f"{self.design_index[beyond['design']]}.{beyond['rep']}"
        return {"items": items, "next": cursor}

    def _items(
        self, connection: Connection, start: tuple[int, int], last: int
    ) -> Iterator[dict[str, Any]]:
        for run in results.runs_from(connection, self.serial, *start):
            if run.design > last:
                return
            name, counted = self.catalog[run.design].name, self.counted.item(run.design)
            reps = range(run.first_rep, run.end_rep)
            for rep, row, seconds in zip(reps, run.rows(), run.durations(), strict=True):
                if (run.design, rep) >= start:
                    seed, is_counted = self.seed_of(run.design, rep), rep < counted
                    yield answers.replication(
                        self.spec, name, rep, seed, row, seconds, run.worker, counted=is_counted
                    )

    def histogram(
        self, connection: Connection, design: str, output: str | None, bins: int | None
    ) -> dict[str, Any]:
        """Of a design's counted replications, on one output: by default the first."""
        index, names = self._index(design), [measure.name for measure in self.spec.measures]
        if output is not None and output not in names:
            raise invalid("output", unknown("output", output, names))
        reps = self.counted.item(index)
        if not reps:
            return {"edges": [], "counts": []}
        measuring = self.spec.measuring
        table = results.first_values(connection, self.serial, index, reps, len(measuring.reported))
        # An output that is computed from another shows the numbers that it is computed from.
        values = table[:, measuring.sources[0 if output is None else names.index(output)]]
        edges = _edges(values, bins or min(int(np.ceil(np.sqrt(reps))), _MOST_DEFAULT_BINS))
        return {"edges": edges.tolist(), "counts": np.histogram(values, edges)[0].tolist()}

    def _index(self, design: str) -> int:
        if design not in self.design_index:
            cause = unknown("design", design, self.design_index)
            raise NotFoundError(f"{glimpse(design)} is an {cause}")
        return self.design_index[design]


def _parse_cursor(after: str | None) -> tuple[int, int]:
    if after is None:
        return 0, 0
    if (match := _CURSOR.fullmatch(after)) is None:
        raise invalid("after", f"must be the `next` of an earlier page, not {glimpse(after)}")
    return int(match[1]), int(match[2])


def _edges(values: Floats, bins: int) -> Floats:
    """Even edges over the values: fewer where floats cannot tell so many apart."""
    low, high = values.min(), values.max()
    if low == high:
        margin = max(0.5, abs(low) * 1e-9)
        return np.array([low - margin, high + margin])
    return np.unique(np.linspace(low, high, bins + 1))
