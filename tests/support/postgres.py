"""A real PostgreSQL. It listens on a Unix socket only."""

import itertools
import shutil
import signal
import subprocess
from pathlib import Path

import psycopg

from tests.support.daemon import UNPRIVILEGED, Daemon
from tests.support.programs import program

# The port only names the socket. Given outright, it is safe from a developer's PGPORT.
PORT = 5432


def socket_url(folder: Path, database: str) -> str:
    return f"postgresql://postgres@/{database}?host={folder}&port={PORT}"


def takes_connections(url: str) -> bool:
    try:
        psycopg.connect(url, connect_timeout=10).close()
    except psycopg.OperationalError:
        return False
    return True


class Postgres(Daemon):
    """A cluster of its own. Stopping it rolls the open transactions back."""

    STOP_SIGNAL = signal.SIGINT

    def __init__(self) -> None:
        self._numbers = itertools.count()

    def new_database(self) -> str:
        """The URL of an empty database."""
        name = f"test_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name}")
        return socket_url(self.folder, name)

    def execute(self, statement: str) -> None:
        """As the superuser, outside any test's database."""
        with psycopg.connect(socket_url(self.folder, "postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def keep_copy(self) -> None:
        """Stop, copy the data as they are for `go_back`, and start again."""
        self.stop()
        self._copy("data", "copy")
        self.start()

    def go_back(self) -> None:
        """Stop, and start again from the last copy, as a failover to a lagging replica does."""
        self.stop()
        self._copy("copy", "data")
        self.start()

    def _copy(self, source: str, target: str) -> None:
        shutil.rmtree(self.folder / target, ignore_errors=True)
        self._run("cp", "-a", source, target)

    def _run(self, *command: str) -> None:
        subprocess.run(
            command, cwd=self.folder, stdout=subprocess.DEVNULL, check=True, **UNPRIVILEGED
        )

    def _set_up(self) -> None:
        options = ["--auth=trust", "--encoding=utf8", "--no-locale", "--no-sync"]
        self._run(program("initdb"), *options, "--username=postgres", "data")

    def _command(self) -> list[str]:
        address = ["-h", "", "-k", str(self.folder), "-p", str(PORT)]
        return [program("postgres"), "-D", "data", *address]

    def _is_ready(self) -> bool:
        return takes_connections(socket_url(self.folder, "postgres"))
