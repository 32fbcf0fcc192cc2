"""What is known of the designs at one moment."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# The score of a difference with no spread: high, since more replications will probably bear it
# out, but finite, since a well-measured noisy difference needs none.
_SCORE_WITHOUT_SPREAD = 6.0
_HIGHEST_SCORE = 1e100


@dataclass(frozen=True, slots=True)
class Estimates:
    """Sample moments, with signs already turned so that smaller is better.

    Attributes:
        reps: Counted replications, by design; at least 2.
        mean: By output, then design.
        variance: The sample variance, by output, then design.
        limit: By output: the largest mean that is feasible, or NaN for an objective.
        tolerance: By output: a difference too small to matter.
        binary: By output: whether it has taken no value but 0 and 1.
        anchor: Under common random numbers, the design that the others are measured against.
            An objective's `mean` is then the anchor's plus the mean paired difference from it.
        anchor_variance: The variance of those differences, by output, then design.
        relative: By output: the tolerance as a share of the better mean, or 0 if it is absolute.
            `tolerance` is then that share of the smallest mean in size: enough to choose claims
            by. The judge gives each claim its own margin.
        exact: By output: whether it is known to be the same in every replication of a design.
        extremes: The smallest values seen (row 0) and the largest (row 1), each by output, then
            design. None if only the moments are known.
    """

    reps: Ints
    mean: Floats
    variance: Floats
    limit: Floats
    tolerance: Floats
    binary: Flags
    anchor: int | None = None
    anchor_variance: Floats | None = None
    relative: Floats | None = None
    exact: Flags | None = None
    extremes: Floats | None = None

    @property
    def designs(self) -> int:
        return len(self.reps)

    @property
    def objectives(self) -> Ints:
        """The outputs to minimise."""
        return np.isnan(self.limit).nonzero()[0]

    @property
    def constraints(self) -> Ints:
        """The outputs that have a limit."""
        return (~np.isnan(self.limit)).nonzero()[0]

    @property
    def is_exact(self) -> Flags:
        """By output: `exact`, or False throughout if that was left out."""
        return np.zeros(len(self.limit), bool) if self.exact is None else self.exact

    @property
    def underflows(self) -> Flags:
        """By output, then design: whether results differ by too little for a float to square."""
        if self.extremes is None:
            return np.zeros(self.mean.shape, bool)
        differ = (self.extremes[0] < self.extremes[1]) & ~self.is_exact[:, None]
        underflows: Flags = differ & (self.variance == 0)
        return underflows

    @property
    def comparison_noise(self) -> Floats:
        """About what each design adds to the variance of a difference of two means."""
        variance = self.variance if self.anchor_variance is None else self.anchor_variance
        return variance / self.reps


def score(gap: Floats, noise: Floats, exact: Flags | np.bool_) -> Floats:
    """`gap / √noise`, always finite: a quick guide to which of several claims is the safest."""
    error = np.sqrt(noise)
    scores: Floats = np.sign(gap) * np.where(exact, _HIGHEST_SCORE, _SCORE_WITHOUT_SPREAD)
    with np.errstate(over="ignore"):
        np.divide(gap, error, out=scores, where=error > 0)
    return np.clip(scores, -_HIGHEST_SCORE, _HIGHEST_SCORE)
