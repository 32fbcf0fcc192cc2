"""The line of `nextrep.simulators.flow_line`: its exact throughput, and its designs in a list."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from nextrep.bench.models import Normal
from nextrep.bench.problem import Problem
from nextrep.selection.estimates import Floats

Layout = tuple[int, int, int, int, int]  # r1, r2, r3, b2, b3

RELATIVE_NOISE = 0.13  # The simulator's standard deviation over its mean, near the best designs.


def throughput(r1: float, r2: float, r3: float, b2: int, b3: int) -> float:
    """The jobs finished in a unit of time in the long run, from the line's Markov chain.

    A state counts the jobs that wait for the second station, and for the third. A blocked job
    counts as waiting for the next station, though it keeps its place at its own.
    """
    from scipy.linalg import solve_banded  # Slow to import, and few commands need it.

    width = b3 + 2
    second, third = np.divmod(np.arange((b2 + 2) * width), width)
    is_blocked = third > b3
    rates_by_jump = {
        width: r1 * (second + is_blocked <= b2),
        1 - width: r2 * ((second > 0) & ~is_blocked),
        -1: r3 * (third > 0),
    }
    bands = np.zeros((2 * width, len(second)))
    for jump, rates in rates_by_jump.items():
        bands[width - 1 + jump] += rates
        bands[width - 1] -= rates
    # One step of inverse iteration finds the balance, however rare some states are.
    bands[width - 1] -= 1e-11
    chances = solve_banded((width, width - 1), bands, np.ones(len(second)), check_finite=False)
    return float(chances @ rates_by_jump[-1] / chances.sum())


def layouts(total: int) -> list[Layout]:
    """Every way to share `total` between the three rates, and again between the two stations."""
    return [
        (r1, r2, total - r1 - r2, b2, total - b2)
        for r1 in range(1, total - 1)
        for r2 in range(1, total - r1)
        for b2 in range(1, total)
    ]


class NormalLine:
    """A quick stand-in for the simulator: normal outputs round each layout's exact throughput."""

    def __init__(self, total: int) -> None:
        self._total = total

    @property
    def means(self) -> Floats:
        return self._normal.means

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        return self._normal.draw(design, reps, rng)

    @cached_property
    def _normal(self) -> Normal:
        means = np.array([throughput(*layout) for layout in layouts(self._total)])
        return Normal(means, RELATIVE_NOISE * means)


PROBLEMS = (
    Problem(
        "flow-line",
        "3,249 ways to share rates and places between three stations; normal outputs",
        NormalLine(20),
        study={"direction": "max", "tolerance": 0.01},
        tolerance=0.01,
    ),
)
