"""Writing rows within a transaction, in as few round trips as the database allows."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, Dialect, Insert, TextClause, Update

Write = Insert | Update | TextClause


def write(connection: Connection, statement: Write, rows: Sequence[Mapping[str, Any]]) -> None:
    """Execute the statement for each of the rows, which must have different keys.

    To PostgreSQL it travels with the transaction's next read or its commit, and so does its error.
    """
    if connection.dialect.name == "sqlite":
        connection.execute(statement, rows)
    else:
        sql = _sql(statement, tuple(rows[0]), connection.dialect)
        driver(connection).hold_back(sql, rows)


def allow_long_statements(connection: Connection) -> None:
    """Take no silence for a frozen database until the connection goes back to its pool."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SELECT 1")  # It must at least be answering now.
        driver(connection).silence_seconds = math.inf


def driver(connection: Connection) -> Any:
    """The connection of sqlite3, or of `postgresql.py`, that lies beneath SQLAlchemy's."""
    return connection.connection.dbapi_connection


@lru_cache(maxsize=64)
def _sql(statement: Write, columns: tuple[str, ...], dialect: Dialect) -> str:
    return str(statement.compile(dialect=dialect, column_keys=list(columns)))
