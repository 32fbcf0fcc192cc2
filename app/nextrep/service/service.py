"""`Service`: one method for each route of the API, on a database."""

import os
import time
from collections.abc import Callable, Mapping
from typing import Any, Self, TypeVar, get_args

import orjson

from nextrep.errors import NotFoundError, invalid
from nextrep.findings import answers
from nextrep.findings.figures import timestamp
from nextrep.phrases import glimpse, listed
from nextrep.service import identifiers, leasing
from nextrep.service.keeper import Keeper
from nextrep.service.recorded import Recorded
from nextrep.service.stored import Shown, StoredStudy
from nextrep.specs import parse_patch, parse_spec
from nextrep.specs.changes import SpecPatch, parse_addition, parse_retirement
from nextrep.specs.designs import MAX_NAME_LENGTH
from nextrep.specs.documents import parse, plain
from nextrep.storage import Database, activity, studies
from nextrep.studies import Lease, Study
from nextrep.studies.oversight.provenance import SimulatorReport
from nextrep.studies.progress import State

T = TypeVar("T")
Document = dict[str, Any]

MAX_STUDIES, MAX_OFFSET = 1_000, 10**9
MAX_RESULTS, MAX_POINTS, MAX_BINS, MAX_WORKERS = 10_000, 10_000, 1_000, 1_000


class Service:
    """Studies in a database. Threads may share it, and any number of processes the database.

    Methods are named as on `nextrep.Client`, return the same documents and raise the same errors.
    When one returns, its change is on disk. When one refuses, nothing has changed.
    """

    def __init__(self, database: Database, clock: Callable[[], float] = time.time) -> None:
        self.database, self._clock = database, clock
        self._keeper = Keeper(database, clock)

    @classmethod
    def open(cls, location: str | os.PathLike[str], clock: Callable[[], float] = time.time) -> Self:
        """On an SQLite file or a database URL, which is created or migrated as needed."""
        return cls(Database.open(location), clock)

    def close(self) -> None:
        self.database.close()

    # Studies

    def create_study(
        self, document: Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Document:
        """Create a study and return its status. The same key again returns the same study."""
        spec, request, fingerprint = parse_spec(document), None, None
        if idempotency_key is not None:
            request = identifiers.request_digest(idempotency_key)
            body = orjson.dumps(plain(document), option=orjson.OPT_SORT_KEYS)
            fingerprint = identifiers.fingerprint(body)
        with self.database.writing() as connection:
            earlier = None if request is None else studies.created_by(connection, request)
            if earlier is None:
                study_id = identifiers.new_study_id()
                serial = studies.insert(connection, study_id, spec.name, request, fingerprint)
                stored = StoredStudy.start(connection, study_id, serial, spec, self._clock())
        if earlier is None:
            shown = stored.show()
            self._keeper.keep(stored)
            return _decoded(shown.body)
        if earlier[1] != fingerprint:
            raise identifiers.key_reused()
        return self.status(earlier[0])

    def status(self, study_id: str, *, designs: bool = True) -> Document:
        return _decoded(self.status_json(study_id, self.version(study_id), designs=designs).body)

    def version(self, study_id: str) -> int:
        """A number that rises whenever the study changes, by time alone too."""
        return self._head(study_id).version

    def version_at_once(self, study_id: str) -> int | None:
        """`version` if it can be had without waiting for a lock or the network, else None."""
        glance = self.database.glance
        return None if glance is None else glance.version(study_id, self._clock())

    def status_json(self, study_id: str, version: int, *, designs: bool = True) -> Shown:
        """The encoded status of the `version` just read, or of a later one."""
        if designs:
            shown = self._keeper.shown(study_id)
            if shown is not None and shown.version == version:
                return shown
            return self._keeper.view(study_id, StoredStudy.show)
        with self.database.reading() as connection:
            found = studies.overview(connection, study_id)
        if found is None:
            raise identifiers.no_such_study(study_id)
        return Shown(*found)

    def list_studies(
        self,
        *,
        limit: int = 50,
        offset: int = 0,
        search: str | None = None,
        state: str | None = None,
    ) -> Document:
        """Statuses without their designs, newest first. `search` is an id or part of a name."""
        _check_range("limit", limit, 1, MAX_STUDIES)
        _check_range("offset", offset, 0, MAX_OFFSET)
        if len(plain(search or "", ("search",))) > MAX_NAME_LENGTH:
            raise invalid("search", f"must have at most {MAX_NAME_LENGTH} characters")
        if state not in (None, *get_args(State)):
            raise invalid("state", f"must be one of {listed(get_args(State))}")
        self._advance_due()
        with self.database.reading() as connection:
            overviews, total = studies.page(connection, limit, offset, search, state)
        items = [_decoded(overview) for overview in overviews]
        return {"items": items, "total": total, "limit": limit, "offset": offset}

    def census(self) -> dict[str, int]:
        """How many studies are in each state."""
        self._advance_due()
        with self.database.reading() as connection:
            return dict.fromkeys(get_args(State), 0) | studies.count_by_state(connection)

    @property
    def cached(self) -> int:
        """How many studies this process holds in memory."""
        return self._keeper.cached

    def spec(self, study_id: str) -> Document:
        with self.database.reading() as connection:
            content = studies.part(connection, identifiers.study_id_or_missing(study_id), "spec")
        if content is None:
            raise identifiers.no_such_study(study_id)
        return _decoded(content)

    def pause(self, study_id: str) -> Document:
        return self._steer(study_id, Study.pause)

    def resume(self, study_id: str) -> Document:
        return self._steer(study_id, Study.resume)

    def cancel(self, study_id: str) -> Document:
        return self._steer(study_id, Study.cancel)

    def amend(self, study_id: str, changes: Mapping[str, Any]) -> Document:
        return self._change(study_id, parse_patch(changes))

    def add_designs(
        self, study_id: str, designs: object = None, *, grid: object = None
    ) -> Document:
        return self._change(study_id, parse_addition({"designs": designs, "grid": grid}))

    def retire_designs(self, study_id: str, designs: object) -> Document:
        return self._change(study_id, parse_retirement({"designs": designs}))

    def _change(self, study_id: str, patch: SpecPatch) -> Document:
        return self._steer(study_id, lambda study, now: study.amend(patch, now))

    def delete(self, study_id: str) -> None:
        with self.database.writing() as connection:
            existed = studies.delete(connection, identifiers.study_id_or_missing(study_id))
        self._keeper.take(study_id)
        if not existed:
            raise identifiers.no_such_study(study_id)

    # Leases

    def record_simulator(self, study_id: str, report: Mapping[str, Any]) -> None:
        """Note what a worker's simulator is."""
        parsed = parse(SimulatorReport, report)
        self._keeper.apply(study_id, lambda stored, now: stored.study.record_simulator(parsed, now))

    def ask(
        self,
        study_id: str,
        *,
        worker: str | None = None,
        max_reps: int | None = None,
        idempotency_key: str | None = None,
    ) -> Document:
        """Lease replications. The same key again returns the same leases."""
        ask = parse(leasing.Ask, {"worker": worker, "max_reps": max_reps})
        request = None if idempotency_key is None else identifiers.request_digest(idempotency_key)
        return self._keeper.apply(
            study_id, lambda stored, now: leasing.grant(stored, ask, request, now)
        )

    def tell(
        self, lease_id: str, values: object, *, seconds: object = None, next: object = None
    ) -> Document:
        """Take a lease's results and, with `next`, ask in the same transaction."""
        ask = None if next is None else leasing.parse_next(next)

        def tell(stored: StoredStudy, lease: Lease, now: float) -> Document:
            is_repeat = lease.state == "done"
            stored.study.tell(lease.number, values, now, seconds)
            if ask is None:
                return answers.receipt(stored.study)
            return leasing.grant_next(stored, ask, lease.number, now, is_repeat=is_repeat)

        return self._on_lease(lease_id, tell)

    def fail(self, lease_id: str, error: str) -> Document:
        text = leasing.storable_error(error)

        def fail(stored: StoredStudy, lease: Lease, now: float) -> Document:
            stored.study.fail(lease.number, text, now)
            return answers.receipt(stored.study)

        return self._on_lease(lease_id, fail)

    def heartbeat(self, lease_id: str) -> Document:
        def heartbeat(stored: StoredStudy, lease: Lease, now: float) -> Document:
            return answers.kept_alive(stored.study, stored.study.heartbeat(lease.number, now))

        return self._on_lease(lease_id, heartbeat)

    def release(self, lease_id: str) -> None:
        self._on_lease(lease_id, lambda stored, lease, now: stored.study.release(lease.number, now))

    def release_all(self, study_id: str) -> None:
        """Give back every open lease, for a caller who knows that their workers are gone."""

        def release_all(stored: StoredStudy, now: float) -> None:
            for number in list(stored.study.ledger.leased):
                stored.study.release(number, now)

        self._keeper.apply(study_id, release_all)

    # What a study has recorded

    def history(self, study_id: str, *, points: int = answers.HISTORY_POINTS) -> Document:
        _check_range("points", points, 1, MAX_POINTS)
        serial = self._head(study_id).serial
        with self.database.reading() as connection:
            numbers = answers.tests_shown(activity.count_tests(connection, serial), points)
            tests = activity.tests(connection, serial, numbers)
        return {"items": [_dated(test, "at") for test in tests]}

    def workers(self, study_id: str) -> Document:
        serial = self._head(study_id).serial
        with self.database.reading() as connection:
            workers = activity.recent_workers(connection, serial, MAX_WORKERS)
        return {"items": [_dated(worker, "first_seen", "last_seen") for worker in workers]}

    def results(
        self,
        study_id: str,
        *,
        design: str | None = None,
        limit: int = 1000,
        after: str | None = None,
    ) -> Document:
        _check_range("limit", limit, 1, MAX_RESULTS)
        recorded = self._keeper.view(study_id, Recorded.of)
        with self.database.reading() as connection:
            return recorded.page(connection, design, limit, after)

    def histogram(
        self, study_id: str, design: str, *, output: str | None = None, bins: int | None = None
    ) -> Document:
        if bins is not None:
            _check_range("bins", bins, 1, MAX_BINS)
        recorded = self._keeper.view(study_id, Recorded.of)
        with self.database.reading() as connection:
            return recorded.histogram(connection, design, output, bins)

    def _head(self, study_id: str) -> studies.Head:
        """With expiry and the deadline applied."""
        with self.database.reading() as connection:
            head = studies.head(connection, identifiers.study_id_or_missing(study_id))
        if head is None:
            raise identifiers.no_such_study(study_id)
        if head.due_at is not None and head.due_at <= self._clock():
            return head._replace(version=self._keeper.view(study_id, lambda stored: stored.version))
        return head

    def _advance_due(self) -> None:
        with self.database.reading() as connection:
            due = studies.due(connection, self._clock())
        self._keeper.advance(due)

    def _steer(self, study_id: str, action: Callable[[Study, float], None]) -> Document:
        self._keeper.apply(study_id, lambda stored, now: action(stored.study, now))
        return self.status(study_id)

    def _on_lease(self, lease_id: str, action: Callable[[StoredStudy, Lease, float], T]) -> T:
        study_id, number = identifiers.split_lease_id(lease_id)
        try:
            return self._keeper.apply(
                study_id,
                lambda stored, now: action(stored, leasing.find(stored, lease_id, number), now),
            )
        except NotFoundError:
            raise identifiers.no_such_lease(lease_id) from None


def _check_range(field: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise invalid(field, f"must be from {least} to {most:,}, not {glimpse(value)}")


def _decoded(body: bytes) -> Document:
    document: Document = orjson.loads(body)
    return document


def _dated(row: Document, *times: str) -> Document:
    return row | {name: timestamp(row[name]) for name in times}
