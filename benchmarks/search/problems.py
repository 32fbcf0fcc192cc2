"""Spaces whose best design is known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from scipy.stats import poisson

import nextrep
from nextrep.bench.flow_line import throughput
from nextrep.simulators import flow_line

Params = Mapping[str, Any]


@dataclass(frozen=True)
class Problem:
    """`study` holds the fields for `select`. `loss` scores an answer: the smaller, the better."""

    simulate: Callable[[Params, int], Any]
    loss: Callable[[Params], float]
    space: dict[str, Any]
    study: dict[str, Any] = field(default_factory=lambda: {"direction": "min"})
    allows: Callable[[Params], bool] = lambda params: True  # The study's `where`, for the peers.

    def select(self, seed: int, **fields: Any) -> nextrep.Result:
        return nextrep.select(self.simulate, space=self.space, seed=seed, **self.study, **fields)

    def answer(self, seed: int, budget: int) -> Params:
        """The design that nextrep selects on a fixed budget."""
        return self.select(seed, stop="budget", max_reps=budget).best


def between(low: float, high: float) -> dict[str, float]:
    return {"low": low, "high": high}


def quick_line(design: Params, seed: int) -> float:
    """`flow_line.simulate`, three times as fast where the stations seldom block one another.

    Each sweep times all jobs at once, given when the last sweep had places come free.
    """
    *rates, b2, b3 = flow_line.layout(design)
    jobs = flow_line.WARM_UP + flow_line.MEASURED
    times = np.random.default_rng(seed).standard_exponential((3, jobs)) / np.array(rates)[:, None]
    work = times.cumsum(axis=1)
    before = work - times
    second, third = np.zeros(b2 + jobs), np.zeros(b3 + jobs)
    for _ in range(8 if min(b2, b3) > 20 else 0):
        first = work[0] + np.maximum.accumulate(np.maximum(second[:jobs] - work[0], 0))
        swept = work[1] + np.maximum.accumulate(
            np.maximum(first - before[1], third[:jobs] - work[1])
        )
        if (swept == second[b2:]).all():
            return flow_line.MEASURED / (third[-1] - third[-1 - flow_line.MEASURED])
        second[b2:] = swept
        third[b3:] = work[2] + np.maximum.accumulate(swept - before[2])
    return flow_line.simulate(design, seed)


LINE = Problem(
    quick_line,
    lambda params: throughput(42, 43, 43, 74, 54) - throughput(*flow_line.layout(params)),
    {"r1": between(1, 126), "r2": between(1, 126), "b2": between(1, 127), "total": 128},
    {"direction": "max", "where": ["r1 + r2 < total"]},
    lambda params: params["r1"] + params["r2"] < params["total"],
)

PERIODS, DEMAND, SETUP, UNIT, HOLDING, SHORTAGE = 30, 25, 32, 3, 1, 5


def inventory(design: Params, seed: int) -> float:
    """The mean cost a period of ordering up to s + gap whenever the stock is at most s."""
    stock = top = design["s"] + design["gap"]
    cost = 0
    for demand in np.random.default_rng(seed).poisson(DEMAND, PERIODS).tolist():
        if stock <= design["s"]:
            cost, stock = cost + SETUP + UNIT * (top - stock), top
        stock -= demand
        cost += max(HOLDING * stock, -SHORTAGE * stock)
    return cost / PERIODS


@cache
def inventory_mean(s: int, gap: int) -> float:
    """The exact mean of `inventory`, from the chances of each fall below the top."""
    fall = np.arange(gap + 100)
    stock, is_low = s + gap - fall, fall >= gap
    demand, chances, cost = poisson.pmf(fall, DEMAND), 1.0 * (fall == 0), 0.0
    for _ in range(PERIODS):
        cost += (chances * is_low) @ (SETUP + UNIT * fall)
        chances = np.where(is_low, 0, chances) + (fall == 0) * chances[is_low].sum()
        chances = np.convolve(chances, demand)[: len(fall)]
        cost += chances @ np.maximum(HOLDING * stock, -SHORTAGE * stock)
    return cost / PERIODS


INVENTORY = Problem(
    inventory,
    lambda params: inventory_mean(params["s"], params["gap"]) - inventory_mean(17, 36),
    {"s": between(1, 100), "gap": between(1, 100)},
)

WELL_DEPTHS = np.array([1, 1.2, 3, 3.2])
WELL_STEEPNESS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
WELL_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def hartmann(params: Params) -> float:
    """Hartmann's function of six params, less its minimum."""
    offsets = np.array([params[f"x{i}"] for i in range(6)]) - WELL_CENTRES
    return float(3.32237 - WELL_DEPTHS @ np.exp(-(WELL_STEEPNESS * offsets**2).sum(axis=1)))


def with_noise(mean: Callable[[Params], float], std: float) -> Callable[[Params, int], float]:
    return lambda design, seed: mean(design) + np.random.default_rng(seed).normal(0, std)


HARTMANN = Problem(
    with_noise(hartmann, 0.5), hartmann, {f"x{i}": between(0.0, 1.0) for i in range(6)}
)

KNOWN = {"flow line": LINE, "inventory": INVENTORY, "Hartmann-6": HARTMANN}
