"""Problems that are changed after their first end, or that ask in percentages and shares."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri

from nextrep.bench.models import Formula, Normal
from nextrep.bench.problem import Problem
from nextrep.selection.estimates import Floats

_TEN = np.arange(1, 11)
# Each design's wait has σ 1, and stays under 10 on this share of days. The cheapest miss 0.95.
_ON_TIME = np.array([0.90, 0.939, 0.961, 0.99])
_WAITS = 10 - ndtri(_ON_TIME)


def _cost_and_wait(design: int, reps: int, rng: Generator) -> Floats:
    return rng.normal([100 + 10 * design, _WAITS[design]], [5, 1], (reps, 2))


PROBLEMS = (
    Problem(
        "best-added",
        "4 normal designs, σ 4, then one that is 1 better than all",
        Normal([1, 1, 1, 1, 0], 4),
        {"tolerance": 0.99},
        held_back=1,
    ),
    Problem(
        "leader-retired",
        "5 normal designs, σ 4: once the leader is retired, 3 are 1 behind the next",
        Normal([0, 1, 2, 2, 2], 4),
        {"tolerance": 0.99},
        retires_leader=True,
    ),
    Problem(
        "worse-added",
        "as ev, then a design of mean 10",
        Normal([*_TEN, 10], 10),
        tolerance=0.5,
        held_back=1,
    ),
    Problem(
        "percent",
        "a design of mean 100 and 4 that are 1.01% worse, σ 4",
        Normal([100] + [101.01] * 4, 4),
        {"tolerance": "1%"},
    ),
    Problem(
        "on-time",
        "the cheapest of 4 whose wait is under 10 on 95% of days",
        Formula(np.column_stack((100 + 10 * np.arange(4), ndtr(10 - _WAITS))), _cost_and_wait),
        {
            "goal": "best_feasible",
            "outputs": [
                {"name": "cost", "direction": "min", "tolerance": 1},
                {"name": "wait", "at_most": 10, "share": 0.95, "tolerance": 0.01},
            ],
        },
    ),
)
