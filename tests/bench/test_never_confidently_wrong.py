"""Small versions of the measurements of rare and awkward outputs in docs/confidence.md.

The promises hold for any step, and a long one makes a run several times quicker.
"""

import pytest
from scipy import stats

from nextrep.bench import Experiment, Mean, repeat
from nextrep.bench.awkward import FAMILIES
from nextrep.bench.catalog import CATALOG
from nextrep.bench.losses import PROBLEMS as LOSSES
from nextrep.bench.streams import Streams

CHANCE = 0.001


def measure(name, runs, **fields):
    return repeat(Experiment(CATALOG[name], fields), runs, jobs=1)


def assert_at_most(rate, hits, runs):
    assert stats.binom.sf(hits - 1, runs, rate) > CHANCE, f"{hits} of {runs}"


@pytest.mark.parametrize("name", [p.name for p in LOSSES] + [family[0] for family in FAMILIES])
def test_a_problems_stated_means_are_those_of_its_draws(name):
    model, reps = CATALOG[name].model, 200_000
    streams = Streams(model, seed=1, common=False)
    for design, mean in enumerate(model.means):
        errors = (streams.rows(design, 0, reps) - mean).ravel()
        assert abs(errors.mean()) < 5 * errors.std() / reps**0.5


@pytest.mark.parametrize("name", [problem.name for problem in LOSSES])
@pytest.mark.parametrize(
    ("fields", "rate"),
    [({}, 0.01), ({"stop": "apcs", "rarest_event": 100}, 0.03)],
    ids=["guaranteed", "apcs"],
)
def test_a_rare_loss_does_not_fool_a_study_that_waits_for_it(name, fields, rate):
    step = 2000 if name == "nine-losses" else 400
    assert_at_most(rate, *measure(name, 15, step_reps=step, **fields).confidently_wrong)


def test_a_study_that_does_not_wait_is_fooled():
    wrong = measure("loss-1", 15, rarest_event=1, step_reps=400).confidently_wrong
    assert stats.binom.sf(wrong.hits - 1, wrong.runs, 0.01) < CHANCE


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("fill-rate", {"step_reps": 400}),
        ("rare-failures", {"step_reps": 2000}),
        ("close-failures", {"step_reps": 400, "tolerance": 0.005}),
    ],
)
def test_limits_and_rare_failures_do_not_fool_the_guarantee(name, fields):
    results = measure(name, 20, **fields)
    assert results.stop_reasons == {"confidence": 20}
    assert_at_most(0.01, *results.confidently_wrong)


def test_close_failure_rates_on_common_numbers_are_seldom_called_a_tie():
    assert_at_most(0.02, measure("close-failures", 40, step_reps=100).stop_reasons["tie"], 40)


@pytest.mark.parametrize(("designs", "runs"), [(2, 100), (10, 60), (50, 30), (1000, 5)])
def test_the_winners_interval_holds_its_mean(designs, runs):
    fields = {"stop": "budget", "max_reps": 20 * designs, "confidence": 0.95}
    covered = measure(f"crowd-{designs}", runs, **fields).covered
    assert_at_most(0.05, runs - covered.hits, runs)


def test_one_noisy_design_does_not_make_its_quiet_rivals_dear():
    guarded, bare = (measure("one-noisy", 20, variance_guard=on).outcomes for on in (True, False))
    excess = Mean.of([a.reps - 1.5 * b.reps for a, b in zip(guarded, bare, strict=True)])
    assert excess.value < stats.t.isf(CHANCE, 19) * excess.error
