"""The replications of one experiment."""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.random import Generator

from nextrep.bench.models import Model
from nextrep.selection.estimates import Floats
from nextrep.selection.evidence.paired import Span
from nextrep.specs import Row
from nextrep.studies import HistoryPoint, Lease

_FIRST_BLOCK = 128


class Streams:
    """Each design's replications, drawn ahead in blocks.

    A replication's value depends on the seed, the design and its number, and not on how it is
    asked for. Every procedure therefore meets the same luck on the same seed, which sharpens a
    comparison. If `common`, replications of one number share their random numbers.
    """

    def __init__(self, model: Model, seed: int, *, common: bool) -> None:
        self._model, self._seed, self._common = model, seed, common
        self._drawn: dict[int, Floats] = {}
        self._generators: dict[int, Generator] = {}

    def rows(self, design: int, start: int, stop: int) -> Floats:
        """A row a replication, a column an output."""
        if design not in self._drawn:
            stream = 0 if self._common else design
            self._generators[design] = np.random.default_rng([self._seed, stream])
            self._drawn[design] = self._draw(design, _FIRST_BLOCK)
        while len(drawn := self._drawn[design]) < stop:
            self._drawn[design] = np.concatenate((drawn, self._draw(design, len(drawn))))
        return drawn[start:stop]

    def _draw(self, design: int, reps: int) -> Floats:
        return self._model.draw(design, reps, self._generators[design]).reshape(reps, -1)


class StreamArchive:
    """An `Archive` that stores nothing, and reads results back from the streams they came from.

    It serves a study that is never restored, and whose leases are each told once.
    """

    def __init__(self, streams: Streams) -> None:
        self._streams = streams

    def read(self, spans: Sequence[Span]) -> Sequence[Row]:
        return cast("Sequence[Row]", np.concatenate([self._streams.rows(*span) for span in spans]))

    def put_lease(self, lease: Lease) -> None:
        """The study itself holds those that are open."""

    def add_results(
        self,
        design: int,
        first_rep: int,
        rows: Sequence[Row],
        seconds: Sequence[float] | None,
        worker: str | None,
    ) -> None:
        """The streams have them."""

    def add_test(self, point: HistoryPoint) -> None:
        """An experiment follows the verdict instead."""

    def lease(self, number: int) -> Lease | None:
        return None

    def open_leases(self) -> Iterable[Lease]:
        return ()

    def uncounted(self, counted: Mapping[int, int]) -> Iterable[tuple[int, int, Row]]:
        return ()
