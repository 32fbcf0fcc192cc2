"""The goal `best_feasible`."""

from dataclasses import dataclass

import numpy as np

from nextrep.selection.claims import ZERO, Claims
from nextrep.selection.estimates import Estimates, Floats, Ints, score
from nextrep.selection.goals.base import Goal, Selection, Shape


@dataclass(frozen=True)
class BestFeasible(Goal):
    """The best design among those that meet every limit, or none if none does.

    The winner is claimed to meet each limit. Every other design is ruled out on one ground, the
    safest: the winner beats it, or it misses a limit.
    """

    kind = "best_feasible"

    def select(self, estimates: Estimates) -> Selection:
        objective, limited = estimates.objectives[0], estimates.constraints
        limit, tolerance = estimates.limit, estimates.tolerance
        mean, noise = estimates.mean[objective], estimates.comparison_noise[objective]
        missed, miss_score = _clearest_miss(estimates)
        misses = Claims.of(
            ZERO, np.arange(estimates.designs), missed, tolerance[missed] - limit[missed]
        )

        feasible = (estimates.mean[limited] <= limit[limited, None]).all(axis=0)
        if not feasible.any():
            return Selection([[]], misses)

        best = int(np.where(feasible, mean, np.inf).argmin())
        others = np.arange(estimates.designs) != best
        lead = mean - mean[best] + tolerance[objective]
        beaten = score(lead, noise + noise[best], estimates.is_exact[objective]) >= miss_score
        claims = (
            Claims.of(best, ZERO, limited, limit[limited] + tolerance[limited], weak=True),
            Claims.of(best, np.flatnonzero(others & beaten), objective, tolerance[objective]),
            misses.take(others & ~beaten),
        )
        return Selection([[best]], Claims.joined(claims))

    def misfit(self, shape: Shape) -> str | None:
        if shape.objectives == 1 and shape.limits:
            return None
        return (
            "`best_feasible` takes `outputs`: one with a direction, and one or more with a limit "
            "(`at_least` or `at_most`); with no limit use `best` or `pareto`"
        )


def _clearest_miss(estimates: Estimates) -> tuple[Ints, Floats]:
    """For each design, the limit that it most surely misses, and how surely."""
    limited = estimates.constraints
    excess = estimates.mean[limited] - (estimates.limit - estimates.tolerance)[limited, None]
    noise = estimates.variance[limited] / estimates.reps
    scores = score(excess, noise, estimates.is_exact[limited, None])
    scores[(excess == 0) & (noise == 0)] = -np.inf  # A mean that sits on its limit meets it.
    return limited[scores.argmax(axis=0)], scores.max(axis=0)
