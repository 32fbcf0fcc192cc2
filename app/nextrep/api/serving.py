"""Running the application on a socket until it is told to stop."""

import ctypes
import os
import platform
import signal
import socket
from collections.abc import Callable
from contextlib import closing

import uvicorn

from nextrep.api.access import is_loopback
from nextrep.api.app import create_app
from nextrep.api.problems import log
from nextrep.errors import NextrepError, invalid
from nextrep.service import Service
from nextrep.storage import tokens

#: Requests under way get this long to end. Docker and Kubernetes wait at least 10 s.
SHUTDOWN_SECONDS = 8
# Longer than clients and load balancers keep an idle connection, so that they close it first.
_KEEP_ALIVE_SECONDS = 75
_BACKLOG = 2048
_SHORT_TOKEN = 16
_M_ARENA_MAX = -8  # From glibc's malloc.h.


def serve(
    location: str, host: str, port: int, admin_token: str | None, announce: Callable[[str], None]
) -> None:
    """Serve until SIGINT or SIGTERM. `announce` is given the address once it takes connections."""
    exposed = not is_loopback(host)
    if admin_token and not (admin_token.isascii() and admin_token.isprintable()):
        raise invalid("the admin's token", "must be printable ASCII, to fit in a header")
    _share_one_heap()
    with closing(Service.open(location)) as service:
        if exposed and not admin_token and not tokens.every(service.database):
            raise invalid(
                "--host",
                f"{host!r} can be reached from other machines, so it needs a token: "
                "set NEXTREP_ADMIN_TOKEN, or run `nextrep token create`",
            )
        if exposed and admin_token and len(admin_token) < _SHORT_TOKEN:
            log.warning("the admin's token is short enough to be guessed")
        config = uvicorn.Config(
            create_app(service, admin_token=admin_token, exposed=exposed),
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            backlog=_BACKLOG,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        server = uvicorn.Server(config)
        with _listen(host, port) as listener:
            # uvicorn raises the signal again once it has stopped. With these handlers that is
            # harmless, so the database is closed and the exit status is 0.
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, server.handle_exit)
            address = _address(host, listener.getsockname()[1])
            log.info("started", extra={"address": address, "database": service.database.name})
            announce(address)
            server.run([listener])
    log.info("stopped")


def _share_one_heap() -> None:
    """Keep glibc from giving each thread a heap of its own, unless the environment asks for that.

    Cached studies pass from thread to thread. What one heap frees no other can use, so memory would
    creep up for as long as the server runs. The threads take turns under the GIL anyway.
    """
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise NextrepError(
            f"cannot listen on {_address(host, port)}: {cause}; choose another --host or --port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
