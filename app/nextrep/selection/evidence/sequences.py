"""Anytime-valid doubts, which stay true however often they are looked at.

Each is the smallest error rate α at which a confidence sequence would show the claim.
"""

import numpy as np
from scipy.special import logsumexp

from nextrep.selection.claims import Claims
from nextrep.selection.estimates import Estimates, Flags, Floats
from nextrep.selection.evidence.base import Doubts, Evidence

#: c², the precision of the normal mixture in the t sequence.
MIXTURE_PRECISION = 5.0
# Stakes of the 0/1 sequence, as shares of the largest that cannot lose everything.
_STAKES = 0.9 * 2.0 ** (-np.arange(18) / 2)


def t_sequence(evidence: Evidence) -> Floats:
    """The one-sided t confidence sequence (Lai 1976; Wang and Ramdas 2023), solved for α."""
    n, c2 = evidence.reps, MIXTURE_PRECISION
    effect = evidence.t().clip(0.0, 1e100) ** 2 / (n - 1)
    log_q = np.log1p(effect * c2 / (n + c2)) - np.log1p(effect)
    a = np.exp(np.minimum((n * log_q + np.log1p(n / c2)) / 2, 0.0))
    alpha: Floats = a / (2 - a)
    return alpha


def betting_sequence(evidence: Evidence, margin: Floats) -> Floats:
    """For differences that are −1, 0 or 1 (after Waudby-Smith and Ramdas 2024); `margin` < 1.

    Gamblers each stake a fixed share of their wealth on the next difference being below the
    margin. Were the claim false, their mean wealth would reach 1/α with probability at most α.
    The wealth depends only on how often each value came up, which the moments give.
    """
    n, mean = evidence.reps, margin - evidence.gap
    nonzero = n * ((n - 1) * evidence.error**2 + mean**2)
    counts = {-1: (nonzero - n * mean) / 2, 0: n - nonzero, 1: (nonzero + n * mean) / 2}
    stake = _STAKES[:, None] / (1 - margin)
    log_wealth = sum(count * np.log1p(stake * (margin - x)) for x, count in counts.items())
    log_mean_wealth = logsumexp(log_wealth, axis=0) - np.log(len(_STAKES))
    alpha: Floats = np.exp(-np.maximum(log_mean_wealth, 0.0))
    return alpha


def is_bet_on(estimates: Estimates, claims: Claims) -> Flags:
    """By claim: whether the betting sequence judges it."""
    suits = estimates.binary & ~estimates.is_exact
    if estimates.relative is not None:  # Its margin would move with the results.
        suits &= estimates.relative == 0
    # A margin of 1 or more says that the output is not on a scale of 0 to 1 after all.
    return suits[claims.output] & (np.abs(claims.margin) < 1)


def sequence_doubts(
    estimates: Estimates, claims: Claims, evidence: Evidence, trusted_at: Floats, alpha: float
) -> Doubts:
    """Judge the claims on paired `evidence`. A claim is shown while its doubt is ≤ `alpha`.

    Nothing is remembered: a claim that was shown earlier, and that later results have shaken, is
    in doubt again. One with no spread is shown once it has `trusted_at` replications.
    """
    doubt, flat = t_sequence(evidence), evidence.error == 0
    bet_on = is_bet_on(estimates, claims)
    if not np.count_nonzero(flat | bet_on):
        return Doubts(doubt, flat, flat)

    waits = np.divide(evidence.reps, trusted_at, np.full_like(doubt, np.inf), where=trusted_at > 0)
    unseen = alpha**waits
    doubt = np.where(flat & (evidence.gap > 0), unseen, doubt)
    if bet_on.any():
        chosen = Evidence._make(column[bet_on] for column in evidence)
        # An output that has only ever been 0, or only 1, may yet turn out to be anything.
        is_still = ~estimates.variance.any(axis=1) & (np.ptp(estimates.mean, axis=1) == 0)
        least = np.where(is_still[claims.output], unseen, 0.0)[bet_on]
        doubt[bet_on] = np.maximum(betting_sequence(chosen, claims.margin[bet_on]), least)
    equal = flat & (evidence.gap == 0)
    doubt = np.where(equal & claims.weak, unseen, doubt)

    tied = equal & ~claims.weak & (unseen <= alpha)
    return Doubts(doubt, flat & ~tied & (doubt > alpha), tied)
