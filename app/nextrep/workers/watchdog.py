"""A small process that outlives this one, to end its simulators if it is killed outright."""

import atexit
import os
import secrets
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from nextrep.workers import ending


class Watchdog:
    """Knows this process's running simulators and their folders. It starts when first needed."""

    def __init__(self) -> None:
        self._reset()
        atexit.register(self._dismiss)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._reset)

    def _reset(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._entries: set[bytes] = set()
        self._owner = secrets.token_hex(8)

    def environment(self) -> dict[str, str]:
        """The variable that marks a process as one of this process's simulators."""
        with self._lock:
            if self._process is None:
                self._start()
        return {ending.OWNER_VARIABLE: self._owner}

    def add(self, entry: int | Path) -> None:
        """Have a process and all that it starts ended, or a folder removed, if this one dies."""
        with self._lock:
            self._entries.add(line := os.fsencode(str(entry)))
            if b"\n" not in line and not self._send(b"+" + line):
                self._start()

    def discard(self, entry: int | Path) -> None:
        """Undo `add`."""
        with self._lock:
            self._entries.discard(line := os.fsencode(str(entry)))
            self._send(b"-" + line.replace(b"\n", b""))

    def _start(self) -> None:
        # Without a watchdog, as in a frozen program, the simulators still run.
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", ending.__file__, str(os.getpid()), self._owner],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                # Unmarked, or the watchdog of a nextrep that started this one would end it.
                env={k: v for k, v in os.environ.items() if k != ending.OWNER_VARIABLE},
                start_new_session=True,
            )
        for line in self._entries:
            if b"\n" not in line:
                self._send(b"+" + line)

    def _send(self, line: bytes) -> bool:
        if self._process is not None and self._process.stdin is not None:
            with suppress(OSError):
                return bool(self._process.stdin.write(line + b"\n"))
        return False

    def _dismiss(self) -> None:
        if self._process is not None and not self._entries:
            with suppress(OSError, subprocess.TimeoutExpired):
                self._process.communicate(b"\n", timeout=1)


WATCHDOG = Watchdog()
