"""How far a study still has to go."""

import numpy as np
from scipy.special import stdtrit

from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.evidence.sequences import MIXTURE_PRECISION, is_bet_on
from nextrep.selection.judge import Assessment

# A gap well within its standard error says little of the true gap. Taken at face value it would
# forecast an endless study, so it counts as the median size of the error.
_LEAST_SCORE = 0.7
# By this many standard errors a gap may well turn out wider than it looks.
_LUCK = 2.0


def reps_needed(assessment: Assessment) -> float:
    """The further replications that would end the study if the gaps stayed as they look now."""
    return max(0.0 if assessment.ending else 1.0, float(reps_needed_by_design(assessment).sum()))


def reps_needed_by_design(assessment: Assessment) -> Floats:
    """Which designs those replications would go to."""
    owed = assessment.reach.owed(assessment.estimates.reps).astype(float)
    return owed if assessment.ending else np.maximum(owed, _reps_to_settle_claims(assessment))


def reps_needed_with_luck(assessment: Assessment) -> Ints:
    """By claim: the shared replications short of which the t sequence will hardly show it.

    It looks no further than twice those that the claim has, and is 0 for one judged otherwise.
    """
    evidence = assessment.evidence
    score = np.maximum(evidence.t(), 0.0) + _LUCK
    growth = np.minimum(_growth_to_show(evidence.reps, score, assessment.allowance), 2.0)
    is_judged_by_t = (evidence.error > 0) & ~is_bet_on(assessment.estimates, assessment.claims)
    needed: Ints = np.ceil(evidence.reps * growth * is_judged_by_t).astype(np.int64)
    return needed


def _reps_to_settle_claims(assessment: Assessment) -> Floats:
    claims, evidence, method = assessment.claims, assessment.evidence, assessment.method
    doubt, held, tied = assessment.doubts
    score = np.maximum(evidence.t(), _LEAST_SCORE)
    if method.stop == "guaranteed":
        unsettled = ~tied & (doubt > assessment.allowance)
        growth = _growth_to_show(evidence.reps, score, assessment.allowance)
    else:
        risk = 1 - method.confidence
        unsettled = ~tied & (doubt > risk / len(doubt))
        wanted_t = stdtrit(evidence.freedom, min(risk / max(unsettled.sum(), 1), 0.5))
        growth = (wanted_t / score) ** 2

    reps = assessment.estimates.reps
    if method.paired:
        wanted = evidence.reps * growth
    else:  # The cheapest way to shrink a squared error has N_i : N_j = s_i : s_j.
        std = np.sqrt(assessment.variance)
        std = np.divide(std, evidence.error, out=np.zeros_like(std), where=evidence.error > 0)
        wanted = std * std.sum(axis=0) * growth
    wanted = np.where(held, assessment.trusted_at, wanted) * unsettled
    return np.maximum(claims.max_by_design(wanted, len(reps)) - reps, 0.0)


def _growth_to_show(reps: Floats, score: Floats, alpha: float) -> Floats:
    """The factor on `reps` at which the t sequence would reach `alpha`, were the effect to hold."""
    effect, c2, n = np.minimum(score, 1e100) ** 2 / (reps - 1), MIXTURE_PRECISION, reps
    for _ in range(12):  # `t_sequence`, rearranged into a fixed point for n.
        boundary = np.log1p(n / c2) - 2 * np.log(2 * alpha) + n * np.log1p(effect * c2 / (n + c2))
        n = np.maximum(boundary / np.log1p(effect), reps)
    return n / reps
