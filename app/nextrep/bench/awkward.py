"""Problems whose outputs are far from normal, or far apart in their scales."""

import numpy as np
from numpy.random import Generator

from nextrep.bench.models import Bernoulli, Beside, Formula, Model, Normal, WithLosses
from nextrep.bench.problem import Problem
from nextrep.selection.estimates import Floats

_RUNGS = np.arange(4)
_PARETO_SHAPE = 2.2
_RATES = 0.2 + 0.15 * _RUNGS
_SHARES = 0.02 + 0.02 * _RUNGS


def _heavy_tail(design: int, reps: int, rng: Generator) -> Floats:
    return (1 + 0.4 * design) * (_PARETO_SHAPE - 1) * rng.pareto(_PARETO_SHAPE, reps)


def _zero_inflated(design: int, reps: int, rng: Generator) -> Floats:
    """Each worse design has its events less often, so that it tends to look better at first."""
    chance = 0.2 / (1 + design)
    return (rng.random(reps) < chance) * rng.exponential((1 + design) / chance, reps)


def _counts(design: int, reps: int, rng: Generator) -> Floats:
    arrivals = rng.exponential(size=(reps, 12)).cumsum(axis=1)
    counts: Floats = (arrivals < _RATES[design]).sum(axis=1, dtype=float)
    return counts


def _shares(design: int, reps: int, rng: Generator) -> Floats:
    """Beta(a, 1), which piles up at 0 and has the mean a/(a + 1)."""
    shares: Floats = rng.random(reps) ** (1 / _SHARES[design] - 1)
    return shares


def _family(name: str, about: str, model: Model, tolerance: float) -> list[Problem]:
    """Four designs with one awkward output, and the same with a second output for each goal.

    The second output is the first in reverse order of the designs, so that the two conflict.
    """
    last = len(model.means) - 1
    mirror = Formula(model.means[::-1], lambda design, *rest: model.draw(last - design, *rest))
    limit = float(model.means[1:3].mean())
    first = {"name": "first", "direction": "min", "tolerance": tolerance}
    seconds: dict[str, dict[str, object]] = {
        "pareto": {"direction": "min"},
        "best_feasible": {"at_most": limit},
    }
    problems = [Problem(name, about, model, {"tolerance": tolerance})]
    for goal, role in seconds.items():
        outputs = [first, {"name": "second", "tolerance": tolerance, **role}]
        study = {"goal": goal, "outputs": outputs}
        title = f"{name}-{goal.removeprefix('best_')}"
        problems.append(Problem(title, f"as {name}, for {goal}", Beside(model, mirror), study))
    return problems


#: Four designs each, with a tolerance of about half the smallest gap.
FAMILIES = (
    (
        "rare-losses",
        "the cheaper a design usually is, the more it loses in 2% of runs",
        WithLosses(Normal(103 - _RUNGS, 1), 0.02, 200 * _RUNGS),
        1.5,
    ),
    ("heavy-tails", "Pareto tails of index 2.2", Formula(1 + 0.4 * _RUNGS, _heavy_tail), 0.2),
    ("mostly-zero", "0 in 80% to 95% of runs", Formula(1 + _RUNGS, _zero_inflated), 0.5),
    ("counts", "Poisson counts of mean 0.2 … 0.65", Formula(_RATES, _counts), 0.075),
    ("shares", "shares that pile up at 0", Formula(_SHARES, _shares), 0.01),
    ("uneven", "σ from 0.01 to 10", Normal(_RUNGS, [10, 0.01, 3, 0.1]), 0.5),
    ("tiny", "means and σ near 1e-140", Normal(1e-140 * _RUNGS, 2e-140), 5e-141),
    ("huge", "means and σ near 1e140", Normal(1e140 * _RUNGS, 2e140), 5e139),
    ("offset", "gaps of 0.001 at 1e9", Normal(1e9 + 1e-3 * _RUNGS, 2e-3), 5e-4),
)

FILL_RATE = Problem(
    "fill-rate",
    "a cheap design that misses its limit; the tolerance is in money",
    Normal([[100, 0.90], [150, 0.97]], [10, 0.2]),
    {
        "goal": "best_feasible",
        "outputs": [{"name": "cost", "direction": "min"}, {"name": "fill", "at_least": 0.95}],
        "tolerance": 5,
    },
)
RARE_FAILURES = Problem(
    "rare-failures",
    "failure rates 0.001 and 0.0001",
    Bernoulli([0.001, 0.0001]),
    {"tolerance": 0.0002},
)
CLOSE_FAILURES = Problem(
    "close-failures",
    "failure rates 0.03 and 0.02, on common numbers",
    Bernoulli([0.03, 0.02]),
    {"common_random_numbers": True},
    tolerance=0.005,
)
ONE_NOISY = Problem(
    "one-noisy",
    "a best design of σ 10, and 19 of σ 0.1 that are 3 to 5 behind",
    Normal([0, *np.linspace(3, 5, 19)], [10] + [0.1] * 19),
)
FIXED_PRICE = Problem(
    "fixed-price",
    "6 designs that trade an exact price against a noisy wait",
    Normal(np.column_stack((10 * np.arange(1, 7), 12 - 2 * np.arange(6))), [0, 2]),
    {
        "goal": "pareto",
        "outputs": [
            {"name": "price", "direction": "min", "exact": True},
            {"name": "wait", "direction": "min", "tolerance": 0.5},
        ],
    },
)
#: The winner's mean is at its most flattering where all are much alike.
CROWDS = tuple(
    Problem(f"crowd-{k}", f"{k:,} normal designs within 0.1 σ", Normal(np.linspace(0, 0.1, k), 1))
    for k in (2, 10, 50, 1000)
)

PROBLEMS = (
    *(problem for family in FAMILIES for problem in _family(*family)),
    *(FILL_RATE, RARE_FAILURES, CLOSE_FAILURES, ONE_NOISY, FIXED_PRICE, *CROWDS),
)
