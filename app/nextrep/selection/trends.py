"""Whether a design's results rise or fall with the number of the replication."""

import numpy as np
from scipy.special import stdtr

from nextrep.selection.estimates import Estimates, Flags, Floats

#: The chance that steady results are said to have a trend, in any design or output of a study.
FALSE_ALARM_RATE = 0.001
# With fewer replications than this, the test leans too hard on the results being normal.
_FEWEST_REPS = 6


def has_trend(estimates: Estimates, drift: Floats) -> Flags:
    """By output, then design: Pearson's test of the results against their replication numbers.

    `drift` is the sum of each result's deviation from its mean times that of its number.
    """
    reps = estimates.reps.astype(float)
    scale = np.sqrt(estimates.variance) * (reps - 1) * np.sqrt(reps * (reps + 1) / 12)
    correlation = np.divide(drift, scale, out=np.zeros_like(scale), where=scale > 0)
    explained = np.minimum(correlation**2, 1 - 1e-12)
    t = np.sqrt(explained / (1 - explained) * (reps - 2))
    trending: Flags = (t > 3) & (reps >= _FEWEST_REPS)  # Spares most of them the slower test.
    freedom = np.broadcast_to(reps - 2, t.shape)[trending]
    trending[trending] = 2 * stdtr(freedom, -t[trending]) < FALSE_ALARM_RATE / t.size
    return trending
