"""Finds values that several seeds gave, digit for digit, where chance cannot explain it.

Each copy of a generator that was made outside the simulator draws the same numbers, so a value
comes back up to once for each worker. Counts, shares, rounded figures and caps repeat honestly.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import TypedDict

import numpy as np

from nextrep.specs.values import Row

#: The designs with the most results are looked at, and the first results of each.
MOST_DESIGNS, MOST_REPS = 5, 1000
# With fewer, a design without noise would look like one with a copied value.
_FEWEST_REPS = 5


class Repeats(TypedDict):
    """Of `reps` replications of `design`, `count` repeat another's value, such as `example`."""

    design: int
    reps: int
    count: int
    example: float


def find_repeats(design: int, rows: Sequence[Row], workers: int) -> Repeats | None:
    """The repeats among a design's `rows`, if they look like the work of copied generators."""
    repeated = {row: times for row, times in Counter(map(tuple, rows)).items() if times > 1}
    suspects = {row: times for row, times in repeated.items() if not all(map(_is_round, row))}
    # One value may be a cap. Several that come more often than there are workers show an output
    # that has few possible values.
    frequent = [row for row, times in suspects.items() if times > workers]
    copies = {row: times for row, times in suspects.items() if times <= workers}
    if len(copies) <= len(frequent) or len(frequent) > 1 or len(rows) < _FEWEST_REPS:
        return None
    example = next(value for value in next(iter(copies)) if not _is_round(value))
    count = sum(copies.values()) - len(copies)
    return Repeats(design=design, reps=len(rows), count=count, example=example)


def _is_round(value: float) -> bool:
    """Whether it has few digits, or is a simple fraction, as about 1% of random numbers are."""
    if value == float(f"{value:.11g}") or (abs(value) < 1e38 and value == float(np.float32(value))):
        return True
    largest = max(int(math.sqrt(1e12 / max(abs(value), 1))), 1)
    return math.isclose(value, Fraction(value).limit_denominator(largest), rel_tol=1e-14)
