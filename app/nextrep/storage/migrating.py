"""Bringing a database to this release's format, and refusing one that cannot be brought."""

import sqlite3
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, exc, inspect, text

from nextrep.errors import invalid
from nextrep.storage.engines import describe
from nextrep.storage.schema import REVISION, metadata
from nextrep.storage.waits import PATIENCE_SECONDS
from nextrep.storage.writes import allow_long_statements

if TYPE_CHECKING:
    from alembic.config import Config

_VERSION_TABLE = "alembic_version"
_ADVISORY_LOCK = int.from_bytes(b"nextrep")
# Alembic keeps the migration under way in module globals.
_ONE_AT_A_TIME = threading.Lock()


def stored_revision(connection: Connection) -> str | None:
    revision: str | None = connection.scalar(text(f"SELECT version_num FROM {_VERSION_TABLE}"))
    return revision


def check(connection: Connection) -> str | None:
    """The database's revision, or None if it is new. Refuses one that this release cannot use."""
    name = describe(connection.engine.url)
    if connection.dialect.name == "postgresql":
        encoding = connection.scalar(text("SHOW server_encoding"))
        if encoding not in ("UTF8", "SQL_ASCII"):
            raise invalid("database", f"{name} has the encoding {encoding}; create it with UTF8")
    tables = inspect(connection).get_table_names()
    revision = stored_revision(connection) if _VERSION_TABLE in tables else None
    if revision is None and (taken := sorted(metadata.tables.keys() & tables)):
        raise invalid("database", f"{name} has another program's table `{taken[0]}`")
    if revision not in (None, REVISION) and revision not in _known_revisions():
        raise invalid(
            "database",
            f"{name} was written by a newer nextrep, or by another program (its format is "
            f"{revision}, and this release's is {REVISION}); upgrade nextrep to open it",
        )
    return revision


def upgrade(connection: Connection) -> None:
    """Run the missing migrations within the caller's transaction, one process at a time."""
    # Imported late, so that opening a current database does without it.
    from alembic import command

    allow_long_statements(connection)
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
    check(connection)
    config = alembic_config()
    config.attributes["connection"] = connection
    with _ONE_AT_A_TIME:
        command.upgrade(config, "head")


def use_write_ahead_log(connection: Connection) -> None:
    """Let an SQLite file be read while it is written. The file remembers this."""
    give_up_at = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL").close()
            return
        except exc.OperationalError as error:
            # The switch does not wait for its lock, as other statements do.
            is_busy = getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            if not is_busy or time.monotonic() > give_up_at:
                raise
            time.sleep(0.02)


def alembic_config() -> "Config":
    """Finds the migrations: within the package once installed, or else in the checkout."""
    from alembic.config import Config

    here = Path(__file__).parent
    scripts = here / "migrations" if (here / "migrations").is_dir() else here.parents[2] / "alembic"
    config = Config()
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


def _known_revisions() -> set[str]:
    from alembic.script import ScriptDirectory

    return {s.revision for s in ScriptDirectory.from_config(alembic_config()).walk_revisions()}
