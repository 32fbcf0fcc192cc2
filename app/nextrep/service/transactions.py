"""Load, apply, save: every action on a study, in a transaction, over a cache of studies."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from nextrep.errors import NextrepError, UnavailableError
from nextrep.service.batching import Batcher
from nextrep.service.cache import CACHE_BYTES, StudyCache
from nextrep.service.identifiers import no_such_study, study_id_or_missing
from nextrep.service.stored import StoredStudy
from nextrep.storage import Database, studies
from nextrep.storage.waits import LockedError, ReadOnlyError

T = TypeVar("T")

#: How long one try waits for a study that is locked. It holds a thread and a connection meanwhile.
TRY_SECONDS = 0.25


@dataclass(slots=True)
class Job:
    """An action to apply and commit, or else a view to take of the committed study."""

    study_id: str
    action: Callable[[StoredStudy, float], Any] | None = None
    view: Callable[[StoredStudy], Any] | None = None
    value: Any = None
    error: Exception | None = None
    settled: bool = False

    def outcome(self) -> Any:
        if not self.settled:
            raise UnavailableError("the transaction was interrupted")
        if self.error is not None:
            raise self.error
        return self.value


class Transactions:
    """Applies actions to stored studies, and reads them. It may be shared by threads.

    The database is the only truth and the only guard. A cached study is checked against its row
    before use. It is out of the cache while it changes and goes back only after the commit.
    """

    def __init__(
        self, database: Database, clock: Callable[[], float], cache_bytes: int = CACHE_BYTES
    ) -> None:
        self._database, self._clock = database, clock
        self.cache = StudyCache(cache_bytes)
        self._batchers: WeakValueDictionary[str, Batcher[Job]] = WeakValueDictionary()
        self._batchers_lock = threading.Lock()

    def apply(self, study_id: str, action: Callable[[StoredStudy, float], T]) -> T:
        """Return what `action(study, now)` returns, once its changes are committed.

        An action that raises a `NextrepError` must have changed nothing.

        Raises:
            LockedError: Another transaction held the study for `TRY_SECONDS`.
        """
        return cast(T, self._outcome(Job(study_id_or_missing(study_id), action=action)))

    def view(self, study_id: str, view: Callable[[StoredStudy], T]) -> T:
        """Return what `view(study)` makes of the study as it is now. Nothing is locked or saved."""
        return cast(T, self._outcome(Job(study_id_or_missing(study_id), view=view)))

    def advance(self, study_ids: Sequence[str]) -> None:
        """Save the expiries and deadlines of those studies that can be written without waiting."""
        with suppress(LockedError, ReadOnlyError):
            with self._database.reading() as connection:
                free = studies.not_locked(connection, study_ids)
            self.run(Job(study_id, action=lambda stored, now: None) for study_id in free)

    def run(self, jobs: Iterable[Job]) -> None:
        """Settle the jobs, in as few transactions as can be."""
        by_lock = defaultdict(list)
        for job in jobs:
            # SQLite has one lock for all studies. On PostgreSQL none waits for another's.
            by_lock["" if self._database.is_sqlite else job.study_id].append(job)
        for lock, batch in by_lock.items():
            with self._batchers_lock:
                if (batcher := self._batchers.get(lock)) is None:
                    batcher = self._batchers[lock] = Batcher(self._settle)
            batcher.run(batch)

    def _outcome(self, job: Job) -> Any:
        self.run([job])
        return job.outcome()

    def _settle(self, jobs: list[Job]) -> None:
        """Give every job its value or its error."""
        if actions := [job for job in jobs if job.view is None]:
            self._settle_actions(actions)
        for study_id, views in _by_study(job for job in jobs if job.view is not None).items():
            self._settle_views(study_id, views)

    def _settle_actions(self, jobs: list[Job]) -> None:
        try:
            with self._database.writing(TRY_SECONDS) as connection:
                # Every process locks studies in the same order, so that none can deadlock.
                by_study = sorted(_by_study(jobs).items())
                saved = [self._apply(connection, *of_one_study) for of_one_study in by_study]
        except Exception as error:
            if len(jobs) == 1 or isinstance(error, UnavailableError):
                _fail(jobs, error)
            else:  # One of them met a fault, which must not cost the others their turn.
                for job in jobs:
                    self._settle_actions([job])
            return
        for job in jobs:
            job.settled = True
        for stored in filter(None, saved):
            self.cache.put(stored)

    def _apply(self, connection: Connection, study_id: str, jobs: list[Job]) -> StoredStudy | None:
        head = studies.head(connection, study_id, lock=True)
        cached, now = self.cache.take(study_id), self._clock()
        if head is None:
            for job in jobs:
                job.error = no_such_study(study_id)
            return None
        stored = StoredStudy.load(connection, study_id, head, cached, now)
        stored.study.advance(now)
        for job in jobs:
            try:
                job.value, job.error = job.action and job.action(stored, now), None
            except NextrepError as refusal:
                job.error = refusal
        stored.save(connection)
        return stored

    def _settle_views(self, study_id: str, jobs: list[Job]) -> None:
        try:
            stored, is_as_saved = self._read(study_id)
        except Exception as error:
            _fail(jobs, error)
            return
        for job in jobs:
            try:
                job.value = job.view and job.view(stored)
            except Exception as error:
                job.error = error
            job.settled = True
        if is_as_saved:
            self.cache.put(stored)

    def _read(self, study_id: str) -> tuple[StoredStudy, bool]:
        """The study as it is now, and whether that is how the database has it."""
        with self._database.snapshot() as connection:
            head = studies.head(connection, study_id)
            cached, now = self.cache.take(study_id), self._clock()
            if head is None:
                raise no_such_study(study_id)
            stored = StoredStudy.load(connection, study_id, head, cached, now)
            if head.is_due(now):
                stored.advance_unsaved(now)
        return stored, not head.is_due(now)


def _by_study(jobs: Iterable[Job]) -> dict[str, list[Job]]:
    grouped = defaultdict(list)
    for job in jobs:
        grouped[job.study_id].append(job)
    return grouped


def _fail(jobs: list[Job], error: Exception) -> None:
    for job in jobs:
        job.error, job.settled = error, True
