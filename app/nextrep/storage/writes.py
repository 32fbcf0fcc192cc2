"""Writing rows within a transaction, in as few round trips as the database allows."""

import math
import sqlite3
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, Dialect, Insert, TextClause, Update, exc
from sqlalchemy.dialects import sqlite

Write = Insert | Update | TextClause

_SQLITE_BY_NAME = sqlite.dialect(paramstyle="named")


def write(connection: Connection, statement: Write, rows: Sequence[Mapping[str, Any]]) -> None:
    """Execute the statement for each of the rows, which must have different keys.

    To PostgreSQL it travels with the transaction's next read or its commit, and so does its error.
    """
    if connection.dialect.name == "postgresql":
        driver(connection).hold_back(_sql(statement, tuple(rows[0]), connection.dialect), rows)
        return
    # Straight to the driver, since SQLAlchemy would take longer than SQLite does.
    sql = _sql(statement, tuple(rows[0]), _SQLITE_BY_NAME)
    try:
        driver(connection).executemany(sql, rows)
    except sqlite3.Error as error:
        raise exc.DBAPIError.instance(sql, None, error, sqlite3.Error) from error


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
