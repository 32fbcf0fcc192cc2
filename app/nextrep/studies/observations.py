"""The facts in an assessment that are worth telling, beyond its answer.

They are plain data, saved with the verdict. Designs are places in the study's catalog, and outputs
are places among its criteria. `nextrep.findings` puts them into words.
"""

from typing import Any, TypedDict

import numpy as np

from nextrep.selection.claims import ZERO
from nextrep.selection.estimates import Estimates, Floats, Ints
from nextrep.selection.foresight import reps_needed
from nextrep.selection.goals.cuts import MAX_PAIRS
from nextrep.selection.judge import Assessment
from nextrep.selection.trends import has_trend
from nextrep.specs import StudySpec

BOTTLENECKS_SHOWN = 5
# A claim still open after this many replications on each side is about a small share of the noise.
# A small budget lowers the number, so that the warning comes while it can still be heeded.
_NEAR_TIE_REPS, _FEWEST_NEAR_TIE_REPS = 1_000, 100
_NEAR_TIE_BUDGET_SHARE = 0.1
# Short pairs all rest on the same first few seeds, so many of them say no more than one.
_REPS_TO_JUDGE_CORRELATION = 40
# A leader's mean is often a few standard errors from the truth, having been picked for its luck.
_ERRORS_FROM_ZERO = 4


class DoubtfulClaim(TypedDict):
    """A claim that holds the study up. A side is None where a mean is compared with a level."""

    better: int | None
    worse: int | None
    output: int
    is_about_a_cut: bool
    doubt: float


class Tie(TypedDict):
    """Designs that agreed in all of at least `reps` replications each."""

    designs: list[int]
    reps: float


class NearTie(Tie):
    """Designs still too close to call after `reps`. This `tolerance` would soon end the study."""

    output: int
    tolerance: float


class Unvarying(TypedDict):
    """A noisy output that has not yet varied within any design."""

    output: int
    is_binary: bool
    parts_designs: bool
    underflows: bool


class Observations(TypedDict, total=False):
    """What one test of the stop saw. A key is left out where there is nothing to tell.

    Attributes:
        reps_needed: The further replications that would end the study if the gaps held.
        paired_means: Under common random numbers, [design, mean by output] for those in play.
        correlation: Of results on the same seed, once there are enough to judge it.
        trending: The designs whose results rise or fall with the replication's number.
        near_zero: The outputs whose tolerance is a percentage of a mean that may be 0.
        swamped: The outputs whose whole range is less than their tolerance.
        worded: The findings of a verdict in format 0001, which were stored as sentences.
    """

    bottlenecks: list[DoubtfulClaim]
    tie: Tie
    near_tie: NearTie
    reps_needed: float
    paired_means: list[list[Any]]
    correlation: float
    trending: list[int]
    unvarying: list[Unvarying]
    near_zero: list[int]
    swamped: list[int]
    worded: dict[str, Any]


def observe(assessment: Assessment, spec: StudySpec, in_play: Ints, drift: Floats) -> Observations:
    """Read an assessment of the designs `in_play`, whose tallies have this `drift`."""
    estimates = assessment.estimates
    bottlenecks = _bottlenecks(assessment, in_play)
    found = Observations(
        bottlenecks=bottlenecks,
        reps_needed=reps_needed(assessment),
        trending=in_play[has_trend(estimates, drift).any(axis=0)].tolist(),
        unvarying=_unvarying(estimates),
        near_zero=_near_zero(assessment),
        swamped=_swamped(estimates),
    )
    if len(tied := np.flatnonzero(assessment.doubts.tied)):
        reps = float(assessment.evidence.reps[tied].min())
        found["tie"] = Tie(designs=_designs_of(assessment, tied, in_play), reps=reps)
    if bottlenecks and (near_tie := _near_tie(assessment, spec, in_play)):
        found["near_tie"] = near_tie
    if estimates.anchor is not None:
        means = estimates.mean.T * [criterion.sign for criterion in spec.criteria]
        found["paired_means"] = [*map(list, zip(in_play.tolist(), means.tolist(), strict=True))]
    if (correlation := _correlation(estimates)) is not None:
        found["correlation"] = correlation
    return found


def _designs_of(assessment: Assessment, claims: Ints, in_play: Ints) -> list[int]:
    """The designs that the claims are about, in the study's order."""
    chosen = assessment.claims.take(claims)
    return [in_play.item(side) for side in np.union1d(chosen.better, chosen.worse) if side != ZERO]


def _bottlenecks(assessment: Assessment, in_play: Ints) -> list[DoubtfulClaim]:
    doubt, claims = assessment.doubts.doubt, assessment.claims
    # A sequence's doubt stays at 1 for long, so the t statistic breaks its ties.
    cut = max(len(doubt) - BOTTLENECKS_SHOWN, 0)
    top = np.flatnonzero(doubt >= np.partition(doubt, cut)[cut])
    order = top[np.lexsort((assessment.evidence.t()[top], -doubt[top]))[:BOTTLENECKS_SHOWN]]
    order = order[doubt[order] > assessment.allowance]
    is_cut_by_level = len(doubt) > MAX_PAIRS and len(assessment.estimates.mean) == 1
    tolerance = assessment.estimates.tolerance
    return [
        DoubtfulClaim(
            better=None if better == ZERO else in_play.item(better),
            worse=None if worse == ZERO else in_play.item(worse),
            output=output,
            is_about_a_cut=is_cut_by_level and bool(margin != tolerance[output]),
            doubt=float(doubt[claim]),
        )
        for claim, better, worse, output, margin, _ in zip(
            order.tolist(), *(column.tolist() for column in claims.take(order)), strict=True
        )
    ]


def _near_tie(assessment: Assessment, spec: StudySpec, in_play: Ints) -> NearTie | None:
    if assessment.ending or assessment.method.stop == "budget":
        return None
    evidence, claims, estimates = assessment.evidence, assessment.claims, assessment.estimates
    budget_share = _NEAR_TIE_BUDGET_SHARE * spec.reps_budget
    enough = np.clip(budget_share, _FEWEST_NEAR_TIE_REPS, _NEAR_TIE_REPS)
    reps = evidence.reps
    stuck = (reps >= enough) & (evidence.error > 0) & (estimates.tolerance[claims.output] == 0)
    stuck &= assessment.doubts.doubt > (assessment.allowance or 1 - spec.confidence)
    if not stuck.any():
        return None
    claim = int(np.where(stuck, reps, 0).argmax())
    close = np.flatnonzero(stuck & (claims.output == claims.output[claim]))
    return NearTie(
        designs=_designs_of(assessment, close, in_play),
        reps=float(reps[claim]),
        output=int(claims.output[claim]),
        # Wide enough for `guaranteed`, which a tolerance switches on, to end the study soon.
        tolerance=float(abs(evidence.gap[claim]) + 4 * evidence.error[claim]),
    )


def _correlation(estimates: Estimates) -> float | None:
    """How closely the designs move with the most replicated one, on average."""
    if estimates.anchor is None or estimates.anchor_variance is None:
        return None
    variance = estimates.variance[estimates.objectives]
    apart = variance + variance[:, estimates.anchor, None]
    pairs = estimates.reps * ((variance > 0) & (variance[:, estimates.anchor, None] > 0))
    pairs[:, estimates.reps < _REPS_TO_JUDGE_CORRELATION] = 0
    pairs[:, estimates.anchor] = 0
    if not pairs.any():
        return None
    kept = estimates.anchor_variance[estimates.objectives][pairs > 0] / apart[pairs > 0]
    return float(1 - np.average(kept, weights=pairs[pairs > 0]))


def _unvarying(estimates: Estimates) -> list[Unvarying]:
    return [
        Unvarying(
            output=output,
            is_binary=bool(estimates.binary[output]),
            parts_designs=bool(np.ptp(estimates.mean[output])),
            underflows=bool(estimates.underflows[output].any()),
        )
        for output in np.flatnonzero(~estimates.variance.any(axis=1) & ~estimates.is_exact).tolist()
    ]


def _near_zero(assessment: Assessment) -> list[int]:
    estimates, leaders = assessment.estimates, assessment.groups[0]
    if estimates.relative is None or assessment.ending or not leaders:
        return []
    error = np.sqrt(estimates.variance[:, leaders] / estimates.reps[leaders])
    may_be_zero = (np.abs(estimates.mean[:, leaders]) <= _ERRORS_FROM_ZERO * error).any(axis=1)
    return [int(output) for output in np.flatnonzero(may_be_zero & (estimates.relative > 0))]


def _swamped(estimates: Estimates) -> list[int]:
    if len(estimates.mean) == 1 or estimates.extremes is None:
        return []
    spans = np.ptp(estimates.extremes, axis=(0, 2))
    return [int(output) for output in np.flatnonzero((spans > 0) & (spans < estimates.tolerance))]
