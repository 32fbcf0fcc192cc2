"""A connection to PostgreSQL that suits a pooler, saves round trips and never waits for ever.

Values are bound on this side, so nothing is prepared on the server, and several statements can
travel as one message. Only this module needs psycopg, which is an extra.
"""

import time
from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import Any, Self

import psycopg
from psycopg.pq import Conninfo, TransactionStatus

from nextrep.errors import invalid
from nextrep.storage.waits import LOCK_SECONDS, SILENCE_SECONDS

#: An advisory lock that every direct connection shares, by which a restore sees them.
PRESENCE_LOCK = 7_265_787

_ROWS_IN_A_STATEMENT = 1_000


def check_settings(query: Mapping[str, object]) -> None:
    """Refuse a URL whose password runs on into a setting, which the driver's error would quote."""
    known = {option.keyword.decode() for option in Conninfo.get_defaults()}
    if any("password" in name for name in query) and not query.keys() <= known:
        raise invalid("database", "has an unknown setting; in a password, write & as %26")


class _Cursor(psycopg.ClientCursor[Any]):
    """Sends what its connection has held back ahead of each statement."""

    connection: "Connection"

    def execute(self, query: Any, params: Any = None, **options: Any) -> Self:
        connection = self.connection
        before, connection.held_back = connection.held_back, []
        is_alone = not before and connection.pgconn.transaction_status == TransactionStatus.IDLE
        if is_alone and isinstance(query, str) and query.startswith("SELECT"):
            # The statements of one message are a transaction, with which this setting ends.
            before = [f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'"]
        if not before:
            return super().execute(query, params, **options)
        super().execute(";".join([*before, self.mogrify(query, params)]).encode(), **options)
        while self.nextset():
            pass
        return self

    def executemany(self, query: Any, params_seq: Iterable[Any], **options: Any) -> None:
        if self.connection.held_back:
            self.execute("SELECT")
        super().executemany(query, params_seq, **options)


class Connection(psycopg.Connection[Any]):
    """One connection, for one thread at a time.

    Attributes:
        held_back: Statements that go out with the next one, whose error theirs becomes.
        silence_seconds: How long the server may say nothing before the connection is given up.
    """

    held_back: list[str]
    silence_seconds: float = SILENCE_SECONDS
    _binder: _Cursor

    @classmethod
    def open(cls, *arguments: Any, **settings: Any) -> Self:
        settings |= {"autocommit": True, "prepare_threshold": None, "cursor_factory": _Cursor}
        connection = cls.connect(*arguments, **settings)
        connection.held_back, connection._binder = [], _Cursor(connection)
        # A pooler makes up the process id that it announces, so behind one no lock is taken.
        connection.execute(
            "SELECT pg_try_advisory_lock_shared(%s) WHERE pg_backend_pid() = %s",
            (PRESENCE_LOCK, connection.info.backend_pid),
        )
        return connection

    def hold_back(self, statement: str, rows: Sequence[Mapping[str, Any]]) -> None:
        """Have an INSERT or UPDATE made for each of the rows, with the next statement."""
        bind = self._binder.mogrify
        start, values, rest = statement.partition(" VALUES ")
        if not values:
            self.held_back += [bind(statement, row) for row in rows]
            return
        one_row, *on_conflict = rest.partition(" ON CONFLICT ")
        for first in range(0, len(rows), _ROWS_IN_A_STATEMENT):
            bound = (bind(one_row, row) for row in rows[first : first + _ROWS_IN_A_STATEMENT])
            self.held_back.append("".join([start, values, ",".join(bound), *on_conflict]))

    def rollback(self) -> None:
        """Undo any transaction. The pool calls this whenever the connection comes back."""
        self.held_back, self.silence_seconds = [], SILENCE_SECONDS
        if self.pgconn.transaction_status != TransactionStatus.IDLE:
            super().rollback()

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._until_silence(gen), *arguments, **options)

    def _until_silence(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Pass an exchange through, which psycopg resumes ten times a second, news or not.

        A frozen server's kernel still acknowledges every packet, so TCP's timeouts never fire.
        """
        try:
            awaited, heard_at = next(exchange), time.monotonic()
            while True:
                if is_ready := (yield awaited):
                    heard_at = time.monotonic()
                elif time.monotonic() - heard_at > self.silence_seconds:
                    self.pgconn.finish()
                    raise psycopg.errors.ConnectionTimeout(
                        f"it has not answered for {self.silence_seconds:g} s"
                    )
                awaited = exchange.send(is_ready)
        except StopIteration as end:
            return end.value
