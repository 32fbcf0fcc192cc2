"""Repeating a call on the database while its study is locked, or while the database is away."""

import logging
import random
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from nextrep.errors import UnavailableError
from nextrep.storage.waits import PATIENCE_SECONDS, LockedError, ReadOnlyError

T = TypeVar("T")

log = logging.getLogger("nextrep")

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.05, 5.0


class Patience(NamedTuple):
    """For how many seconds a call is repeated after its first failure."""

    with_locks: float = PATIENCE_SECONDS
    with_outages: float = 0.0

    def repeat(self, call: Callable[[], T]) -> T:
        """Return what `call` returns. It must be harmless to repeat a call that took effect."""
        failed_at, pause = None, _FIRST_PAUSE_SECONDS
        while True:
            try:
                return call()
            except UnavailableError as error:
                now = time.monotonic()
                failed_at = failed_at or now
                if now >= failed_at + (limit := self._limit(error)):
                    raise
                if isinstance(error, LockedError):
                    # The try itself has waited, unless the lock was refused outright.
                    time.sleep(0.001)
                    continue
                if pause == _FIRST_PAUSE_SECONDS:
                    log.warning("Lost the database (%s); trying for %g s", error, limit)
            # Jitter keeps a fleet of workers from returning to a restarted database all at once.
            time.sleep(pause * random.uniform(0.5, 1.0))
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _limit(self, error: UnavailableError) -> float:
        if isinstance(error, LockedError):
            return self.with_locks
        # A right that is missing will stay so, whereas a standby may be promoted.
        return 0.0 if type(error) is ReadOnlyError else self.with_outages
