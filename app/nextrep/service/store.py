"""The service's way to its database: each reading or change, repeated with patience."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection

from nextrep.service.identifiers import no_such_study, study_id_or_missing
from nextrep.service.patience import Patience
from nextrep.service.stored import StoredStudy
from nextrep.service.transactions import TRY_SECONDS, Job, Transactions
from nextrep.storage import Database, studies

T = TypeVar("T")
P = ParamSpec("P")


@dataclass(frozen=True)
class Store:
    """Whatever is passed to one of its methods may be called again, even after it took effect."""

    database: Database
    transactions: Transactions
    clock: Callable[[], float]
    patience: Patience

    def apply(self, study_id: str, action: Callable[[StoredStudy, float], T]) -> T:
        """As `Transactions.apply`."""
        return self.patience.repeat(partial(self.transactions.apply, study_id, action))

    def write(self, change: Callable[[Connection], T]) -> T:
        """Return what `change` returns, once it is committed."""

        def write() -> T:
            with self.database.writing(TRY_SECONDS) as connection:
                return change(connection)

        return self.patience.repeat(write)

    def view(self, study_id: str, view: Callable[[StoredStudy], T]) -> T:
        """As `Transactions.view`."""
        return self._repeat_reading(partial(self.transactions.view, study_id, view))

    def read(
        self, query: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Return what a query of `storage/` returns."""

        def read() -> T:
            with self.database.reading() as connection:
                return query(connection, *args, **kwargs)

        return self._repeat_reading(read)

    def head(self, study_id: str) -> studies.Head:
        """With expiry and the deadline saved, unless the study is locked or cannot be written."""
        head = self.read(studies.head, study_id_or_missing(study_id))
        if head is not None and head.is_due(self.clock()):
            self.patience.repeat(partial(self.transactions.advance, [study_id]))
            head = self.read(studies.head, study_id)
        if head is None:
            raise no_such_study(study_id)
        return head

    def advance_due(self) -> dict[str, bytes]:
        """Save what time has changed. Returns by id the overviews that could not be saved."""
        now = self.clock()
        if not (due := self.read(studies.due, now)):
            return {}
        self.patience.repeat(partial(self.transactions.advance, due))
        jobs = [Job(id_, view=StoredStudy.show_briefly) for id_ in self.read(studies.due, now)]
        self.transactions.run(jobs)
        return {job.study_id: job.value.body for job in jobs if job.value}

    def _repeat_reading(self, call: Callable[[], T]) -> T:
        # Only the lock of a whole table stops a reader, whose one try has then waited long enough.
        return self.patience._replace(with_locks=0.0).repeat(call)
