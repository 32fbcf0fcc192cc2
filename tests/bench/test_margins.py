"""The margins hold about as often as they claim, on problems whose truth is known."""

import pytest
from scipy import stats

from nextrep.bench import repeat
from nextrep.bench.catalog import CATALOG
from nextrep.bench.experiment import Experiment

RUNS = 120


@pytest.mark.parametrize(("stop", "within_holds"), [("budget", 0.92), ("guaranteed", 0.95)])
def test_the_best_is_on_the_shortlist_and_within_holds(stop, within_holds):
    fields = {"stop": stop, "max_reps": 300, "step_reps": 50, "confidence": 0.95}
    margins = repeat(Experiment(CATALOG["ev"], fields), runs=RUNS, seed=1, jobs=1).margins

    # A method that meets its target fails each of these once in a thousand seeds.
    assert sum(run.has_the_best for run in margins) >= stats.binom.ppf(0.001, RUNS, 0.95)
    assert sum(run.within_holds for run in margins) >= stats.binom.ppf(0.001, RUNS, within_holds)
    assert stop == "guaranteed" or sum(run.shortlisted for run in margins) / RUNS < 1.3 * 5.0
