"""Real servers and real databases, for any test."""

import os
import signal

import pytest

from tests.support.server import Server

pytest_plugins = ["tests.support.skipping"]

# The tests run side by side, so BLAS's threads would only wait for one another.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell starts a background job with Ctrl-C ignored, and the tests' processes would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_outside():
    """A developer's own token, server or database must not reach the tests."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEXTREP_")]:
            patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A `nextrep serve` process on SQLite, shared by all tests: make your own studies on it.

    A test that stops a server, makes tokens or counts studies starts a `Server` of its own.
    """
    directory = tmp_path_factory.mktemp("server")
    with Server(directory / "nextrep.db", directory / "server.log") as running:
        yield running


@pytest.fixture(scope="session")
def postgres():
    """A PostgreSQL cluster, shared by all tests. One that stops it starts its own."""
    from tests.support.postgres import Postgres

    with Postgres() as running:
        # No test cuts the power, and syncing each database's hundreds of files takes minutes.
        running.execute("ALTER SYSTEM SET fsync = off")
        running.execute("SELECT pg_reload_conf()")
        yield running


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'nextrep.db'}"
    return request.getfixturevalue("postgres").new_database()
