"""The goal `pareto`."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from nextrep.selection.claims import Claims
from nextrep.selection.estimates import Estimates, Flags, Floats, Ints, score
from nextrep.selection.goals.base import Goal, Selection, Shape

#: Every design is compared with every other, so the work grows as their square.
MAX_DESIGNS = 2_000


@dataclass(frozen=True)
class Pareto(Goal):
    """The designs that no other matches on every output and beats on one."""

    kind = "pareto"

    def select(self, estimates: Estimates) -> Selection:
        dominates = dominance(estimates.mean)
        on_front = dominates.sum(axis=0) == 0
        if estimates.tolerance.any():
            # Along a chain of dominators the tolerances would add up.
            dominates &= on_front[:, None]
        front, rest = np.flatnonzero(on_front), np.flatnonzero(~on_front)
        claims = (_undominated(estimates, front), _dominated(estimates, rest, dominates))
        return Selection([front.tolist()], Claims.joined(claims))

    def misfit(self, shape: Shape) -> str | None:
        if shape.objectives < 2 or shape.limits:
            return (
                "`pareto` takes two or more `outputs`, each with a direction and none with a "
                "limit; for one direction use `best`, or `best_feasible` with limits"
            )
        if shape.designs > MAX_DESIGNS:
            return f"`pareto` takes at most {MAX_DESIGNS:,} designs, not {shape.designs:,}"
        return None


def dominance(mean: Floats) -> Flags:
    """Whether design i dominates design j, at [i, j]. `mean` is by output, then design."""
    no_worse = np.ones((mean.shape[1],) * 2, dtype=bool)
    for values in mean:
        no_worse &= values[:, None] <= values
    return no_worse & ~no_worse.T


def _scores(estimates: Estimates, output: int, better: Ints, worse: Ints) -> tuple[Floats, Flags]:
    """How safe "better beats worse" looks, and where it is an equality with no spread."""
    mean, noise = estimates.mean[output], estimates.comparison_noise[output]
    gap = estimates.tolerance[output] - mean[better] + mean[worse]
    spread = noise[better] + noise[worse]
    return score(gap, spread, estimates.is_exact[output]), (gap == 0) & (spread == 0)


def _undominated(estimates: Estimates, front: Ints) -> Claims:
    """Each design of the front beats each other design, on the output where that is safest."""
    rows, worse = np.nonzero(front[:, None] != np.arange(estimates.designs))
    better = front[rows]
    safest, output = np.full(len(better), -np.inf), np.zeros(len(better), np.int64)
    for candidate in range(len(estimates.mean)):
        scores, _ = _scores(estimates, candidate, better, worse)
        output[scores > safest] = candidate
        safest = np.maximum(safest, scores)
    return Claims.of(better, worse, output, estimates.tolerance[output])


def _dominated(estimates: Estimates, rest: Ints, dominates: Flags) -> Claims:
    """Each other design is matched on every output by the safest of its dominators."""
    outputs = np.arange(len(estimates.mean))
    everyone = np.arange(estimates.designs)[:, None]
    risk = np.where(dominates[:, rest], 0.0, np.inf)
    for output in outputs.tolist():
        scores, equal = _scores(estimates, output, everyone, rest)
        risk += np.where(equal, 0.0, ndtr(-scores))
    dominator = risk.argmin(axis=0)
    return Claims.of(dominator[:, None], rest[:, None], outputs, estimates.tolerance, weak=True)
