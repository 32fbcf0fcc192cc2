"""`Service`: one method for each route of the API, on a database."""

import copy
import os
import secrets
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Self, TypeVar, get_args

import orjson
from sqlalchemy import Connection

from nextrep.errors import NotFoundError, invalid
from nextrep.findings import answers
from nextrep.findings.figures import timestamp
from nextrep.phrases import glimpse, listed
from nextrep.service import identifiers, leasing
from nextrep.service.patience import Patience
from nextrep.service.recorded import Recorded
from nextrep.service.store import Store
from nextrep.service.stored import Shown, StoredStudy
from nextrep.service.transactions import Transactions
from nextrep.specs import parse_patch, parse_spec
from nextrep.specs.changes import SpecPatch, parse_addition, parse_retirement
from nextrep.specs.designs import MAX_NAME_LENGTH
from nextrep.specs.documents import parse, plain
from nextrep.specs.study import as_asked
from nextrep.storage import Database, activity, studies
from nextrep.storage.waits import PATIENCE_SECONDS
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
    When one returns, its change is on disk. When one refuses, nothing has changed. Those that only
    read wait for no lock, and need no right to write.

    Args:
        patience: The seconds for which a call is repeated while PostgreSQL is away, before it
            raises `UnavailableError`. As on `Client`, a heartbeat or a release is not.
    """

    def __init__(
        self, database: Database, clock: Callable[[], float] = time.time, *, patience: float = 0.0
    ) -> None:
        self.database, self._clock = database, clock
        # A file has no connection to lose, and its troubles do not pass by themselves.
        waits = Patience(max(patience, PATIENCE_SECONDS), 0.0 if database.is_sqlite else patience)
        self._store = Store(database, Transactions(database, clock), clock, waits)
        self._computing: dict[str, object] = {}

    @classmethod
    def open(
        cls,
        location: str | os.PathLike[str],
        clock: Callable[[], float] = time.time,
        *,
        patience: float = 0.0,
    ) -> Self:
        """On an SQLite file or a database URL, which is created or migrated as needed."""
        return cls(Database.open(location), clock, patience=patience)

    def without_waiting(self) -> Self:
        """The same service, but a call that finds its study locked soon raises `LockedError`."""
        return self._with(Patience(with_locks=0.0))

    def _with(self, patience: Patience) -> Self:
        twin = copy.copy(self)
        twin._store = replace(self._store, patience=patience)
        return twin

    def close(self) -> None:
        self.database.close()

    # Studies

    def create_study(
        self, document: Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Document:
        """Create a study and return its status. The same key again returns the same study."""
        spec, request = parse_spec(document), self._request(idempotency_key)
        fingerprint = None
        if request is not None:
            body = orjson.dumps(plain(document), option=orjson.OPT_SORT_KEYS)
            fingerprint = identifiers.fingerprint(body)

        def create(connection: Connection) -> StoredStudy | str:
            if request is not None and (earlier := studies.created_by(connection, request)):
                if earlier.fingerprint != fingerprint:
                    raise identifiers.key_reused()
                return earlier.study_id
            study_id = identifiers.new_study_id()
            serial = studies.insert(connection, study_id, spec.name, request, fingerprint)
            return StoredStudy.start(connection, study_id, serial, spec, self._clock())

        if isinstance(created := self._store.write(create), str):
            return self.status(created)
        shown = created.show()
        self._store.transactions.cache.put(created)
        return _decoded(shown.body)

    def status(self, study_id: str, *, designs: bool = True) -> Document:
        return _decoded(self.status_json(study_id, self.version(study_id), designs=designs).body)

    def version(self, study_id: str) -> int:
        """A number that rises whenever the study changes, by time alone too.

        No two states share one, even if the database goes back to an older copy.
        """
        head = self._store.head(study_id)
        if head.is_due(self._clock()):
            return self._store.view(study_id, lambda stored: stored.version)
        return head.lineage.identity

    def version_at_once(self, study_id: str) -> int | None:
        """`version` if it can be had without waiting for a lock or the network, else None."""
        reader = self.database.version_reader
        return None if reader is None else reader.version(study_id, self._clock())

    def status_json(self, study_id: str, version: int, *, designs: bool = True) -> Shown:
        """The encoded status of the `version` just read, or of a later one."""
        if designs:
            shown = self._store.transactions.cache.shown(study_id)
            if shown is not None and shown.version == version:
                return shown
            return self._store.view(study_id, StoredStudy.show)
        if (found := self._store.read(studies.overview, study_id)) is None:
            raise identifiers.no_such_study(study_id)
        head, overview = found
        if head.is_due(self._clock()):
            return self._store.view(study_id, StoredStudy.show_briefly)
        return Shown(head.lineage.identity, overview)

    def list_studies(
        self,
        *,
        limit: int = 50,
        offset: int = 0,
        search: str | None = None,
        state: str | None = None,
        name: str | None = None,
    ) -> Document:
        """Statuses without their designs, newest first.

        `search` is an id or part of a name, in any case. `name` is a whole name, exactly.
        """
        _check_range("limit", limit, 1, MAX_STUDIES)
        _check_range("offset", offset, 0, MAX_OFFSET)
        for field, text in (("search", search), ("name", name)):
            if len(plain(text or "", (field,))) > MAX_NAME_LENGTH:
                raise invalid(field, f"must have at most {MAX_NAME_LENGTH} characters")
        if state not in (None, *get_args(State)):
            raise invalid("state", f"must be one of {listed(get_args(State))}")
        unsaved, wanted = self._advance_due(), studies.Filter(search, state, name)
        overviews, total = self._store.read(studies.page, wanted, limit, offset, _states(unsaved))
        items = [unsaved.get(id_) or _decoded(overview) for id_, overview in overviews.items()]
        return {"items": items, "total": total, "limit": limit, "offset": offset}

    def census(self) -> dict[str, int]:
        """How many studies are in each state."""
        counts = self._store.read(studies.count_by_state, _states(self._advance_due()))
        return dict.fromkeys(get_args(State), 0) | counts

    @property
    def cached(self) -> int:
        """How many studies this process holds in memory."""
        return len(self._store.transactions.cache)

    def spec(self, study_id: str) -> Document:
        content = self._store.read(studies.part, identifiers.study_id_or_missing(study_id), "spec")
        if content is None:
            raise identifiers.no_such_study(study_id)
        return as_asked(_decoded(content))

    def pause(self, study_id: str) -> Document:
        return self._steer(study_id, Study.pause)

    def resume(self, study_id: str) -> Document:
        return self._steer(study_id, Study.resume)

    def cancel(self, study_id: str) -> Document:
        return self._steer(study_id, Study.cancel)

    def amend(self, study_id: str, changes: Mapping[str, Any]) -> Document:
        return self._change(study_id, parse_patch(changes))

    def add_designs(
        self, study_id: str, designs: object = None, *, grid: object = None, where: object = None
    ) -> Document:
        addition = {"designs": designs, "grid": grid, "where": where}
        return self._change(study_id, parse_addition(addition))

    def retire_designs(self, study_id: str, designs: object) -> Document:
        return self._change(study_id, parse_retirement({"designs": designs}))

    def _change(self, study_id: str, patch: SpecPatch) -> Document:
        return self._steer(study_id, lambda study, now: study.amend(patch, now))

    def delete(self, study_id: str) -> None:
        found_it = False

        def delete(connection: Connection) -> None:
            # A repeat finds nothing if the commit whose answer was lost did the work.
            nonlocal found_it
            found_it |= studies.delete(connection, identifiers.study_id_or_missing(study_id))

        self._store.write(delete)
        self._store.transactions.cache.take(study_id)
        if not found_it:
            raise identifiers.no_such_study(study_id)

    # Leases

    def record_simulator(self, study_id: str, report: Mapping[str, Any]) -> None:
        """Note what a worker's simulator is."""
        parsed = parse(SimulatorReport, report)
        self._store.apply(study_id, lambda stored, now: stored.study.record_simulator(parsed, now))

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
        grant = partial(leasing.grant, ask=ask, request=self._request(idempotency_key))
        return self._after_slow_work(study_id, self._store.apply(study_id, grant), grant)

    def tell(
        self, lease_id: str, values: object, *, seconds: object = None, next: object = None
    ) -> Document:
        """Take a lease's results and, with `next`, ask in the same transaction."""
        ask = None if next is None else leasing.parse_next(next)
        leasing.check_length(values)

        study_id, number = identifiers.split_lease_id(lease_id)

        def tell(stored: StoredStudy, lease: Lease, now: float) -> leasing.Grant:
            is_repeat = lease.state == "done"
            stored.study.tell(number, values, now, seconds)
            if ask is None:
                return leasing.Grant(answers.receipt(stored.study))
            return leasing.grant_next(stored, now, ask=ask, told=number, is_repeat=is_repeat)

        def tell_again(stored: StoredStudy, now: float) -> leasing.Grant:
            # All of it, since the database may have gone back to an older copy meanwhile.
            try:
                return tell(stored, leasing.find(stored, lease_id, number), now)
            except NotFoundError:
                raise identifiers.no_such_lease(lease_id) from None

        return self._after_slow_work(study_id, self._on_lease(lease_id, tell), tell_again)

    def _after_slow_work(
        self,
        study_id: str,
        granted: leasing.Grant,
        again: Callable[[StoredStudy, float], leasing.Grant],
    ) -> Document:
        """Do any computation that the study waits for, holding no lock, and then ask `again`.

        One caller in a process does it. The others keep their answer, which says to try later.
        """
        mine = object()
        if granted.slow_work is None or self._computing.setdefault(study_id, mine) is not mine:
            return granted.answer

        def accept(stored: StoredStudy, now: float) -> Document:
            stored.study.accept(proposal, now)
            return again(stored, now).answer

        try:
            proposal = granted.slow_work()
            return self._store.apply(study_id, accept)
        finally:
            del self._computing[study_id]

    def fail(self, lease_id: str, error: str) -> Document:
        text = leasing.storable_error(error)

        def fail(stored: StoredStudy, lease: Lease, now: float) -> Document:
            stored.study.fail(lease.number, text, now)
            return answers.receipt(stored.study)

        return self._on_lease(lease_id, fail)

    def heartbeat(self, lease_id: str) -> Document:
        def heartbeat(stored: StoredStudy, lease: Lease, now: float) -> Document:
            return answers.kept_alive(stored.study, stored.study.heartbeat(lease.number, now))

        return self._with(Patience())._on_lease(lease_id, heartbeat)

    def release(self, lease_id: str) -> None:
        def release(stored: StoredStudy, lease: Lease, now: float) -> None:
            stored.study.release(lease.number, now)

        self._with(Patience())._on_lease(lease_id, release)

    def release_all(self, study_id: str) -> None:
        """Give back every open lease, for a caller who knows that their workers are gone."""

        def release_all(stored: StoredStudy, now: float) -> None:
            for number in list(stored.study.ledger.leased):
                stored.study.release(number, now)

        self._store.apply(study_id, release_all)

    # What a study has recorded

    def history(self, study_id: str, *, points: int = answers.HISTORY_POINTS) -> Document:
        _check_range("points", points, 1, MAX_POINTS)
        serial = self._store.head(study_id).serial
        numbers = answers.tests_shown(self._store.read(activity.count_tests, serial), points)
        tests = self._store.read(activity.tests, serial, numbers)
        return {"items": [_dated(test, "at") for test in tests]}

    def workers(self, study_id: str) -> Document:
        serial = self._store.head(study_id).serial
        workers = self._store.read(activity.recent_workers, serial, MAX_WORKERS)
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
        return self._store.read(self._recorded(study_id).page, design, limit, after)

    def histogram(
        self, study_id: str, design: str, *, output: str | None = None, bins: int | None = None
    ) -> Document:
        if bins is not None:
            _check_range("bins", bins, 1, MAX_BINS)
        return self._store.read(self._recorded(study_id).histogram, design, output, bins)

    def _recorded(self, study_id: str) -> Recorded:
        self._store.head(study_id)
        return self._store.view(study_id, Recorded.of)

    def _advance_due(self) -> dict[str, Document]:
        return {id_: _decoded(overview) for id_, overview in self._store.advance_due().items()}

    def _steer(self, study_id: str, action: Callable[[Study, float], None]) -> Document:
        self._store.apply(study_id, lambda stored, now: action(stored.study, now))
        return self.status(study_id)

    def _on_lease(self, lease_id: str, action: Callable[[StoredStudy, Lease, float], T]) -> T:
        study_id, number = identifiers.split_lease_id(lease_id)
        try:
            return self._store.apply(
                study_id,
                lambda stored, now: action(stored, leasing.find(stored, lease_id, number), now),
            )
        except NotFoundError:
            raise identifiers.no_such_lease(lease_id) from None

    def _request(self, idempotency_key: str | None) -> str | None:
        """The digest by which a request is known. One that may be repeated here always has one."""
        if idempotency_key is None and self._store.patience.with_outages:
            idempotency_key = secrets.token_hex(16)
        return None if idempotency_key is None else identifiers.request_digest(idempotency_key)


def _check_range(field: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise invalid(field, f"must be from {least} to {most:,}, not {glimpse(value)}")


def _decoded(body: bytes) -> Document:
    document: Document = orjson.loads(body)
    return document


def _states(overviews: Mapping[str, Document]) -> dict[str, str]:
    return {study_id: overview["state"] for study_id, overview in overviews.items()}


def _dated(row: Document, *times: str) -> Document:
    return row | {name: timestamp(row[name]) for name in times}
