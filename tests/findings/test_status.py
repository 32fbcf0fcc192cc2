import json

import numpy as np
import pytest
from scipy import stats

from nextrep.findings.status import status
from nextrep.specs import parse_patch
from tests.driving import correlated, counted_values, finish, noise, normal, run_step, start


def warnings(study):
    return " ".join(status(study, "")["warnings"])


def test_figures_that_do_not_exist_yet_are_null():
    study = start()
    run_step(study, normal([0, 0, 0]), max_reps=1)
    document = json.loads(json.dumps(status(study, ""), allow_nan=False))
    assert (document["apcs"], document["selection"], document["forecast"]) == (None, None, None)
    assert [(d["mean"] is None, d["std"]) for d in document["designs"][:2]] == [
        (False, None),
        (True, None),
    ]


def test_moments_and_intervals_are_exact_at_a_billion_plus_or_minus_one():
    study = finish(start(2, direction="max", stop="budget", max_reps=2000), normal([1e9, 1e9]))
    loser = 1 - study.verdict.groups[0][0]
    design, values = status(study, "")["designs"][loser], counted_values(study, loser) - 1e9
    interval = stats.t.interval(0.99, len(values) - 1, values.mean(), stats.sem(values))
    assert design["std"] == pytest.approx(values.std(ddof=1), rel=1e-12)
    assert np.subtract(design["interval"], 1e9) == pytest.approx(interval, abs=3e-7)


def test_named_outputs_are_reported_by_name_in_their_own_sign():
    outputs = [{"name": "profit", "direction": "max"}, {"name": "served", "at_least": 0.9}]
    study = start(goal="best_feasible", outputs=outputs, common_random_numbers=True)
    run_step(study, lambda design, seed: {"profit": design + 1, "served": True})
    design = status(study, "")["designs"][1]
    assert design["mean"] == design["paired_mean"] == {"profit": 2, "served": 1}


def test_only_a_confident_study_says_so():
    sure = status(finish(start(), normal([0, 1, 2])), "")["summary"]
    unsure = status(finish(start(max_reps=40), normal([0, 0, 0])), "")["summary"]
    assert sure.startswith("Confidence reached")
    assert "d0 is the best design" in sure
    assert "budget ran out" in unsure
    assert "99% confidence asked for was not reached" in unsure


def test_the_status_names_the_holdup_and_forecasts_at_the_measured_pace():
    study, simulate, now = start(confidence=1 - 1e-9), normal([0, 0.2, 5]), 0
    for _ in range(10):
        for lease in study.ask(now):
            now += 2 * lease.reps
            study.tell(lease.number, [simulate(lease.design, s) for s in study.seeds(lease)], now)
    document = status(study, "")
    assert set(document["bottlenecks"][0]["designs"]) == {"d0", "d1"}
    assert document["forecast"]["reps"] > 100
    assert document["forecast"]["seconds"] == pytest.approx(2 * document["forecast"]["reps"])


def test_a_near_tie_is_warned_of_early_and_the_suggested_tolerance_ends_it():
    study, simulate = start(confidence=0.9999), normal([0, 0, 2])
    while "tolerance" not in warnings(study):
        assert run_step(study, simulate)
    assert study.total_reps < study.spec.reps_budget / 5
    assert warnings(study).startswith("d0 and d1: nearly tied")
    suggested = float(warnings(study).split("a difference of ")[1].split()[0])
    study.amend(parse_patch({"tolerance": suggested}), 0)
    assert finish(study, simulate).stop_reason == "confidence"


def test_a_simulator_that_ignores_its_seed_is_named_as_the_likely_cause():
    study = start()
    run_step(study, lambda design, seed: design * 1.5)
    assert "ignores its seed" in warnings(study)


def test_pairing_that_does_not_pay_is_warned_of():
    fields = {"common_random_numbers": True, "initial_reps": 100}
    paying, idle = start(**fields), start(**fields)
    run_step(paying, correlated([0, 1, 2]))
    run_step(idle, lambda design, seed: design + noise([seed, design]))
    assert warnings(paying) == ""
    assert "not paying" in warnings(idle)


def test_measured_costs_with_no_seconds_are_warned_of():
    assert "`seconds`" in warnings(finish(start(cost="measured"), normal([0, 1, 2])))
