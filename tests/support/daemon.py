"""What PostgreSQL, PgBouncer and nginx have in common when a test runs them."""

import shutil
import signal
import socket
import subprocess
import tempfile
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Self

from tests.support.processes import until
from tests.support.programs import IS_ROOT

# PostgreSQL and PgBouncer refuse to run as root. 65534 is the user and the group "nobody".
_NOBODY = 65534
UNPRIVILEGED = {"user": _NOBODY, "group": _NOBODY, "extra_groups": []} if IS_ROOT else {}


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Daemon(ABC):
    """A server in a private folder, which is removed at the end. Use it as a context manager.

    Attributes:
        folder: Holds its settings, data, socket and `log`.
        process: Its main process, once started.
    """

    STOP_SIGNAL = signal.SIGTERM

    def __enter__(self) -> Self:
        # Not under pytest's directories: a socket's path must be short, and open to another user.
        self.folder = Path(tempfile.mkdtemp(prefix=f"nextrep-{type(self).__name__.lower()}-"))
        self.log = self.folder / "log"
        try:
            if IS_ROOT:
                shutil.chown(self.folder, _NOBODY, _NOBODY)
            self._set_up()
            self.start()
        except BaseException:
            shutil.rmtree(self.folder)
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
        shutil.rmtree(self.folder)

    def start(self) -> None:
        """Return once it takes connections, at the same address each time."""
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self._command(), cwd=self.folder, stdout=log, stderr=log, **UNPRIVILEGED
            )
        until(lambda: self.process.poll() is not None or self._is_ready())
        if not self._is_ready():
            self.stop()
            raise RuntimeError(f"{type(self).__name__} did not start:\n{self.log.read_text()}")

    def stop(self) -> None:
        """End every connection at once, and the server."""
        self.process.send_signal(self.STOP_SIGNAL)
        try:
            self.process.wait(timeout=60)
        finally:
            self.kill()

    def kill(self) -> None:
        """kill -9 of its main process."""
        self.process.kill()
        self.process.wait()

    def restart(self) -> None:
        self.stop()
        self.start()

    def _write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text)
        (self.folder / name).chmod(0o644)

    @abstractmethod
    def _set_up(self) -> None:
        """Fill the folder."""

    @abstractmethod
    def _command(self) -> list[str]:
        """What runs it in the foreground, from its folder."""

    @abstractmethod
    def _is_ready(self) -> bool: ...
