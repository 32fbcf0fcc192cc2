"""A study's archive in the database."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from itertools import starmap
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, select

from nextrep.selection.evidence.paired import Span
from nextrep.specs import Row
from nextrep.specs.designs import Candidate
from nextrep.storage import activity, results
from nextrep.storage.schema import IS_OPEN, answers, leases, upsert
from nextrep.storage.writes import write
from nextrep.studies import HistoryPoint, Lease

_BEYOND_EVERY_REP = 2**62


class Answer(NamedTuple):
    """A request's body, by its fingerprint, was given leases `first_lease` … `end_lease` − 1."""

    fingerprint: str
    first_lease: int
    end_lease: int


_LEASE_FIELDS = tuple(field.name for field in fields(Lease))
_LEASES = select(*leases.c[_LEASE_FIELDS]).where(leases.c.study == bindparam("study"))
# Asked outright, SQLite would pass over the index and read all of the study's leases.
_OPEN_NUMBERS = select(leases.c.number).where(leases.c.study == bindparam("study"), IS_OPEN)
_OPEN_LEASES = _LEASES.where(leases.c.number.in_(_OPEN_NUMBERS.correlate(None)))
_NUMBERED_LEASES = _LEASES.where(
    leases.c.number >= bindparam("first"), leases.c.number < bindparam("end")
).order_by(leases.c.number)
_PUT_LEASE = upsert(leases, "expires_at", "state", "digest", "error")
_ANSWER = select(*answers.c[Answer._fields]).where(
    answers.c.study == bindparam("study"), answers.c.request == bindparam("request")
)
_ADD_ANSWER = answers.insert()


class SqlArchive:
    """An `Archive` that holds writes back until `flush`, to send them in few statements.

    Only reading results that were just added writes sooner, so a study that is given none needs no
    right to write. The archive outlives transactions, and must be told of each by `enter`.

    Attributes:
        touched: Whether anything has been written to it in this transaction.
    """

    def __init__(self, serial: int) -> None:
        self._serial = serial
        self._leases: dict[int, Lease] = {}
        self._answers: dict[str, Answer] = {}
        self._runs: list[results.Run] = []
        self._tests: list[HistoryPoint] = []
        self._efforts: defaultdict[str | None, activity.Effort] = defaultdict(activity.Effort)
        self.touched = False

    def enter(self, connection: Connection, now: float) -> None:
        self._connection, self._now, self.touched = connection, now, False

    def put_lease(self, lease: Lease) -> None:
        self._leases[lease.number], self.touched = lease, True
        if lease.state == "expired":  # The one change to a lease that is no sign of its worker.
            return
        effort = self._efforts[lease.worker]
        if lease.state == "done":
            effort.reps += lease.reps
        elif lease.state == "failed":
            effort.failures += 1
            effort.last_error = lease.error

    def lease(self, number: int) -> Lease | None:
        return next(iter(self.leases(number, number + 1)), None)

    def leases(self, first: int, end: int) -> list[Lease]:
        """Those numbered `first` … `end` − 1."""
        numbers = {"study": self._serial, "first": first, "end": end}
        found = self._with_unsent(self._connection.execute(_NUMBERED_LEASES, numbers))
        return [lease for lease in found if first <= lease.number < end]

    def open_leases(self) -> Iterable[Lease]:
        found = self._with_unsent(self._connection.execute(_OPEN_LEASES, {"study": self._serial}))
        return [lease for lease in found if lease.state == "open"]

    def _with_unsent(self, rows: Iterable[Sequence[Any]]) -> list[Lease]:
        """The leases of these rows as they now are, and all others held back, in order."""
        found = {lease.number: lease for lease in starmap(Lease, rows)} | self._leases
        return [found[number] for number in sorted(found)]

    def add_answer(self, request: str, answer: Answer) -> None:
        self._answers[request], self.touched = answer, True

    def answer(self, request: str) -> Answer | None:
        """What the request was given, if it has been made before."""
        if request in self._answers:
            return self._answers[request]
        row = self._connection.execute(_ANSWER, {"study": self._serial, "request": request}).first()
        return None if row is None else Answer(*row)

    def add_results(
        self,
        design: int,
        first_rep: int,
        rows: Sequence[Row],
        seconds: Sequence[float] | None,
        worker: str | None,
    ) -> None:
        self._runs += results.pack(design, first_rep, rows, seconds, worker)
        self.touched = True
        if seconds:
            self._efforts[worker].seconds += sum(seconds)

    def read(self, spans: Sequence[Span]) -> Sequence[Row]:
        self._flush_runs()
        found = results.within(self._connection, self._serial, spans)
        return [row for _, _, rows in found for row in rows]

    def uncounted(self, counted: Mapping[int, int]) -> Iterable[tuple[int, int, Row]]:
        self._flush_runs()
        spans = [(design, first, _BEYOND_EVERY_REP) for design, first in counted.items()]
        return [
            (design, rep, row)
            for design, first, rows in results.within(self._connection, self._serial, spans)
            for rep, row in enumerate(rows, first)
        ]

    def add_test(self, point: HistoryPoint) -> None:
        self._tests.append(point)
        self.touched = True

    def flush(self, catalog: Sequence[Candidate]) -> None:
        """Send all that was held back. The history names its leaders from the `catalog`."""
        connection, serial = self._connection, self._serial
        self._flush_leases()
        self._flush_runs()
        if self._answers:
            rows = [
                {"study": serial, "request": request, **answer._asdict()}
                for request, answer in self._answers.items()
            ]
            write(connection, _ADD_ANSWER, rows)
            self._answers.clear()
        if self._tests:
            tests = [
                test._asdict()
                | {"leader": None if test.leader is None else catalog[test.leader].name}
                for test in self._tests
            ]
            activity.add_tests(connection, serial, tests)
            self._tests.clear()
        if self._efforts:
            activity.add_efforts(connection, serial, self._efforts, self._now)
            self._efforts.clear()

    def _flush_leases(self) -> None:
        if self._leases:
            rows = [
                {"study": self._serial} | {name: getattr(lease, name) for name in _LEASE_FIELDS}
                for lease in self._leases.values()
            ]
            write(self._connection, _PUT_LEASE, rows)
            self._leases.clear()

    def _flush_runs(self) -> None:
        if self._runs:
            results.insert(self._connection, self._serial, self._runs)
            self._runs.clear()
