"""Small versions of the measurements in docs/confidence.md.

Each fails when its sample is too far from the promise to be put down to chance.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from nextrep.bench import Experiment, Mean, Problem, Workers, repeat
from nextrep.bench.baselines import Baseline
from nextrep.bench.problems import CLOSE_PAIR, EV, FAILURES, GG1, LOGNORMAL, SLIPPAGE, SUCCESSES
from nextrep.bench.tapes import Tape

COMMON = {"common_random_numbers": True}
CHANCE = 0.001
Z = stats.norm.isf(CHANCE)


def newsvendor():
    """A tape of profits in which the two best order sizes all but tie, and rows often agree."""
    demand = np.random.default_rng(0).exponential(1.0, 2_000)
    orders = np.array([0.2, 0.4, 0.6, 0.8, 1.0, 1.2])[:, None]
    profits = 2 * np.minimum(orders, demand) - orders
    return Problem("newsvendor", "", Tape(profits), {"direction": "max"}, tolerance=0.03)


def measure(problem, runs, workers=None, **fields):
    return repeat(Experiment(problem, fields, workers), runs, jobs=1)


@cache
def by_default(name):
    problem = {each.name: each for each in (EV, FAILURES, SUCCESSES, LOGNORMAL)}[name]
    return repeat(Experiment(problem, forecasts=True), 40, jobs=1)


def assert_right_in(share, *measured):
    hits, runs = np.sum([results.correct for results in measured], axis=0)
    assert stats.binom.cdf(hits, runs, share) > CHANCE, f"right in {hits} of {runs}"


def log_ratio(first, second):
    """Of two means, with its standard error."""
    error = math.hypot(first.error / first.value, second.error / second.value)
    return Mean(math.log(first.value / second.value), error)


@pytest.mark.parametrize("name", ["ev", "failures", "successes", "lognormal"])
def test_the_default_settings_are_right_as_often_as_they_claim(name):
    assert_right_in(0.98, by_default(name))


def test_without_the_variance_guard_rare_failures_fool_the_stop():
    unguarded = measure(FAILURES, 40, variance_guard=False).correct
    assert stats.binom.cdf(unguarded.hits, unguarded.runs, 0.98) < CHANCE


def test_the_forecast_is_typically_within_a_factor_of_two():
    # About 200 ratios with a spread of e^±1.3 put the median within a factor of 1.5.
    (median,) = by_default("ev").forecast_quantiles([0.5])
    assert 1 / 2 < median < 2


@pytest.mark.parametrize(
    ("problem", "fields"),
    [
        (EV, {}),
        (FAILURES, {}),
        (FAILURES, COMMON),
        (SUCCESSES, {}),
        (LOGNORMAL, {}),
        (SLIPPAGE, {}),
        (CLOSE_PAIR, {}),
        (GG1, COMMON),
        (newsvendor(), COMMON),
    ],
    ids=lambda each: getattr(each, "name", "common" if each else "apart"),
)
def test_the_guaranteed_stop_is_within_the_tolerance_as_often_as_it_claims(problem, fields):
    # The guarantee holds for any step, and a long one makes a run several times quicker.
    results = measure(problem, 30, tolerance=problem.tolerance, step_reps=500, **fields)
    assert results.stop_reasons == {"confidence": 30}
    assert_right_in(0.99, results)


def test_the_guaranteed_stop_needs_fewer_replications_than_kn_plus_plus():
    ratios = []
    for problem, common in ((EV, {}), (SLIPPAGE, {}), (GG1, COMMON)):
        fields = {"tolerance": problem.tolerance, **common}
        baseline = repeat(Baseline("kn++", problem, fields), 10, jobs=1)
        own = measure(problem, 10, **fields, rarest_event=1)  # KN++ waits for no rare loss either.
        ratios.append(log_ratio(own.reps, baseline.reps))
    assert sum(ratio.value for ratio in ratios) < 0


@pytest.mark.parametrize("problem", [GG1, newsvendor()], ids=lambda problem: problem.name)
def test_common_random_numbers_save_four_replications_in_five(problem):
    fields = {"stop": "apcs", "tolerance": problem.tolerance}
    paired = measure(problem, 25, **fields, **COMMON)
    saving = log_ratio(measure(problem, 25, **fields, rule="two-step").reps, paired.reps)
    assert saving.value > max(math.log(5) - Z * saving.error, Z * saving.error)
    assert_right_in(0.98, paired)


def test_heeding_costs_saves_a_fifth():
    dear = replace(GG1, costs=[10] + [1] * 9)
    aware, blind = (measure(dear, 40, rule=rule).outcomes for rule in ("auto", "two-step"))
    # Both rules meet the same luck in a run, so the runs are compared in pairs.
    saving = Mean.of([math.log(b.cost / a.cost) for a, b in zip(aware, blind, strict=True)])
    assert saving.value > max(-math.log(0.8) - Z * saving.error, 0)


@pytest.mark.parametrize(("count", "speed_up"), [(8, 7), (32, 24), (128, 60)])
def test_many_workers_are_faster_and_no_less_right(count, speed_up):
    alone = by_default("ev").outcomes[:12]
    together = measure(EV, 12, Workers(count, slow_high=("d2",)))
    surplus = Mean.of(
        [
            one.time - speed_up * many.time
            for one, many in zip(alone, together.outcomes, strict=True)
        ]
    )
    assert surplus.value > -stats.t.isf(CHANCE, 11) * surplus.error
    assert_right_in(0.98, together)
