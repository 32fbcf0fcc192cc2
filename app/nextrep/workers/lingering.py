"""How long to keep a program's result back, in case the program was told to stop.

A scheduler signals a worker and its programs in any order, and a program may answer by printing a
partial figure and exiting with 0. Only the worker's own signal, a moment later, shows this.
"""

import math
from collections.abc import Sequence

LONGEST_SECONDS = 1.0
_USUAL_SHARE, _UNUSUAL_SHARE = 0.02, 20.0
_MARGIN = 1.25


class Lingering:
    """Waits long after a run whose length is unlike all before it, which is rare, else briefly."""

    def __init__(self) -> None:
        self._shortest, self._longest = math.inf, 0.0

    def after(self, seconds: Sequence[float]) -> float:
        """The seconds to wait after runs of these lengths."""
        shortest, longest = min(seconds), max(seconds)
        is_usual = self._shortest / _MARGIN <= shortest and longest <= self._longest * _MARGIN
        self._shortest, self._longest = min(self._shortest, shortest), max(self._longest, longest)
        return min(longest * (_USUAL_SHARE if is_usual else _UNUSUAL_SHARE), LONGEST_SECONDS)
