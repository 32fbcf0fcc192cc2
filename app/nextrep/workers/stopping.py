"""Makes a signal to stop reach the worker's loop, at a moment when it can give its leases back.

Signals belong to the whole process and are handled in its main thread, so there is one `SIGNALS`.
"""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

# The longest that a signal waits for a call to the study, which may be retrying a lost server.
LONGEST_DELAY_SECONDS = 2.0
_NUMBERS = [getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, x)]


class Terminated(BaseException):
    """Unwinds a worker whose process a signal is about to end."""


class Signals:
    """Stands between the signals to stop and their handlers, while a worker runs."""

    def __init__(self) -> None:
        self._handlers: dict[int, Any] = {}
        self._raised: BaseException | None = None
        self._is_delaying = False
        self._delayed: tuple[int, threading.Timer] | None = None
        self._pid = 0

    @contextmanager
    def heeded(self) -> Iterator[None]:
        """Let the block tidy up before a signal takes its usual effect."""
        if self._handlers or not _is_main_thread():
            yield
            return
        self._pid = os.getpid()
        for number in _NUMBERS:
            # Under `nohup` a hang-up is ignored, and must stay so.
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                self._handlers[number] = signal.signal(number, self._handle)
        try:
            yield
        finally:
            for number, handler in self._handlers.items():
                signal.signal(number, handler)
            raised, self._raised, self._handlers = self._raised, None, {}
            if isinstance(raised, Terminated):
                signal.raise_signal(raised.args[0])

    def check(self) -> None:
        """Raise again what a signal raised, in case the simulator caught it and carried on."""
        if self._raised is not None and _is_main_thread():
            raise self._raised

    @contextmanager
    def delayed(self) -> Iterator[None]:
        """Hold a signal back until the block ends, so that no lease is granted but never noted."""
        if not _is_main_thread():
            yield
            return
        self._is_delaying = True
        try:
            yield
        finally:
            self._is_delaying = False
            if self._delayed is not None:
                self._handle(self._delayed[0], None)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        handler = self._handlers.get(number, signal.SIG_DFL)
        if os.getpid() != self._pid:
            # This is a simulator's own fork, which holds no lease.
            signal.signal(number, handler)
            signal.raise_signal(number)
            return
        if self._delayed is not None:
            self._delayed[1].cancel()
            self._delayed = None
        elif self._is_delaying:
            timer = threading.Timer(LONGEST_DELAY_SECONDS, os.kill, (self._pid, number))
            self._delayed = number, timer
            timer.start()
            return
        try:
            if not callable(handler):
                raise Terminated(number)
            handler(number, frame)
        except (KeyboardInterrupt, SystemExit, Terminated) as error:
            self._raised = error
            raise


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


SIGNALS = Signals()
