"""Results that have not varied yet are not taken for constants sooner than they deserve."""

import math

import pytest

from nextrep import InvalidInputError
from nextrep.findings.status import status
from tests.driving import finish, noise, run_step, start

PRICE = {"name": "price", "direction": "min"}
WAIT = {"name": "wait", "direction": "min", "tolerance": 0.5}


def priced(design, seed):
    return {"price": 10.1 * (design + 1), "wait": 20 - 10 * design + noise(seed)}


@pytest.mark.parametrize("stop", ["guaranteed", "apcs"])
@pytest.mark.parametrize(("value", "direction"), [(0, "min"), (1, "max")])
def test_no_event_at_all_shows_a_tolerance_only_once_that_rate_would_have_shown(
    stop, value, direction
):
    study = start(2, tolerance=0.001, stop=stop, direction=direction, step_reps=500)
    finish(study, lambda design, seed: value)
    assert study.stop_reason == "confidence"
    assert 0.999 ** study.tallies.counted.min() <= 0.01


def test_a_limit_on_a_rate_is_not_met_by_a_short_run_of_zeros():
    outputs = [PRICE | {"exact": True}, {"name": "failed", "at_most": 0.001}]
    study = start(2, outputs=outputs, goal="best_feasible", step_reps=500)
    finish(study, lambda design, seed: {"price": design, "failed": 0})
    assert 0.999 ** study.tallies.counted[0] <= 0.01


def test_the_size_of_an_event_in_another_design_sets_the_wait():
    study = start(3, tolerance=0.1, step_reps=500)
    finish(study, lambda design, seed: 100.0 * (design == 2 and seed % 2))
    assert study.tallies.counted[:2].min() >= 100 / 0.1 * math.log(2 / 0.01)


def test_designs_that_vary_but_agree_are_a_tie_only_after_a_long_run():
    study = finish(start(2, common_random_numbers=True), lambda design, seed: noise(seed))
    assert study.stop_reason == "tie"
    assert study.tallies.counted.min() >= 200 * math.log(100)


@pytest.mark.parametrize("common", [False, True])
def test_an_exact_price_adds_nothing_to_what_the_noisy_output_needs(common):
    fields = {"rarest_event": 1, "common_random_numbers": common}

    def simulate(design, seed):
        return priced(design, [seed, design])

    marked = start(3, outputs=[PRICE | {"exact": True}, WAIT], goal="pareto", **fields)
    alone = start(3, outputs=[WAIT], goal="ranking", **fields)
    finish(marked, simulate)
    finish(alone, lambda design, seed: simulate(design, seed)["wait"])
    assert (marked.stop_reason, marked.verdict.groups) == ("confidence", [[0, 1, 2]])
    assert marked.total_reps == alone.total_reps


def test_an_output_that_never_varies_gets_the_advice_to_mark_it():
    study = start(3, outputs=[PRICE, WAIT], goal="pareto")
    run_step(study, priced)
    [warning] = status(study, "")["warnings"]
    assert "price has never varied" in warning
    assert "`exact = true`" in warning


def test_a_second_value_of_an_exact_output_is_refused_by_name():
    study = start(3, outputs=[PRICE | {"exact": True}, WAIT], goal="pareto")
    first, *_, second = (study.ask(0, max_reps=1)[0] for _ in range(4))
    study.tell(second.number, [{"price": 5, "wait": 1}], 0)
    with pytest.raises(InvalidInputError, match=r"values\[0\].price: is 6, but `price` is marked"):
        study.tell(first.number, [{"price": 6, "wait": 1}], 0)


@pytest.mark.parametrize("fields", [{}, {"tolerance": 1e-201}, {"common_random_numbers": True}])
def test_results_too_small_to_have_a_variance_are_not_taken_for_constants(fields):
    study = start(2, max_reps=4000, step_reps=1000, **fields)
    finish(study, lambda design, seed: 1e-200 * noise([seed, design]))
    assert study.stop_reason == "budget"
    assert "too little to judge" in " ".join(status(study, "")["warnings"])
