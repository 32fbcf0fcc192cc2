"""Small versions of the measurements of studies that change, in docs/confidence.md."""

import numpy as np
import pytest
from scipy import stats

from nextrep.bench import Experiment, repeat
from nextrep.bench.catalog import CATALOG

CHANCE = 0.001


def measure(name, runs, **fields):
    return repeat(Experiment(CATALOG[name], fields), runs, jobs=1)


@pytest.mark.parametrize("name", ["best-added", "leader-retired", "percent", "on-time"])
def test_the_guarantee_survives_changes_percentages_and_shares(name):
    # The guarantee holds for any step, and a long one makes a run several times quicker.
    results = measure(name, 30, step_reps=400)
    assert results.stop_reasons == {"confidence": 30}
    assert stats.binom.cdf(*results.correct, 0.99) > CHANCE


def test_a_clearly_worse_design_typically_costs_under_a_tenth_of_the_study():
    outcomes = measure("worse-added", 12).outcomes
    cheap = np.sum([run.reps - run.first_reps <= run.first_reps / 10 for run in outcomes])
    assert stats.binom.cdf(cheap, 12, 0.5) > CHANCE
