"""How long to wait before believing a claim that has shown no spread.

Such a claim is either about constants, or about an event that has not happened yet. An event of
1 in N stays unseen for n replications with probability about exp(−n/N), so the claim can be trusted
at the level α after N · ln(1/α) of them. This module chooses N.
"""

import numpy as np

from nextrep.selection.claims import ZERO, Claims
from nextrep.selection.estimates import Estimates, Floats, Ints
from nextrep.selection.evidence.base import Evidence

#: N where nothing says how large an unseen event would be.
USUAL_RARITY = 200
#: The variance guard's wait for a claim that gives no sign of being about a rare event.
REPS_TO_TRUST_CONSTANTS = 100
_LONGEST_WAIT = 1e18


def wait_for_sequences(
    estimates: Estimates, claims: Claims, evidence: Evidence, alpha: float
) -> Floats:
    """By claim: the replications after which no spread shows it at the level `alpha`."""
    wait = np.maximum(_rarity(estimates, claims, evidence), USUAL_RARITY) * -np.log(alpha)
    return np.where(estimates.is_exact[claims.output], 0.0, wait)


def wait_for_apcs(estimates: Estimates, claims: Claims, evidence: Evidence, risk: float) -> Floats:
    """By claim: the replications after which the variance guard believes in no spread."""
    wait = np.maximum(_rarity(estimates, claims, evidence) * -np.log(risk), REPS_TO_TRUST_CONSTANTS)
    return np.where(estimates.is_exact[claims.output], 0.0, wait)


def _rarity(estimates: Estimates, claims: Claims, evidence: Evidence) -> Floats:
    """By claim: N, if the results suggest that an event of 1 in N could overturn it, else 0.

    They do where two designs have agreed in every replication though their results vary, and
    where results have stayed at a value that the output is known to leave, as a count of
    failures stays at 0. An event of a known size matters once its mean exceeds the claim's gap.
    """
    rarity = np.zeros(len(evidence.gap))
    flat = (evidence.error == 0).nonzero()[0]
    if not len(flat):
        return rarity
    claims, gap = claims.take(flat), evidence.gap[flat]
    is_pair = (claims.better != ZERO) & (claims.worse != ZERO)
    undecided = ~is_pair | (gap == claims.margin)  # A pair that differs has shown something.
    varies = claims.sides(estimates.variance, 0.0).any(axis=0)
    level = estimates.mean[claims.output, np.maximum(claims.better, claims.worse)]

    size = np.where(varies, 0.0, _size_of_events(estimates, claims.output, level))
    size[estimates.binary[claims.output]] = 1.0
    with np.errstate(over="ignore"):
        sized = np.divide(size, gap, out=np.zeros_like(size), where=gap > 0)
    on_the_edge = (gap == 0) & (varies | (size > 0))
    rarity[flat] = undecided * np.where(on_the_edge, USUAL_RARITY, np.minimum(sized, _LONGEST_WAIT))
    # A spread that is there, but too small to be measured, is never taken for none.
    rarity[flat[claims.sides(estimates.underflows.astype(float), 0.0).any(axis=0)]] = _LONGEST_WAIT
    return rarity


def _size_of_events(estimates: Estimates, outputs: Ints, level: Floats) -> Floats:
    """How far any design has jumped from `level`, where that is an output's floor or ceiling."""
    size = np.zeros(len(level))
    if estimates.extremes is None:
        return size
    lowest, highest = estimates.extremes
    for ends, bound in ((lowest, lowest.min(axis=1)), (highest, highest.max(axis=1))):
        jump = np.where(ends == bound[:, None], highest - lowest, 0.0).max(axis=1)
        size = np.maximum(size, np.where(level == bound[outputs], jump[outputs], 0.0))
    return size
