"""Backups. Whichever database it came from, a backup is one SQLite file in nextrep's own format.

So it needs no tool of PostgreSQL's, and also moves studies from one kind of database to the other.
"""

import os
import sqlite3
import tempfile
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, RowMapping, Table, func, select, text

from nextrep.errors import ConflictError, InvalidInputError, NotFoundError, invalid
from nextrep.storage import migrating, schema
from nextrep.storage.database import Database
from nextrep.storage.writes import allow_long_statements

_ROWS_AT_ONCE = 500
# A server that has just been stopped may take a moment to leave the database.
_LEAVING_SECONDS = 2.0
_OTHERS_CONNECTED = text("""
    SELECT count(*) FROM pg_locks JOIN pg_database ON pg_database.oid = database
    WHERE datname = current_database() AND locktype = 'advisory' AND classid = 0 AND objid = :lock
      AND pid <> pg_backend_pid()
""")
_SKIP_USED_SERIALS = text("""
    SELECT setval(name, greatest(nextval(name), (SELECT max(serial) FROM studies)))
    FROM pg_get_serial_sequence('studies', 'serial') AS name
""")


class Contents(NamedTuple):
    studies: int
    tokens: int

    def __str__(self) -> str:
        studies = "1 study" if self.studies == 1 else f"{self.studies:,} studies"
        return f"{studies} and {self.tokens:,} token{'' if self.tokens == 1 else 's'}"


def back_up(location: str, path: Path) -> Contents:
    """Copy the database, as of one moment, to a new file. Servers go on undisturbed.

    The file appears only when it is complete and on disk. The database is never written to.

    Raises:
        ConflictError: The file exists.
    """
    if path.exists():
        raise ConflictError(f"{path} exists, and is not overwritten; choose another name")
    with closing(Database(location)) as source:
        _check_source(source)
        with (
            _new_file(path) as unfinished,
            closing(Database(unfinished)) as copy,
            copy.writing() as connection,
        ):
            migrating.upgrade(connection)
            return _copy(source, connection)


def restore(path: Path, location: str, *, replace: bool = False) -> Contents:
    """Fill a database from a backup, in one transaction. The backup is never written to.

    A backup from an earlier release is brought to this release's format.

    Raises:
        InvalidInputError: The file is no backup, is damaged, or is from a newer release.
        ConflictError: The database holds studies or tokens and `replace` is not set, or it is to
            be replaced while in use.
    """
    with _opened_copy(path) as source:
        if replace:
            _refuse_if_in_use(location)
        with closing(Database.open(location)) as target, target.writing() as connection:
            allow_long_statements(connection)
            if not target.is_sqlite:
                connection.exec_driver_sql("LOCK TABLE studies, tokens IN EXCLUSIVE MODE")
            if any(held := _contents(connection)) and not replace:
                raise ConflictError(
                    f"{target.name} already holds {held}; restore into an empty database, "
                    "or add --replace to discard them"
                )
            for table in reversed(schema.metadata.sorted_tables):
                connection.execute(table.delete())
            contents = _copy(source, connection)
            if not target.is_sqlite:
                connection.execute(_SKIP_USED_SERIALS)
        return contents


def _check_source(source: Database) -> None:
    revision = None
    # Connecting to a misspelt file would create it.
    if not source.is_sqlite or Path(source.name).exists():
        with source.reading() as connection:
            revision = migrating.check(connection)
    if revision is None:
        raise NotFoundError(f"there is no nextrep database at {source.name}; give --database")
    if revision != schema.REVISION:
        raise ConflictError(f"{source.name} is an earlier release's; back it up with that release")


def _copy(source: Database, target: Connection) -> Contents:
    with closing(_snapshot(source)) as batches:
        for table, rows in batches:
            target.execute(table.insert(), [dict(row) for row in rows])
    return _contents(target)


def _snapshot(source: Database) -> Generator[tuple[Table, Sequence[RowMapping]], None, None]:
    """Every row as of one moment, a few at a time, and a study before the rows that refer to it."""
    begin = "BEGIN" if source.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    with source.reading() as connection:
        connection.exec_driver_sql(begin)
        for table in schema.metadata.sorted_tables:
            query = select(table).execution_options(yield_per=_ROWS_AT_ONCE)
            with connection.execute(query) as result:
                for rows in result.mappings().partitions(_ROWS_AT_ONCE):
                    yield table, rows


def _contents(connection: Connection) -> Contents:
    counts = (select(func.count()).select_from(table) for table in (schema.studies, schema.tokens))
    return Contents(*(connection.execute(count).scalar_one() for count in counts))


@contextmanager
def _new_file(path: Path) -> Iterator[Path]:
    """An empty file that only its owner may read. It is named `path` if the block succeeds."""
    try:
        with tempfile.TemporaryDirectory(prefix=".nextrep-", dir=path.parent) as folder:
            unfinished = Path(folder) / "unfinished-backup"
            unfinished.touch(mode=0o600)
            yield unfinished
            unfinished.rename(path)
    except OSError as error:
        raise invalid("FILE", f"cannot write {path}: {error.strerror}") from None
    if os.name == "posix":  # Until its folder is on disk, a power cut could undo the renaming.
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _opened_copy(path: Path) -> Iterator[Database]:
    """A checked copy of the backup, since opening a database may migrate it."""
    if not path.is_file():
        raise NotFoundError(f"there is no file {path}")
    with tempfile.TemporaryDirectory(prefix="nextrep-restore-") as folder:
        scratch = Path(folder) / "backup"
        _copy_if_sound(path, scratch)
        try:
            copy = Database.open(scratch)
        except InvalidInputError as refusal:
            cause = refusal.problems[0].cause.replace(str(scratch), str(path))
            raise invalid("FILE", cause) from None
        with closing(copy):
            yield copy


def _copy_if_sound(path: Path, scratch: Path) -> None:
    try:
        with (
            closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as original,
            closing(sqlite3.connect(scratch)) as copy,
        ):
            # Without this an empty file would pass for an empty database, and replace a full one.
            original.execute("SELECT version_num FROM alembic_version, studies LIMIT 0")
            original.backup(copy)
            (damage,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.Error as error:
        damage = str(error)
    if damage != "ok":
        cause = " ".join(damage.split())
        raise invalid("FILE", f"{path} cannot be read as a backup of nextrep's ({cause})")


def _refuse_if_in_use(location: str) -> None:
    """Keep an operator from discarding the studies of a server that was meant to be stopped.

    One that this misses, as behind a pooler, comes to no harm: it shows what was restored.
    """
    with closing(Database(location)) as database:
        in_use = _file_in_use(Path(database.name)) if database.is_sqlite else _has_others(database)
    if in_use:
        raise ConflictError(f"{database.name} is in use; stop its servers before replacing it")


def _file_in_use(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        with closing(sqlite3.connect(path, timeout=_LEAVING_SECONDS)) as connection:
            # In this mode even an idle connection of another process stands in the way.
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:  # Any other trouble is reported when the file is opened.
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def _has_others(database: Database) -> bool:
    from nextrep.storage.postgresql import PRESENCE_LOCK

    give_up_at = time.monotonic() + _LEAVING_SECONDS
    with database.reading() as connection:
        while connection.scalar(_OTHERS_CONNECTED, {"lock": PRESENCE_LOCK}):
            if time.monotonic() > give_up_at:
                return True
            time.sleep(0.1)
    return False
