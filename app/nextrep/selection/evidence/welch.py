"""Evidence from independent replications (Choi, Choi and Kim 2019, eq. 6 and 7)."""

import numpy as np

from nextrep.selection.claims import Claims
from nextrep.selection.estimates import Estimates, Floats, Ints
from nextrep.selection.evidence.base import Evidence

#: The variance guard adds this many imagined replications at the larger of a claim's variances.
GUARD_REPS = 10
# An evenly noisy design lends one that looks worse at most this multiple of that one's variance.
_MOST_LENT = 100.0


def side_variances(estimates: Estimates, claims: Claims, *, guard: bool) -> Floats:
    """The variance of one replication on each side of each claim, laid out like `Claims.sides`.

    A few replications of a 0/1 or skewed output often show far too little variance. The guard
    pulls the quieter side toward the noisier, by less as its own replications grow. It does not
    pool over all designs, where one wild design would make every claim dear.
    """
    variance = claims.sides(estimates.variance, 0.0)
    if guard:
        reps = claims.sides(estimates.reps, np.inf)
        lent = _lent(estimates, claims, variance)
        variance += (lent - variance) * (GUARD_REPS / (reps + (GUARD_REPS - 1)))
    return variance


def _lent(estimates: Estimates, claims: Claims, variance: Floats) -> Floats:
    """The variance toward which the sides of each claim are pulled: as a rule, the larger.

    If the better side's variance comes from a few outlying results, the worse may have such
    results to come, and is lent all of it. If the better side is noisy in every replication, a
    far quieter design is plainly of another kind, and is lent only a multiple of its own.
    """
    better, worse = variance[0], variance[1]
    lent: Floats = np.maximum(better, worse)
    far_quieter = ((worse > 0) & (worse < better / _MOST_LENT)).nonzero()[0]
    if estimates.extremes is None or not len(far_quieter):
        return lent
    cells = claims.output[far_quieter], claims.better[far_quieter]
    lowest, highest = (ends[cells] for ends in estimates.extremes)
    lopsidedness = np.abs(lowest + highest - 2 * estimates.mean[cells]) / np.sqrt(lent[far_quieter])
    outlying_share = np.where(estimates.binary[cells[0]], 1.0, np.clip(lopsidedness - 1, 0, 1))
    lent = np.array((lent, lent))
    lent[1, far_quieter] = np.maximum(
        _MOST_LENT * worse[far_quieter], outlying_share * better[far_quieter]
    )
    return lent


def welch(estimates: Estimates, claims: Claims, variance: Floats, reps: Ints) -> Evidence:
    """The evidence that `reps` replications give, at these means and `side_variances`."""
    mean = claims.sides(estimates.mean, 0.0)
    count = claims.sides(reps, np.inf)
    noise = variance / count
    total = noise[0] + noise[1]
    # In shares of the total, since the square of a large variance overflows.
    if np.count_nonzero(total) == len(total):
        share = noise / total
    else:
        share = np.divide(noise, total, out=np.full_like(noise, 0.5), where=total > 0)
    parts = share * share / (count - 1)
    # The nudge keeps a whole number that rounding left just short from losing a degree.
    freedom = np.floor(1 / (parts[0] + parts[1]) + 1e-9)
    gap = claims.margin - (mean[0] - mean[1])
    return Evidence(gap, np.sqrt(total), freedom, np.minimum(count[0], count[1]))
