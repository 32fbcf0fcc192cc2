"""The part of a study that only grows: its leases, raw results and history."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, TypeAlias, cast

import numpy as np

from nextrep.selection.estimates import Floats
from nextrep.selection.evidence.paired import Span
from nextrep.specs.values import Row
from nextrep.studies.packed import PackedRows

LeaseState: TypeAlias = Literal["open", "done", "expired", "released", "failed"]


@dataclass(slots=True)
class Lease:
    """Consecutive replications of one design, handed to one worker.

    Attributes:
        number: Counts from 1 within the study.
        answer: The number of the first lease that went out with it.
        design: An index into the study's catalog.
        digest: The fingerprint of its results, once it is `done`.
        error: What its worker reported, if it failed.
    """

    number: int
    answer: int
    design: int
    first_rep: int
    reps: int
    worker: str | None
    expires_at: float
    state: LeaseState = "open"
    digest: str | None = None
    error: str | None = None

    @property
    def span(self) -> range:
        return range(self.first_rep, self.first_rep + self.reps)


class HistoryPoint(NamedTuple):
    """One test of the stop.

    Attributes:
        leader: The first design of the selection, if it has any.
        target: The confidence that was asked for at the time.
    """

    total_reps: int
    at: float
    apcs: float
    guaranteed_confidence: float | None
    leader: int | None
    target: float | None = None


class Archive(Protocol):
    """Where a study writes what it need not keep at hand. A read sees every earlier write."""

    def put_lease(self, lease: Lease) -> None:
        """Store a new lease, or replace the one of its number."""

    def lease(self, number: int) -> Lease | None: ...

    def open_leases(self) -> Iterable[Lease]: ...

    def add_results(
        self,
        design: int,
        first_rep: int,
        rows: Sequence[Row],
        seconds: Sequence[float] | None,
        worker: str | None,
    ) -> None:
        """Store consecutive replications. None of them has been stored before."""

    def read(self, spans: Sequence[Span]) -> Sequence[Row]:
        """The rows of the spans, end to end. All exist, and no two spans overlap."""

    def uncounted(self, counted: Mapping[int, int]) -> Iterable[tuple[int, int, Row]]:
        """(design, rep, row) for each result of these designs with rep ≥ `counted[design]`."""

    def add_test(self, point: HistoryPoint) -> None: ...


class Receipt(NamedTuple):
    """A run of results as it came in."""

    design: int
    reps: range
    seconds: Sequence[float] | None
    worker: str | None


class MemoryArchive:
    """An `Archive` for a study that lives and ends in one process."""

    def __init__(self) -> None:
        self.leases: dict[int, Lease] = {}
        self.results: defaultdict[int, PackedRows] = defaultdict(PackedRows)
        """By design, then replication."""
        self.receipts: list[Receipt] = []
        self.history: list[HistoryPoint] = []

    def put_lease(self, lease: Lease) -> None:
        self.leases[lease.number] = lease

    def lease(self, number: int) -> Lease | None:
        return self.leases.get(number)

    def open_leases(self) -> Iterable[Lease]:
        return [lease for lease in self.leases.values() if lease.state == "open"]

    def add_results(
        self,
        design: int,
        first_rep: int,
        rows: Sequence[Row],
        seconds: Sequence[float] | None,
        worker: str | None,
    ) -> None:
        self.results[design].add(first_rep, rows)
        reps = range(first_rep, first_rep + len(rows))
        self.receipts.append(Receipt(design, reps, seconds and array("d", seconds), worker))

    def read(self, spans: Sequence[Span]) -> Sequence[Row]:
        rows: list[Row] = []
        for design, start, stop in spans:
            rows += self.results[design].between(start, stop)
        return rows

    def uncounted(self, counted: Mapping[int, int]) -> Iterable[tuple[int, int, Row]]:
        return [
            (design, rep, self.results[design][rep])
            for design, first in counted.items()
            for rep in self.results[design]
            if rep >= first
        ]

    def add_test(self, point: HistoryPoint) -> None:
        self.history.append(point)


class ArrayArchive(MemoryArchive):
    """An `Archive` of results that already exist: by design, with a row for each replication."""

    def __init__(self, values: Sequence[Floats]) -> None:
        super().__init__()
        self._values = values

    def read(self, spans: Sequence[Span]) -> Sequence[Row]:
        parts = [self._values[design][start:stop] for design, start, stop in spans]
        return cast("Sequence[Row]", np.concatenate(parts))
