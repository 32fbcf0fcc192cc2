"""From what a user calls a database to an engine that is set up for durable commits."""

import os
import sqlite3
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, NullPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from nextrep.errors import NextrepError, invalid
from nextrep.files.locations import is_url, not_a_url
from nextrep.storage.waits import PATIENCE_SECONDS

_OPTIONS: dict[str, Any] = {"isolation_level": "AUTOCOMMIT", "hide_parameters": True}
_POOL: dict[str, Any] = {
    "pool_size": 12,
    "max_overflow": 0,
    "pool_timeout": PATIENCE_SECONDS,
    # The connection used last has the warm page cache.
    "pool_use_lifo": True,
}
_POSTGRESQL_DEFAULTS = {
    "application_name": "nextrep",
    "client_encoding": "utf8",
    # Without these, a database that vanishes is waited for as long as TCP likes.
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
}


def parse_location(location: str | os.PathLike[str]) -> URL:
    """The URL of an SQLite file's path, an `sqlite:///` URL or a `postgresql://` URL."""
    location = os.fspath(location)
    url = _parse_url(location) if is_url(location) else URL.create("sqlite", database=location)
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise invalid("database", "must be a file, an sqlite:/// URL or a postgresql:// URL")
    if not url.database or url.database == ":memory:":
        raise invalid("database", "must be a file, since results are to outlive the process")
    path = Path(url.database).expanduser().absolute()
    if path.is_dir():
        raise invalid("database", f"{path} is a directory; name a file in it")
    if not path.parent.is_dir():
        raise invalid("database", f"there is no directory {path.parent}")
    return URL.create("sqlite", database=str(path))


def _parse_url(location: str) -> URL:
    try:
        return make_url(location)
    except (ArgumentError, ValueError):
        raise not_a_url() from None


def describe(url: URL) -> str:
    """A database's name for a message or a log: never with its password."""
    if url.get_backend_name() == "sqlite":
        return str(url.database)
    return url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)


def is_write_protected(path: Path) -> bool:
    """Whether an SQLite file exists that this user cannot write, or cannot put a log beside."""
    return path.exists() and not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK))


def make_engine(url: URL, *, read_only: bool = False) -> Engine:
    """An engine on which a statement stands alone unless a transaction was begun by hand.

    `read_only` is for an SQLite file.
    """
    if url.get_backend_name() == "postgresql":
        return _postgresql_engine(url)
    if read_only:
        connect = partial(_connect_to_read, Path(str(url.database)))
        return create_engine(url, creator=connect, poolclass=NullPool, **_OPTIONS)
    engine = create_engine(url, connect_args={"timeout": PATIENCE_SECONDS}, **_OPTIONS, **_POOL)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def _connect_to_read(path: Path) -> sqlite3.Connection:
    """Connect for one reading, and create no file.

    Without a log beside it nobody is writing the file. Told so, SQLite makes no log of its own.
    """
    is_in_use = any(Path(f"{path.resolve()}-{log}").exists() for log in ("wal", "journal"))
    uri = f"{path.as_uri()}?mode=ro&immutable={int(not is_in_use)}"
    return sqlite3.connect(uri, timeout=PATIENCE_SECONDS, uri=True)


def _postgresql_engine(url: URL) -> Engine:
    try:
        from nextrep.storage.postgresql import Connection, check_settings
    except ImportError:
        raise NextrepError("PostgreSQL needs its driver: pip install 'nextrep[postgres]'") from None

    check_settings(url.query)
    defaults = {k: v for k, v in _POSTGRESQL_DEFAULTS.items() if k not in url.query}
    try:
        engine = create_engine(
            url, connect_args=defaults, use_native_hstore=False, **_OPTIONS, **_POOL
        )
    except ArgumentError:
        raise not_a_url() from None

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: object, _record: object, arguments: Any, settings: Any) -> Connection:
        return Connection.open(*arguments, **settings)

    return engine
