"""Waiting for the database in the event loop, so that those who wait use up no threads."""

import asyncio
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Generic, TypeVar

from nextrep.errors import UnavailableError
from nextrep.storage.waits import PATIENCE_SECONDS, LockedError

T = TypeVar("T")

# Well below the number of connections, so that locked studies leave most of them to the others.
_RETRIES_AT_ONCE = 4


class LockQueues:
    """Requests for studies that another transaction holds. Only the first in each queue tries."""

    def __init__(self) -> None:
        self._queues: dict[str, asyncio.Lock] = {}
        self._retrying = asyncio.Semaphore(_RETRIES_AT_ONCE)

    async def run(self, study_id: str, call: Callable[[], T]) -> T:
        """Make a call in a thread, and again for `PATIENCE_SECONDS` if it raises `LockedError`."""
        if study_id not in self._queues:
            with suppress(LockedError):
                return await asyncio.to_thread(call)
        give_up_at = time.monotonic() + PATIENCE_SECONDS
        queue = self._queues.setdefault(study_id, asyncio.Lock())
        async with queue:
            try:
                while time.monotonic() < give_up_at:
                    self._queues.setdefault(study_id, queue)
                    async with self._retrying:
                        with suppress(LockedError):
                            return await asyncio.to_thread(call)
            finally:
                # Newcomers go straight ahead, unless the next in the queue finds it locked too.
                self._queues.pop(study_id, None)
        raise LockedError(f"a study has been locked for {PATIENCE_SECONDS} s")


class SharedCall(Generic[T]):
    """A call on the database that all who need it share, in a thread of its own.

    It is thus answered though every other thread is waiting, and a frozen database holds up only
    that one thread.

    Attributes:
        last: The answer of the last call that had one.
    """

    def __init__(self, call: Callable[[], T], last: T) -> None:
        self._call, self.last = call, last
        self._thread = ThreadPoolExecutor(1, "nextrep-shared")
        self._running: asyncio.Future[UnavailableError | None] | None = None
        self._begun_at = self._last_begun_at = -math.inf

    async def answer(self, *, within: float | None = None, max_age: float = 0.0) -> T:
        """The answer of a call that began at most `max_age` seconds ago.

        Raises:
            UnavailableError: The call failed, or has taken over `within` seconds.
        """
        oldest = time.monotonic() - max_age
        while self._last_begun_at < oldest:
            if self._running is None or self._running.done():
                self._begun_at = time.monotonic()
                self._running = asyncio.wrap_future(self._thread.submit(self._make, self._begun_at))
            running = self._running
            left = None if within is None else max(self._begun_at + within - time.monotonic(), 0)
            await asyncio.wait([running], timeout=left)
            if not running.done():
                raise UnavailableError(f"the database has not answered for {within:g} s")
            if error := running.result():
                raise UnavailableError(str(error))
        return self.last

    def _make(self, begun_at: float) -> UnavailableError | None:
        """An outage is returned and not raised, since nobody may be left waiting for it."""
        try:
            self.last, self._last_begun_at = self._call(), begun_at
        except UnavailableError as error:
            return error
        return None
