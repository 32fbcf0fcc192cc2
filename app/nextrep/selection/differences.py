"""Intervals for the differences between one design and the others, by a stop's own evidence."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from nextrep.selection.claims import Claims
from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.evidence.base import Doubts, Evidence, t_doubts
from nextrep.selection.evidence.constancy import wait_for_apcs, wait_for_sequences
from nextrep.selection.evidence.sequences import MIXTURE_PRECISION, is_bet_on, sequence_doubts
from nextrep.selection.judge import Assessment

# Enough for a difference of two rates to 0.00002.
_HALVINGS = 17


class Differences(NamedTuple):
    """By design: its mean less another's. An end that the results cannot bound is infinite."""

    estimate: Floats
    low: Floats
    high: Floats


class Contest:
    """The claims of an assessment that one design beats each of its `rivals`, with no tolerance.

    Args:
        alpha: The level at which a confidence sequence shows a claim.
    """

    def __init__(self, assessment: Assessment, design: int, alpha: float) -> None:
        self._method, self._estimates = assessment.method, assessment.estimates
        self._design, self._alpha = design, alpha
        chosen = assessment.claims.better == design
        claims = assessment.claims.take(chosen)
        evidence = Evidence._make(column[chosen] for column in assessment.evidence)
        self._evidence = evidence._replace(gap=evidence.gap - claims.margin)
        self._claims = claims._replace(margin=np.zeros_like(claims.margin))
        self.rivals = claims.worse
        self._doubts = self._judged(self._claims, self._evidence)

    def doubts(self) -> Doubts:
        """By rival: the doubt that the design beats it."""
        return self._doubts

    def t_doubts_at(self, margin: float, among: Ints) -> Floats:
        """By Student's t: the doubt that the design is at most `margin` worse than some rivals."""
        gap, error, freedom, _ = (column[among] for column in self._evidence)
        gap = gap + margin
        with np.errstate(over="ignore"):
            doubt = stdtr(freedom, -gap / np.where(error, error, np.inf))
        is_certain = (error == 0) & (gap != 0) & ~self._doubts.held[among]
        return np.where(is_certain, gap < 0, doubt)

    def differences(self, level: float) -> Differences:
        """Each design less this one, with ends that are each wrong with the chance `level`."""
        mean = self._estimates.mean[self._estimates.objectives[0]]
        estimate = mean - mean[self._design]
        low, high = np.zeros((2, len(mean)))
        low[self.rivals], high[self.rivals] = self.ends(level)
        # A pair is judged on the replications that it shares, which may be few of one side's.
        return Differences(estimate, np.minimum(low, estimate), np.maximum(high, estimate))

    def ends(self, level: float) -> tuple[Floats, Floats]:
        """By rival: the least that it is behind, and the most."""
        gap, error, freedom, reps = self._evidence
        is_guaranteed = self._method.stop == "guaranteed"
        if is_guaranteed:
            quantile = _sequence_quantile(reps, level)
        else:
            degrees, place = np.unique(freedom, return_inverse=True)
            quantile = -stdtrit(degrees, min(level, 0.5))[place]
        radius = np.where(self._doubts.held, np.inf, np.where(error, quantile, 0.0) * error)
        low, high = gap - radius, gap + radius
        if is_guaranteed and is_bet_on(self._estimates, self._claims).any():
            return self._betting_ends()
        return low, high

    def _betting_ends(self) -> tuple[Floats, Floats]:
        """From the least margins that the betting sequence shows, each way round."""
        mine, lead = self._claims, self._evidence.gap
        claims = Claims.joined((mine, mine._replace(better=mine.worse, worse=mine.better)))
        evidence = Evidence._make(np.tile(column, 2) for column in self._evidence)
        gap = np.concatenate((lead, -lead))
        low, high = np.full(len(gap), -1.0), np.ones(len(gap))  # Two rates differ by at most 1.
        for _ in range(_HALVINGS):
            margin = (low + high) / 2
            doubts = self._judged(
                claims._replace(margin=margin), evidence._replace(gap=gap + margin)
            )
            is_shown = doubts.doubt <= self._alpha
            low, high = np.where(is_shown, low, margin), np.where(is_shown, margin, high)
        return -high[: len(lead)], high[len(lead) :]

    def _judged(self, claims: Claims, evidence: Evidence) -> Doubts:
        """The doubts that the judge would have of these claims."""
        estimates, method = self._estimates, self._method
        if method.stop == "guaranteed":
            trusted_at = wait_for_sequences(estimates, claims, evidence, self._alpha)
            return sequence_doubts(estimates, claims, evidence, trusted_at, self._alpha)
        trusted_at = np.zeros(len(evidence.gap))
        if method.variance_guard and not evidence.error.all():
            trusted_at = wait_for_apcs(estimates, claims, evidence, 1 - method.confidence)
        return t_doubts(evidence, claims.weak, trusted_at)


def _sequence_quantile(reps: Floats, alpha: float) -> Floats:
    """The t at which `t_sequence` reaches `alpha`; infinite where the replications are too few."""
    q = np.exp((2 * np.log(2 * alpha / (1 + alpha)) - np.log1p(reps / MIXTURE_PRECISION)) / reps)
    room = q - MIXTURE_PRECISION / (reps + MIXTURE_PRECISION)
    effect = np.divide(1 - q, room, out=np.full_like(q, np.inf), where=room > 0)
    quantile: Floats = np.sqrt(effect * (reps - 1))
    return quantile
