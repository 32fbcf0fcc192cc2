"""The evidence for claims, and the doubt that it leaves."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from nextrep.selection.estimates import Flags, Floats


class Evidence(NamedTuple):
    """What the replications say of each claim.

    Attributes:
        gap: The claim's margin less the estimated difference: positive in its favour.
        error: The gap's standard error; exactly 0 where there is no spread.
        freedom: Student's degrees of freedom.
        reps: The replications of the side that has fewer.
    """

    gap: Floats
    error: Floats
    freedom: Floats
    reps: Floats

    def t(self) -> Floats:
        """The t statistic, taken as 0 where there is no spread."""
        with np.errstate(over="ignore"):
            return self.gap / np.where(self.error, self.error, np.inf)


class Doubts(NamedTuple):
    """For each claim, the probability that it is false.

    Attributes:
        held: The claim has no spread, and too few replications for that to be believed.
        tied: The two sides are equal with no spread, so that no replication will part them.
    """

    doubt: Floats
    held: Flags
    tied: Flags


def t_doubts(evidence: Evidence, weak: Flags, trusted_at: Floats) -> Doubts:
    """Doubts by Student's t (Choi, Choi and Kim 2019, eq. 6).

    A claim with no spread keeps a doubt of one half until it has `trusted_at` replications.
    """
    doubt = stdtr(evidence.freedom, -evidence.t())
    flat = evidence.error == 0
    if not np.count_nonzero(flat):
        return Doubts(doubt, flat, flat)
    held = flat & (evidence.reps < trusted_at)
    tied = flat & ~held & (evidence.gap == 0) & ~weak
    certain = flat & ~held & ~tied
    doubt[certain] = evidence.gap[certain] < 0
    return Doubts(doubt, held, tied)
