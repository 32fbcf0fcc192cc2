"""What an assessment has to tell the user beyond its answer: holdups, ties and warnings."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from nextrep.selection.claims import ZERO
from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.foresight import reps_needed
from nextrep.selection.judge import Assessment
from nextrep.selection.trends import has_trend
from nextrep.studies.documents import listed
from nextrep.studies.spec import StudySpec

BOTTLENECKS_SHOWN = 5
# A claim still open after this many replications a side is about a gap of under a tenth of the
# noise. A small budget lowers the number, so that the warning comes while it can still be heeded.
_NEAR_TIE_REPS = 1_000
_NEAR_TIE_BUDGET_SHARE = 0.1
# Below this correlation, pairing saves less than it costs by tying the designs' counts together.
_USEFUL_CORRELATION = 0.25
# Short pairs all rest on the same first few seeds, so many of them say no more than one.
_REPS_TO_JUDGE_CORRELATION = 40


class Findings(NamedTuple):
    """Plain data, saved with the verdict.

    Attributes:
        paired_means: Under common random numbers, [design, mean by output] for those in play.
    """

    bottlenecks: list[dict[str, Any]]
    ties: list[str]
    warnings: list[str]
    reps_needed: float
    paired_means: list[list[Any]]


def explain(assessment: Assessment, spec: StudySpec, in_play: Ints, drift: Floats) -> Findings:
    reading = _Reading(assessment, spec, in_play)
    paired_means = []
    if spec.common_random_numbers:
        means = assessment.estimates.mean.T * [output.sign for output in spec.measures]
        paired_means = [list(pair) for pair in zip(in_play.tolist(), means.tolist(), strict=True)]
    return Findings(
        bottlenecks=[reading.describe(claim) for claim in reading.most_doubtful],
        ties=reading.names(np.flatnonzero(assessment.doubts.tied)),
        warnings=[
            *reading.ties(),
            *reading.near_ties(),
            *reading.seeds(),
            *reading.pairing(),
            *reading.trends(drift),
            *reading.constant_outputs(),
            *reading.swamping_tolerance(),
        ],
        reps_needed=reps_needed(assessment),
        paired_means=paired_means,
    )


class _Reading:
    """Puts an assessment's claims into words."""

    def __init__(self, assessment: Assessment, spec: StudySpec, in_play: Ints) -> None:
        self._assessment, self._spec, self._in_play = assessment, spec, in_play
        doubt = assessment.doubts.doubt
        # A sequence's doubt stays at 1 for long, so the t statistic breaks its ties.
        cut = max(len(doubt) - BOTTLENECKS_SHOWN, 0)
        top = np.flatnonzero(doubt >= np.partition(doubt, cut)[cut])
        order = top[np.lexsort((assessment.evidence.t()[top], -doubt[top]))[:BOTTLENECKS_SHOWN]]
        self.most_doubtful: list[int] = order[doubt[order] > assessment.allowance].tolist()

    def _name(self, design: int) -> str:
        return self._spec.catalog[self._in_play.item(design)].name

    def names(self, claims: Ints) -> list[str]:
        """The designs that the claims are about, in the study's order."""
        chosen = self._assessment.claims.take(claims)
        return [self._name(d) for d in np.union1d(chosen.better, chosen.worse) if d != ZERO]

    def describe(self, claim: int) -> dict[str, Any]:
        better, worse, index, margin, _ = (column[claim] for column in self._assessment.claims)
        output, tolerance = self._spec.measures[index], self._spec.tolerances[index]
        names = [self._name(design) for design in (better, worse) if design != ZERO]
        if output.limit is not None:
            text = f"{names[0]} {'meets' if worse == ZERO else 'misses'} its limit"
        elif len(names) == 1:
            text = f"{names[0]} lies on its side of the cut"
        elif margin != tolerance:
            text = f"{names[0]} and {names[1]} lie as placed about the cut"
        elif tolerance:
            text = f"{names[0]} is at most {tolerance:g} worse than {names[1]}"
        else:
            text = f"{names[0]} beats {names[1]}"
        named = self._spec.outputs is not None
        return {
            "designs": names,
            "output": output.name if named else None,
            "doubt": float(self._assessment.doubts.doubt[claim]),
            "claim": f"{text} on {output.name}" if named else text,
        }

    def ties(self) -> Iterator[str]:
        tied = np.flatnonzero(self._assessment.doubts.tied)
        if len(tied):
            reps = self._assessment.evidence.reps[tied].min()
            yield (
                f"{listed(self.names(tied))} tie: they agreed in all of at least {reps:,.0f} "
                "replications each."
            )

    def near_ties(self) -> Iterator[str]:
        assessment, spec = self._assessment, self._spec
        evidence, claims = assessment.evidence, assessment.claims
        if assessment.ending or not self.most_doubtful:
            return
        enough = np.clip(
            _NEAR_TIE_BUDGET_SHARE * spec.reps_budget, 3 * spec.initial_reps, _NEAR_TIE_REPS
        )
        reps = claims.sides(assessment.estimates.reps, 0.0).max(axis=0)
        stuck = (
            (reps >= enough)
            & (evidence.error > 0)
            & (assessment.estimates.tolerance[claims.output] == 0)
        )
        stuck &= assessment.doubts.doubt > (assessment.allowance or 1 - spec.confidence)
        if stuck.any():
            claim = int(np.where(stuck, reps, 0).argmax())
            close = np.flatnonzero(stuck & (claims.output == claims.output[claim]))
            output = spec.measures[claims.output[claim]]
            # Wide enough for `guaranteed`, which a tolerance switches on, to end the study soon.
            tolerance = float(f"{abs(evidence.gap[claim]) + 4 * evidence.error[claim]:.2g}")
            whose = "that output's own " if len(spec.measures) > 1 else ""
            yield (
                f"{listed(self.names(close))}: nearly tied"
                f"{' with the limit' if output.limit is not None else ''}"
                f"{f' on {output.name}' if spec.outputs else ''} after {reps[claim]:,.0f} "
                "replications; a true tie would use up the budget. If a difference of "
                f"{tolerance:g} does not matter, set {whose}`tolerance` to it."
            )

    def seeds(self) -> Iterator[str]:
        estimates = self._assessment.estimates
        if estimates.variance.any() or estimates.is_exact.all():
            return
        if estimates.binary.all() and not np.ptp(estimates.mean, axis=1).any():
            yield (
                "Every result so far is the same. The event may be too rare to have happened "
                "yet, or the simulator ignores its seed."
            )
        else:
            yield (
                "Every design has repeated one value in all its replications. The likely cause is "
                "a simulator that ignores its seed."
            )

    def pairing(self) -> Iterator[str]:
        estimates = self._assessment.estimates
        if estimates.anchor is None or estimates.anchor_variance is None:
            return
        variance = estimates.variance[estimates.objectives]
        apart = variance + variance[:, estimates.anchor, None]
        pairs = estimates.reps * ((variance > 0) & (variance[:, estimates.anchor, None] > 0))
        pairs[:, estimates.reps < _REPS_TO_JUDGE_CORRELATION] = 0
        pairs[:, estimates.anchor] = 0
        if pairs.any():
            kept = estimates.anchor_variance[estimates.objectives][pairs > 0] / apart[pairs > 0]
            correlation = 1 - np.average(kept, weights=pairs[pairs > 0])
            if correlation < _USEFUL_CORRELATION:
                yield (
                    "Common random numbers are not paying: results on the same seed show little "
                    f"correlation ({correlation:.2f}). The simulator may ignore its seed, or use "
                    "its random numbers differently in each design. Mend that, or turn "
                    "`common_random_numbers` off."
                )

    def trends(self, drift: Floats) -> Iterator[str]:
        trending = np.flatnonzero(has_trend(self._assessment.estimates, drift).any(axis=0))
        if len(trending):
            yield (
                f"The results of {listed([self._name(int(d)) for d in trending])} show a clear "
                "trend over the replications, so the confidence may not hold. A machine may be "
                "warming up or slowing down, or the simulator may keep state between runs."
            )

    def constant_outputs(self) -> Iterator[str]:
        estimates = self._assessment.estimates
        if self._spec.outputs is None or not estimates.variance.any():
            return
        # One that is the same in all designs, or 0 or 1, may well be waiting for a rare event.
        constant = ~estimates.variance.any(axis=1) & (np.ptp(estimates.mean, axis=1) > 0)
        for index in np.flatnonzero(constant & ~estimates.is_exact & ~estimates.binary):
            yield (
                f"{self._spec.measures[index].name} has never varied within a design. If it "
                "cannot, as a price cannot, mark it `exact = true` to save the replications that "
                "wait for it to."
            )

    def swamping_tolerance(self) -> Iterator[str]:
        """The study's one tolerance is in one unit, which need not be that of every output."""
        spec, estimates = self._spec, self._assessment.estimates
        if len(spec.measures) == 1 or estimates.extremes is None:
            return
        spans = np.ptp(estimates.extremes, axis=(0, 2)).tolist()
        for output, tolerance, span in zip(spec.measures, spec.tolerances, spans, strict=True):
            if output.tolerance is None and tolerance > span > 0:
                yield (
                    f"The study's tolerance of {tolerance:g} exceeds the whole range of "
                    f"{output.name}, which therefore decides nothing. Give that output a "
                    "`tolerance` of its own."
                )
