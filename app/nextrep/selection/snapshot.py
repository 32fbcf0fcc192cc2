"""What a rule is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nextrep.selection.claims import ZERO, Claims
from nextrep.selection.estimates import Estimates, Floats, Ints
from nextrep.selection.evidence.base import Evidence, t_doubts
from nextrep.selection.evidence.welch import welch
from nextrep.selection.goals import Goal
from nextrep.selection.judge import Assessment

#: Enough replications for a design's own variance to guide a rule.
USUAL_INITIAL_REPS = 10
_LEAST_DOUBT = 1e-300


@dataclass(frozen=True)
class Snapshot:
    """An assessment, seen as if the pending replications had come in and changed no mean.

    Attributes:
        reps: Replications by design, the pending ones counted as promised.
        cost: Of one replication, by design.
        reps_left: What `max_reps` leaves after those; None if that is not known.
        cost_left: What `max_cost` leaves after them.
        initial_reps: The replications that every design had before the rule was first asked.
    """

    assessment: Assessment
    reps: Ints
    cost: Floats
    reps_left: int | None = None
    cost_left: float = np.inf
    initial_reps: int = USUAL_INITIAL_REPS

    @property
    def estimates(self) -> Estimates:
        return self.assessment.estimates

    @property
    def goal(self) -> Goal:
        return self.assessment.method.goal

    @property
    def claims(self) -> Claims:
        return self.assessment.claims

    @cached_property
    def doubt(self) -> Floats:
        """By claim: its doubt by Student's t, or 0 if more replications would not help it."""
        assessment, method = self.assessment, self.assessment.method
        weak, trusted_at = self.claims.weak, assessment.trusted_at
        doubt, held, tied = assessment.doubts
        if method.stop == "guaranteed":
            shown = doubt <= assessment.allowance
            doubt = t_doubts(self._evidence(), weak, trusted_at).doubt
            doubt = np.where(shown, 0.0, np.where(held, 0.5, np.maximum(doubt, _LEAST_DOUBT)))
        elif np.count_nonzero(self.reps != self.estimates.reps):
            doubt = t_doubts(self._evidence(), weak, trusted_at).doubt
        doubt = np.where(tied, 0.0, doubt)
        # With no doubt left to tell them apart, as when a budget must be spent, all are alike.
        return doubt if np.count_nonzero(doubt) else np.full(len(doubt), _LEAST_DOUBT)

    @cached_property
    def variance(self) -> Floats:
        """By output and design: its variance as its most doubtful claim on that output sees it.

        A rule that took the raw variance would starve a design that has shown too little of it,
        while the variance guard kept waiting for that design.
        """
        claims, variance = self.claims, self.estimates.variance.copy()
        if self.assessment.method.variance_guard:
            designs = claims.designs
            doubt = np.broadcast_to(self.doubt, designs.shape)[designs != ZERO]
            cells = (claims.output * self.estimates.designs + designs)[designs != ZERO]
            worst = np.zeros(variance.size)
            np.maximum.at(worst, cells, doubt)
            chosen = doubt == worst[cells]
            guarded = self.assessment.variance[designs != ZERO]
            np.maximum.at(variance.reshape(-1), cells[chosen], guarded[chosen])
        return variance

    def _evidence(self) -> Evidence:
        assessment = self.assessment
        if not assessment.method.paired:
            return welch(self.estimates, self.claims, assessment.variance, self.reps)
        gap, error, _, counted = assessment.evidence
        reps = self.claims.sides(self.reps, np.inf).min(axis=0)
        return Evidence(gap, error * np.sqrt(counted / reps), reps - 1, reps)
