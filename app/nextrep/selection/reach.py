"""How rare a loss the selected designs have had the chance to show.

A design that is usually cheap and now and then very dear looks best, with little variance, until
its first bad replication. No test can see what has not happened. A loss that strikes once in N
replications stays unseen for n of them with probability about exp(−n/N), so n replications cover
N = n / ln(1/α) at the level α.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from nextrep.selection.claims import ZERO
from nextrep.selection.estimates import Estimates, Ints
from nextrep.selection.goals import Selection


class Reach(NamedTuple):
    """The designs whose unseen loss would make a selection wrong, and what they have covered.

    Attributes:
        designs: Those that are selected, or are claimed to beat another.
        covered: The N of the least replicated of them; None if there is no such design.
        wanted_reps: The replications that each needs for the rarest event that the study heeds.
    """

    designs: Ints
    covered: float | None
    wanted_reps: int

    @classmethod
    def of(
        cls, estimates: Estimates, selection: Selection, alpha: float, rarest_event: int
    ) -> Self:
        at_stake = np.zeros(estimates.designs + 1, bool)
        if np.count_nonzero(~estimates.is_exact):
            at_stake[selection.claims.better] = True
            at_stake[[design for group in selection.groups for design in group]] = True
        designs = at_stake[:ZERO].nonzero()[0]
        # At a confidence near 0 the formula would promise more than one event a replication.
        reps_per_event = max(-math.log(alpha), 1.0)
        covered = float(estimates.reps[designs].min()) / reps_per_event if len(designs) else None
        wanted_reps = math.ceil(rarest_event * reps_per_event) if rarest_event > 1 else 0
        return cls(designs, covered, wanted_reps)

    def owed(self, reps: Ints) -> Ints:
        """By design: how many more than `reps` it needs."""
        owed = np.zeros_like(reps)
        owed[self.designs] = np.maximum(self.wanted_reps - reps[self.designs], 0)
        return owed
