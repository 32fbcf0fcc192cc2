"""The two kinds of database under test, and what can be done to each behind the servers' backs."""

import os
import signal
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psycopg

from tests.support.pgbouncer import PgBouncer
from tests.support.postgres import Postgres


class SqliteStore:
    """A file, which both servers open."""

    def __init__(self, folder: Path) -> None:
        self.location, self._copy = str(folder / "nextrep.db"), str(folder / "older.db")
        self.ways_in = [self.location, self.location]

    def keep_copy(self) -> None:
        _copy(self.location, self._copy)

    def go_back(self) -> None:
        _copy(self._copy, self.location)

    @contextmanager
    def locked(self, study_id: str) -> Iterator[None]:
        """SQLite has one lock for all studies."""
        with closing(sqlite3.connect(self.location, timeout=60)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield


def _copy(source: str, target: str) -> None:
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)


class PostgresStore:
    """A cluster, which one server reaches directly and the other through a pooler."""

    def __init__(self, stack: ExitStack) -> None:
        self.postgres = stack.enter_context(Postgres())
        # By default it would wait 15 s after each restart of PostgreSQL.
        self.pooler = stack.enter_context(PgBouncer(self.postgres, server_login_retry=0.2))
        self.location = self.postgres.new_database()
        self.ways_in = [self.location, self.pooler.url(self.location)]
        self.keep_copy, self.go_back = self.postgres.keep_copy, self.postgres.go_back

    @contextmanager
    def locked(self, study_id: str) -> Iterator[None]:
        with psycopg.connect(self.location) as connection:
            connection.execute("SELECT FROM studies WHERE id = %s FOR UPDATE", (study_id,))
            yield

    def crash(self) -> None:
        """When one of its processes is killed, PostgreSQL aborts all the others and starts over."""
        with psycopg.connect(self.location, autocommit=True) as connection:
            os.kill(connection.info.backend_pid, signal.SIGKILL)
