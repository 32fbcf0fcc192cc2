"""What the search is told: the space as a unit cube, and the trials run in it so far."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from nextrep.selection.estimates import Flags, Floats, Ints

Memory = dict[str, Any]
"""What one batch leaves for the next. It is small, fits in JSON, and is empty at first."""


class Domain(Protocol):
    """A space in which a point is a row in the unit cube, with an axis for each varying param."""

    @property
    def levels(self) -> Ints:
        """How many values each axis has, or 0 if it is continuous."""

    @property
    def is_choice(self) -> Flags:
        """Which axes are unordered. Value i of n sits at (i + 0.5) / n."""

    def snap(self, points: Floats) -> Floats:
        """Clip the points to the cube, and move each to the nearest legal values."""

    def step(self, points: Floats, axis: int, steps: int) -> Floats:
        """Move the points that many legal values along a discrete axis, stopping at its ends."""

    def allows(self, points: Floats) -> Flags:
        """Tell which of the snapped points meet the space's conditions."""

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Draw distinct, snapped, allowed points: at least one, and at most `count`."""


@dataclass(frozen=True)
class Trials:
    """The points that the search has asked for, and their results. Smaller is better.

    A point with no replications, counted or pending, is one at which the simulator failed.
    """

    points: Floats  # trials × axes
    reps: Ints  # Counted, by trial.
    pending: Ints  # Promised and not yet in, by trial.
    mean: Floats  # criteria × trials
    variance: Floats  # criteria × trials; read only where there are two replications.
    limit: Floats  # By criterion; NaN for the one objective. A mean above its limit misses it.
    tolerance: Floats  # By criterion.

    @property
    def objective(self) -> int:
        """The index of the criterion to be minimised."""
        return int(np.isnan(self.limit).argmax())

    @property
    def settled(self) -> Ints:
        """The indices of the trials that have a result or have failed."""
        return np.flatnonzero((self.reps > 0) | (self.pending == 0))


def squared_distances(a: Floats, b: Floats, is_choice: Flags, lengths: Floats) -> Floats:
    """The squared distance from each row of `a` to each of `b`, in units of `lengths`.

    Two different values of a choice are one apart.
    """
    ordered = ~is_choice
    origin = b[0, ordered]  # Points that are close together would lose their digits without it.
    left = (a[:, ordered] - origin) / lengths[ordered]
    right = (b[:, ordered] - origin) / lengths[ordered]
    squares: Floats = left @ (-2 * right.T)
    squares += (left**2).sum(axis=1)[:, None]
    squares += (right**2).sum(axis=1)
    for axis in np.flatnonzero(is_choice):
        squares += (a[:, axis, None] != b[:, axis]) / lengths[axis] ** 2
    return np.maximum(squares, 0, out=squares)


def distinct(points: Floats) -> Floats:
    """The first of each set of equal rows, in their order."""
    rows = {row.tobytes(): row for row in points + 0.0}  # Adding zero turns -0.0 into 0.0.
    return np.array(list(rows.values())).reshape(-1, points.shape[1])
