"""A database: its connections, its transactions, and what it means for it to be away."""

import os
import sqlite3
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, exc

from nextrep.errors import UnavailableError, invalid
from nextrep.storage import migrating, waits
from nextrep.storage.engines import describe, is_write_protected, make_engine, parse_location
from nextrep.storage.schema import REVISION
from nextrep.storage.version_reader import VersionReader
from nextrep.storage.waits import LOCK_SECONDS, LockedError, ReadOnlyError, SilenceError
from nextrep.storage.writes import driver

# A server that freezes while it holds a study must not hold it for ever.
_LIMIT_IDLING = "SET LOCAL idle_in_transaction_session_timeout = '120s'"


class Database:
    """An SQLite file or a PostgreSQL database. It may be shared by threads.

    No setting outlives its transaction, so PostgreSQL may be behind a pooler in transaction mode.

    Attributes:
        name: Its location, without any password.
        version_reader: For an SQLite file that has been opened and can be written.
    """

    def __init__(self, location: str | os.PathLike[str]) -> None:
        """Touches nothing. Use `open` for a database that is ready to use."""
        url = parse_location(location)
        self.name = describe(url)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self._is_protected = self.is_sqlite and is_write_protected(Path(self.name))
        self.engine = make_engine(url, read_only=self._is_protected)
        self.version_reader: VersionReader | None = None
        # SQLite's own waiting for its one write lock is by sleeps, which are long and unfair.
        self._write_lock = threading.Lock()
        self._silence: str | None = None
        self._retrying = threading.Lock()
        self._scratch = ExitStack()

    @classmethod
    def open(cls, location: str | os.PathLike[str]) -> Self:
        """Connect, and create or migrate the tables. Processes may do this at the same moment.

        Raises:
            InvalidInputError: It is not nextrep's, or is a newer release's. It is left untouched.
            UnavailableError: It cannot be reached.
        """
        database = cls(location)
        with ExitStack() as on_failure:
            on_failure.callback(database.close)
            try:
                database._prepare()
            except exc.ProgrammingError as error:
                raise invalid("database", f"{database.name}: {waits.cause_of(error)}") from None
            except ReadOnlyError as error:
                advice = "its owner must open it once, which brings it to this release's format"
                raise invalid("database", f"{error}; {advice}") from None
            on_failure.pop_all()
        return database

    def _prepare(self) -> None:
        with self.reading() as connection:
            revision = migrating.check(connection)
        if self._is_protected and revision is not None:
            if revision != REVISION:
                self._read_a_migrated_copy()
            return
        if revision != REVISION:
            with self.writing() as connection:
                migrating.upgrade(connection)
        if self.is_sqlite:
            with suppress(ReadOnlyError), self.reading() as connection:
                migrating.use_write_ahead_log(connection)
            self.version_reader = VersionReader(self.name)

    def _read_a_migrated_copy(self) -> None:
        """Stand in for a file of an earlier format that this user may not migrate."""
        path = Path(self._scratch.enter_context(tempfile.TemporaryDirectory())) / "nextrep.db"
        with self.reading() as connection, closing(sqlite3.connect(path)) as copy:
            driver(connection).backup(copy)
        Database.open(path).close()
        self.engine = make_engine(parse_location(path), read_only=True)

    def close(self) -> None:
        # Only a connection that may write can fold SQLite's log away, so those close last.
        if self.version_reader is not None:
            self.version_reader.close()
        self.engine.dispose()
        self._scratch.close()

    def check(self) -> None:
        """Raise `UnavailableError` unless it answers, and is still of this release's format."""
        with self.reading() as connection:
            if migrating.stored_revision(connection) != REVISION:
                raise UnavailableError(f"{self.name} has been migrated by another release")

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement sees what is committed, and waits for no writer."""
        try:
            if self._silence is not None:
                self._try_after_silence()
            with self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            if (kind := waits.kind_of(error)) is None:
                raise
            message = f"cannot use {self.name}: {waits.cause_of(error)}"
            if kind is SilenceError:
                self._silence = message
            elif kind is waits.StandbyError:  # A new connection may reach the new primary.
                self.engine.dispose()
            raise kind(message) from error

    def _try_after_silence(self) -> None:
        """Let one caller at a time wait for a frozen database, and refuse the others at once."""
        if not self._retrying.acquire(blocking=False):
            raise SilenceError(self._silence)
        try:
            with self.engine.connect() as connection:
                connection.exec_driver_sql("SELECT 1")
            self._silence = None
        finally:
            self._retrying.release()

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A connection that sees the database as of one moment. It needs no right to write."""
        with self.reading() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
                driver(connection).held_back += [begin, _limit_locks(LOCK_SECONDS), _LIMIT_IDLING]
            yield connection

    @contextmanager
    def writing(self, lock_seconds: float = LOCK_SECONDS) -> Iterator[Connection]:
        """A transaction, which is on disk once the block has ended without an error.

        Raises:
            LockedError: A statement waited `lock_seconds` for a lock, and nothing was changed.
            UnavailableError: It may or may not have been committed.
        """
        if self.is_sqlite:
            with self._turn_to_write(lock_seconds), self.reading() as connection:
                _begin_on_sqlite(connection, lock_seconds)
                yield connection
                connection.exec_driver_sql("COMMIT")
            return
        with self.reading() as connection:
            begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
            driver(connection).held_back += [begin, _limit_locks(lock_seconds), _LIMIT_IDLING]
            yield connection
            connection.exec_driver_sql("COMMIT")

    @contextmanager
    def _turn_to_write(self, seconds: float) -> Iterator[None]:
        if not self._write_lock.acquire(timeout=seconds):
            raise LockedError(f"cannot use {self.name}: database is locked")
        try:
            yield
        finally:
            self._write_lock.release()


def _limit_locks(seconds: float) -> str:
    return f"SET LOCAL lock_timeout = {round(1000 * seconds)}"


def _begin_on_sqlite(connection: Connection, lock_seconds: float) -> None:
    sqlite = driver(connection)
    sqlite.execute(f"PRAGMA busy_timeout = {round(1000 * lock_seconds)}")
    try:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    finally:
        if not connection.invalidated:
            sqlite.execute(f"PRAGMA busy_timeout = {1000 * waits.PATIENCE_SECONDS}")
