"""The doubts read the other way: how good the answer is, at the confidence asked for.

The stop asks how sure a claim with a given margin is. This module asks which margin is sure
enough, of the same evidence, so that the two never disagree.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nextrep.selection.claims import ZERO, Claims
from nextrep.selection.differences import Contest, Differences
from nextrep.selection.estimates import Estimates, Flags, Floats, Ints
from nextrep.selection.evidence.paired import Reader
from nextrep.selection.goals import Best, BestFeasible, Goal, Selection, Shape
from nextrep.selection.judge import Assessment, Judge

# `within` is found to this share of itself, and errs on the safe side.
_PRECISION = 1e-4
# The search for it stops following doubts that together take this share of the risk.
_NEGLIGIBLE = 1e-4
_MOST_HALVINGS = 60


class Margins(NamedTuple):
    """What an assessment says beyond its selection. What does not apply is None.

    Attributes:
        order: All the designs, best first.
        is_open: By design: whether it may be the best; for other goals, whether its place may move.
        within: The leader is at most this much worse than the true best; infinite if unknown.
        behind: Each design less the leader. NaN for one that is ruled out by a limit.
        versus_baseline: Each design less the baseline.
    """

    order: Ints
    is_open: Flags
    within: float | None = None
    behind: Differences | None = None
    versus_baseline: Differences | None = None


@dataclass(frozen=True)
class _Against(Goal):
    """Claims that one design beats each other one, then that each design misses each limit."""

    kind = "against"
    design: int

    def select(self, estimates: Estimates) -> Selection:
        everyone, limited = np.arange(estimates.designs), estimates.constraints[:, None]
        beats = Claims.of(self.design, np.delete(everyone, self.design), estimates.objectives[0], 0)
        misses = Claims.of(
            ZERO, everyone, limited, (estimates.tolerance - estimates.limit)[limited]
        )
        return Selection([[self.design]], Claims.joined((beats, misses)))

    def misfit(self, shape: Shape) -> str | None:
        return None


class MarginReader:
    """Reads the margins of an `assessment`.

    Args:
        side_judge: Weighs the pairs that the assessment has no claim about. It may be kept from
            one assessment to the next, so that their results are not read again.
        read: As for `Judge.assess`.
    """

    def __init__(self, assessment: Assessment, side_judge: Judge, read: Reader | None) -> None:
        self._assessment, self._side_judge, self._read = assessment, side_judge, read
        self._method, self._estimates = assessment.method, assessment.estimates
        self._is_guaranteed = assessment.method.stop == "guaranteed"
        self._risk = 1 - assessment.method.confidence
        #: The chance that one end of one interval may be wrong.
        self._level = assessment.allowance or self._risk / (assessment.estimates.designs - 1)

    def margins(self, baseline: int | None = None) -> Margins:
        first, goal = self._assessment.groups[0], self._method.goal
        has_leader = bool(first) and isinstance(goal, Best | BestFeasible)
        margins = self._of_leader(first[0]) if has_leader else self._of_places()
        if baseline is None or len(self._estimates.objectives) > 1:
            return margins
        if margins.behind is None:
            return margins._replace(versus_baseline=self.versus(baseline))
        if baseline == first[0] and not len(self._estimates.constraints):
            return margins._replace(versus_baseline=margins.behind)
        versus, (_, low, high) = self.versus(baseline), margins.behind
        if not math.isnan(low[baseline]):  # One pair has one interval, whichever way it is read.
            versus.low[first[0]], versus.high[first[0]] = -high[baseline], -low[baseline]
        return margins._replace(versus_baseline=versus)

    def versus(self, design: int) -> Differences:
        """Each design less this one."""
        return Contest(self._weigh_against(design), design, self._level).differences(self._level)

    def _weigh_against(self, design: int) -> Assessment:
        self._side_judge.method = replace(self._method, goal=_Against(design))
        return self._side_judge.assess(replace(self._estimates, relative=None), self._read)

    def _of_places(self) -> Margins:
        """A design's place is open while a claim about it is."""
        assessment = self._assessment
        standing = assessment.claims.take(~self._may_drop(assessment.doubts.doubt, self._risk))
        is_open = np.zeros(self._estimates.designs + 1, bool)
        is_open[standing.better] = is_open[standing.worse] = True
        return Margins(self._order(), is_open[:ZERO])

    def _of_leader(self, leader: int) -> Margins:
        assessment, designs = self._assessment, self._estimates.designs
        has_every_pair = isinstance(self._method.goal, Best) and self._estimates.relative is None
        weighed = assessment if has_every_pair else self._weigh_against(leader)
        contest = Contest(weighed, leader, self._level)
        rivals, beaten = contest.rivals, contest.doubts().doubt
        misses = _doubts_of_missing(weighed)[rivals]

        # A leader that may yet miss a limit rules nobody out.
        on_limits = assessment.doubts.doubt[assessment.claims.worse == ZERO]
        risk = self._risk - (0.0 if self._is_guaranteed else on_limits.sum())
        is_feasible = bool(self._may_drop(on_limits, self._risk).all())
        if is_feasible:
            is_out = self._may_drop(np.minimum(beaten, misses), risk)
        else:
            is_out = self._may_drop(misses, self._risk)
        is_open = np.ones(designs, bool)
        is_open[rivals[is_out]] = False

        # Any design of the shortlist might have been the leader, so the risk is split among all.
        level = self._level if self._is_guaranteed else self._level / is_open.sum()
        behind = contest.differences(level)
        if not is_feasible:
            within = math.inf
        elif self._is_guaranteed:
            within = -float(behind.low[rivals[~is_out]].min(initial=0.0))
        else:
            within = _least_margin(contest, misses, risk)
        shown = self._tolerance_shown(leader)
        within = min(within, shown) + 0.0

        # No lower end may claim less than the shortlist and the stop have shown.
        np.maximum(behind.low, np.where(is_open, 0.0 - shown, 0.0), out=behind.low)
        np.minimum(behind.low, behind.estimate, out=behind.low)
        is_infeasible = is_out & ((misses < beaten) | (not is_feasible))
        for column in behind:
            column[rivals[is_infeasible]] = np.nan
        return Margins(self._order(), is_open, within, behind)

    def _may_drop(self, doubt: Floats, risk: float) -> Flags:
        """The claims that can all be taken as true: the least doubtful that fit in the risk."""
        if self._is_guaranteed:
            return doubt <= self._level
        order, fits = doubt.argsort(kind="stable"), np.empty(len(doubt), bool)
        fits[order] = doubt[order].cumsum() <= risk
        return fits

    def _tolerance_shown(self, leader: int) -> float:
        """The tolerance in units if the stop's own doubts have met the confidence, or infinity."""
        assessment, estimates = self._assessment, self._estimates
        sure = assessment.guaranteed_confidence if self._is_guaranteed else assessment.apcs
        if not assessment.ending and (sure or 0.0) < self._method.confidence:
            return math.inf
        objective = estimates.objectives[0]
        if estimates.relative is not None and estimates.relative[objective]:
            return float(estimates.relative[objective] * abs(estimates.mean[objective, leader]))
        return float(estimates.tolerance[objective])

    def _order(self) -> Ints:
        """By the first objective: the first group, those that meet every limit, then the rest."""
        estimates, limited = self._estimates, self._estimates.constraints
        misses = (estimates.mean[limited] > estimates.limit[limited, None]).any(axis=0)
        is_later = np.ones(estimates.designs, bool)
        is_later[self._assessment.groups[0]] = False
        return np.lexsort((estimates.mean[estimates.objectives[0]], misses, is_later))


def _doubts_of_missing(weighed: Assessment) -> Floats:
    """By design: the doubt that it misses a limit, on the one that it most surely misses."""
    is_miss = weighed.claims.better == ZERO
    doubt = np.ones(weighed.estimates.designs)
    np.minimum.at(doubt, weighed.claims.worse[is_miss], weighed.doubts.doubt[is_miss])
    return doubt


def _least_margin(contest: Contest, misses: Floats, risk: float) -> float:
    """The least margin at which the rivals' doubts sum to at most `risk`.

    A rival's doubt is never more than that of its missing a limit, in `misses`.
    """

    def doubts(margin: float, among: Ints) -> Floats:
        return np.minimum(contest.t_doubts_at(margin, among), misses[among])

    among = np.arange(len(misses))
    if doubts(0.0, among).sum() <= risk:
        return 0.0
    # A rival with no spread yet keeps its doubt at any margin.
    is_held = contest.doubts().held
    risk -= np.minimum(misses[is_held], 0.5).sum()
    among = among[~is_held]
    if risk <= 0:
        return math.inf
    low, high = 0.0, -float(contest.ends(risk / len(among))[0][among].min(initial=0.0))
    least = _NEGLIGIBLE * risk / len(among)
    for _ in range(_MOST_HALVINGS):
        if high - low <= _PRECISION * high:
            break
        doubt = doubts(middle := (low + high) / 2, among)
        if doubt.sum() <= risk:
            high = middle
        else:
            low, risk, among = middle, risk - doubt[doubt < least].sum(), among[doubt >= least]
    return high
