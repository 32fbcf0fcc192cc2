"""Problems in which the design that usually looks best is now and then very dear."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from nextrep.bench.models import Formula, Normal, WithLosses
from nextrep.bench.problem import Problem
from nextrep.selection.estimates import Floats

_COMMON = {"common_random_numbers": True}


def _loss(percent: int) -> WithLosses:
    """A safe design, and a risky one that is 3 cheaper but for a loss worth 10 on average."""
    return WithLosses(Normal([103, 100], 1), [0, percent / 100], 1000 / percent)


def _stock(price_noise: float) -> Formula:
    """The price of a stock q, and 200 for each unit by which a N(100, 20²) demand exceeds it."""
    stock = np.arange(130, 161, 10)
    z = (stock - 100) / 20
    mean_shortage = 20 * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z))

    def draw(design: int, reps: int, rng: Generator) -> Floats:
        shortage = np.maximum(rng.normal(100, 20, reps) - stock[design], 0)
        costs: Floats = stock[design] * rng.normal(1, price_noise, reps) + 200 * shortage
        return costs

    return Formula(stock + 200 * mean_shortage, draw)


def _two_lognormals(design: int, reps: int, rng: Generator) -> Floats:
    mean, sigma = ((1.0, 0.25), (1.3, 1.5))[design]
    return mean * rng.lognormal(-(sigma**2) / 2, sigma, reps)


def _two_outages(design: int, reps: int, rng: Generator) -> Floats:
    chance, length = ((0.5, 10), (0.03, 500))[design]
    return (rng.random(reps) < chance) * rng.exponential(length, reps)


PROBLEMS = (
    *(
        Problem(
            f"loss-{percent}",
            f"a safe design, and one with a loss in {percent}% of runs",
            _loss(percent),
            {"tolerance": 0.5},
        )
        for percent in (1, 2, 5)
    ),
    Problem(
        "loss-5-common", "as loss-5, on common numbers", _loss(5), {"tolerance": 0.5} | _COMMON
    ),
    Problem("stock", "4 stock levels, with dear shortages", _stock(0), {"tolerance": 5} | _COMMON),
    Problem(
        "stock-noisy", "as stock, with a noisy price", _stock(0.02), {"tolerance": 5} | _COMMON
    ),
    Problem(
        "shared-loss",
        "a safe design, and two that share a loss in 3% of runs",
        WithLosses(Normal([103, 100, 101], 1), [0, 0.03, 0.03], 300),
        {"tolerance": 0.5} | _COMMON,
    ),
    Problem(
        "nine-losses",
        "a safe design, and nine with a loss in 1% of runs",
        WithLosses(Normal([103] + [100] * 9, 1), [0] + [0.01] * 9, 1000),
        {"tolerance": 0.5},
    ),
    Problem(
        "long-tail",
        "2 lognormal designs; the worse has the lower median",
        Formula([1.0, 1.3], _two_lognormals),
        {"tolerance": 0.1},
    ),
    Problem(
        "outages",
        "short outages in 50% of runs, or long ones in 3%",
        Formula([5, 15], _two_outages),
        {"tolerance": 1},
    ),
)
