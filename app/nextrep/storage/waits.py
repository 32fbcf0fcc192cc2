"""How long the database is waited for, and the errors that say why it did not serve."""

import sqlite3

from sqlalchemy import exc

from nextrep.errors import UnavailableError

#: The longest wait for a free connection, or for a study that another transaction holds.
PATIENCE_SECONDS = 20
#: The longest that one statement waits for a lock.
LOCK_SECONDS = 10
#: A PostgreSQL that says nothing for so long counts as frozen.
SILENCE_SECONDS = 15


class LockedError(UnavailableError):
    """Another transaction holds what was needed. Nothing was changed."""


class ReadOnlyError(UnavailableError):
    """This user may not do that to the database. Nothing was changed."""


class StandbyError(ReadOnlyError):
    """The database takes no writes, as a replica does until it is promoted."""


class SilenceError(UnavailableError):
    """The database takes requests and answers none."""


_BY_SQLSTATE = {
    "55P03": LockedError,
    "40P01": LockedError,
    "42501": ReadOnlyError,
    "25006": StandbyError,
}
_BY_SQLITE_CODE = {sqlite3.SQLITE_BUSY: LockedError, sqlite3.SQLITE_READONLY: ReadOnlyError}
_WRONG_STATEMENTS = (exc.IntegrityError, exc.DataError, exc.ProgrammingError)


def kind_of(error: exc.SQLAlchemyError) -> type[UnavailableError] | None:
    """What an error says of the database, or None if it was the statement that was wrong."""
    original = getattr(error, "orig", None)
    if kind := _BY_SQLSTATE.get(getattr(original, "sqlstate", "")):
        return kind
    if primary_code := getattr(original, "sqlite_errorcode", 0) & 0xFF:
        kind = _BY_SQLITE_CODE.get(primary_code)
    if type(original).__name__ == "ConnectionTimeout":  # By name, as psycopg may be missing.
        return SilenceError
    return kind or (None if isinstance(error, _WRONG_STATEMENTS) else UnavailableError)


def cause_of(error: exc.SQLAlchemyError) -> str:
    """The driver's own words, without the statement."""
    return str(getattr(error, "orig", "every connection is busy")).partition("\n")[0]
