"""A real PgBouncer in transaction mode. It listens on a Unix socket only."""

from sqlalchemy import make_url

from tests.support.daemon import Daemon
from tests.support.postgres import PORT, Postgres, socket_url, takes_connections
from tests.support.programs import program


class PgBouncer(Daemon):
    """Pools every database of a cluster. `settings` go into its section [pgbouncer].

    The pool is small and its connections take turns, so that what one transaction leaves behind on
    a connection soon meets another client.
    """

    def __init__(self, postgres: Postgres, **settings: object) -> None:
        self._postgres = postgres
        self._settings = {"default_pool_size": 4, "server_round_robin": 1} | settings

    def url(self, database_url: str) -> str:
        """The way through the pooler to a database that `Postgres.new_database` made."""
        return socket_url(self.folder, make_url(database_url).database)

    def _set_up(self) -> None:
        settings = {
            "pool_mode": "transaction",
            "listen_port": PORT,
            "unix_socket_dir": self.folder,
            "auth_type": "trust",
            "auth_file": "users.txt",
            "admin_users": "postgres",
        } | self._settings
        lines = ["[databases]", f"* = host={self._postgres.folder} port={PORT}", "[pgbouncer]"]
        lines += [f"{name} = {value}" for name, value in settings.items()]
        self._write("pgbouncer.ini", "\n".join(lines) + "\n")
        self._write("users.txt", '"postgres" ""\n')

    def _command(self) -> list[str]:
        return [program("pgbouncer"), "pgbouncer.ini"]

    def _is_ready(self) -> bool:
        # Its own console, which answers even while PostgreSQL is away.
        return takes_connections(socket_url(self.folder, "pgbouncer"))

    def stop(self) -> None:
        # From version 1.23 on, SIGTERM waits for the clients to leave.
        self.kill()
