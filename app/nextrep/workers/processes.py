"""Runs programs so that they can be timed and ended whole, and collects what they write."""

import errno
import os
import secrets
import signal
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from nextrep.workers.ending import GRACE_SECONDS, end
from nextrep.workers.lingering import Lingering
from nextrep.workers.watchdog import WATCHDOG

KEPT_BYTES = 4 << 20

Process = subprocess.Popen[bytes]


class Ended(NamedTuple):
    """How a program ended, and the last of what it wrote. A negative status is a signal."""

    status: int
    timed_out: bool
    stdout: str
    stderr: str

    def fault(self, timeout: float | None) -> str | None:
        """Why nothing that it wrote can be a result, if that is so."""
        if self.timed_out:
            return f"it was still running after {timeout:g} s, and was ended"
        if self.status < 0:
            return f"it was ended by signal {-self.status} ({signal.strsignal(-self.status)})"
        return f"it ended with exit status {self.status}" if self.status else None


class Capture:
    """A pipe for a program to write to, of which the last `KEPT_BYTES` are kept.

    A file would not do: a program that opens `/dev/stdout` would write over what it had printed.
    """

    def __init__(self) -> None:
        reader, self.writer = os.pipe()
        self._kept = bytearray()
        # A stray grandchild may hold the pipe open for ever, so its end is marked by these bytes.
        self._end = secrets.token_bytes(16)
        self._ended = threading.Event()
        threading.Thread(target=self._read, args=(reader,), daemon=True).start()

    def close(self) -> None:
        """Wait until all that has been written so far is in `text`."""
        if self.writer < 0:
            return
        writer, self.writer = self.writer, -1
        try:
            with suppress(OSError, AttributeError):
                os.set_blocking(writer, True)
            os.write(writer, self._end)
        finally:
            os.close(writer)
        self._ended.wait()

    @property
    def text(self) -> str:
        return self._kept.decode("utf-8-sig", errors="replace")

    def _read(self, reader: int) -> None:
        while chunk := os.read(reader, 1 << 16):
            if self._ended.is_set():
                continue
            self._kept += chunk
            if (at := self._kept.find(self._end, -len(chunk) - len(self._end))) >= 0:
                del self._kept[at:]
                self._ended.set()
            else:
                del self._kept[:-KEPT_BYTES]
        os.close(reader)
        self._ended.set()


class Processes:
    """The processes that one worker has running, from any number of threads.

    Each leads a session of its own, so that a terminal's Ctrl-C reaches only the worker.
    """

    def __init__(self) -> None:
        self._running: set[int] = set()
        self._lock = threading.Lock()
        self._stopped = threading.Event()
        self._lingering = Lingering()

    @property
    def stopped(self) -> bool:
        return self._stopped.is_set()

    def linger(self, seconds: Sequence[float], longest: float) -> None:
        """After runs of these lengths, wait a moment to see whether the worker is being stopped."""
        self._stopped.wait(min(self._lingering.after(seconds), longest))

    def run(
        self, arguments: Sequence[str], timeout: float | None, folder: Path | None = None
    ) -> Ended:
        """Run a program to its end. Raises `OSError` if it cannot be started."""
        with closing(Capture()) as stdout, closing(Capture()) as stderr:
            streams = subprocess.DEVNULL, stdout.writer, stderr.writer
            process = self.start(arguments, folder, *streams)
            try:
                with time_limit(process.pid, timeout) as timed_out:
                    process.wait()
            finally:
                self.forget(process.pid, end_it=process.returncode is None)
                process.wait()
        # A program that was asked to end may print a partial figure and exit with 0.
        status = process.returncode or (-signal.SIGTERM if self.stopped else 0)
        return Ended(status, timed_out.is_set(), stdout.text, stderr.text)

    def start(
        self, arguments: Sequence[str], folder: Path | None, stdin: int, stdout: int, stderr: int
    ) -> Process:
        """Start a program, which the caller must `forget` once it has ended."""
        environment = os.environ | WATCHDOG.environment()
        if folder is not None:
            environment["PWD"] = str(folder)
        patience = time.monotonic() + 1
        while True:
            try:
                process = subprocess.Popen(
                    arguments,
                    stdin=stdin,
                    stdout=stdout,
                    stderr=stderr,
                    cwd=folder,
                    env=environment,
                    start_new_session=True,
                )
            except OSError as error:
                # Another thread's child holds a newly written script open until it starts.
                if error.errno != errno.ETXTBSY or time.monotonic() > patience:
                    raise
                time.sleep(0.01)
            else:
                self.adopt(process.pid)
                return process

    def adopt(self, pid: int) -> None:
        """Take charge of a process that has just been started."""
        WATCHDOG.add(pid)
        with self._lock:
            self._running.add(pid)
            stopped = self.stopped
        if stopped:
            end([pid], GRACE_SECONDS)

    def forget(self, pid: int, *, end_it: bool) -> None:
        """Give up a process, after ending whatever is left of it if `end_it` is set."""
        try:
            if end_it:
                end([pid], GRACE_SECONDS)
        finally:
            with self._lock:
                self._running.discard(pid)
            WATCHDOG.discard(pid)

    def stop(self) -> None:
        """End every running process, and any that is started from now on."""
        with self._lock:
            self._stopped.set()
            running = list(self._running)
        end(running, GRACE_SECONDS)


@contextmanager
def time_limit(pid: int, seconds: float | None) -> Iterator[threading.Event]:
    """End a process if the block outlasts `seconds`. The event says whether that happened."""
    timed_out = threading.Event()
    if seconds is None:
        yield timed_out
        return

    def expire() -> None:
        timed_out.set()
        end([pid], GRACE_SECONDS)

    # A timer, because `wait(timeout)` polls, and would add up to 50 ms to every replication.
    timer = threading.Timer(seconds, expire)
    timer.start()
    try:
        yield timed_out
    finally:
        timer.cancel()
        timer.join()
