"""A study waits for rare losses, and says how rare a loss it has had the chance to see."""

import math

import pytest

from nextrep.findings.status import status
from nextrep.specs import parse_patch
from tests.driving import finish, noise, normal, run_step, start

APART = normal([0, 20, 40])


def test_the_winner_alone_gets_the_replications_that_a_loss_of_1_in_100_needs():
    study = finish(start(3, tolerance=0.5), APART)
    end = status(study, "")
    assert [d["reps"] for d in end["designs"]] == [math.ceil(100 * math.log(2 / 0.01)), 10, 10]
    assert (end["stop_reason"], int(end["reach"])) == ("confidence", 100)
    assert "may not have shown" not in end["summary"]


@pytest.mark.parametrize("fields", [{}, {"tolerance": 0.5, "rarest_event": 1}])
def test_a_verdict_that_did_not_wait_states_its_short_reach(fields):
    end = status(finish(start(2, initial_reps=20, **fields), APART), "")
    assert end["reach"] == pytest.approx(20 / math.log(100))
    assert "A loss rarer than about 1 in 4 may not have shown yet." in end["summary"]


def test_a_study_that_only_waits_says_so_and_ends_when_told_not_to():
    study = start(2, tolerance=0.5)
    run_step(study, APART)
    waiting = status(study, "")
    assert "only waits for rare events" in waiting["summary"]
    assert "set `rarest_event` to 1" in waiting["summary"]
    assert waiting["forecast"]["reps"] == 461 - 10
    study.amend(parse_patch({"rarest_event": 1}), now=0)
    assert (study.stop_reason, study.total_reps) == ("confidence", 20)


@pytest.mark.parametrize("limit", [{"max_reps": 100}, {"max_cost": 100}, {"deadline_seconds": 5}])
@pytest.mark.parametrize("given", [None, 100])
def test_the_default_takes_what_is_left_and_a_given_one_is_a_demand(limit, given):
    study = start(2, tolerance=0.5, rarest_event=given, **limit)
    for now in range(6):
        run_step(study, APART, now)
    ran_out = "deadline" if "deadline_seconds" in limit else "budget"
    assert study.stop_reason == (ran_out if given else "confidence")
    assert ("too few to cover" in status(study, "")["summary"]) == bool(given)


@pytest.mark.parametrize("fields", [{}, {"stop": "budget", "max_reps": 600}])
def test_other_stops_heed_it_when_it_is_given(fields):
    study = finish(start(3, rarest_event=50, **fields), APART)
    assert status(study, "")["reach"] >= 50


def test_every_design_that_is_claimed_to_beat_another_is_covered():
    goal = {"kind": "best_and_worst", "m": 1, "n": 1}
    study = finish(start(3, goal=goal, rarest_event=10), APART)
    assert study.tallies.counted.min() >= 10 * math.log(3 / 0.01)


@pytest.mark.parametrize("common", [False, True])
def test_a_loss_after_the_shared_replications_reopens_the_pair(common):
    study = start(2, tolerance=0.5, common_random_numbers=common)
    run_step(study, lambda design, seed: 20 * design + noise([seed, design]))
    assert study.verdict.guaranteed_confidence > 0.99
    losses = iter([300])
    run_step(study, lambda design, seed: next(losses, 0.0))
    assert (study.verdict.groups, study.tallies.counted[1]) == ([[0]], 10)
    assert study.verdict.guaranteed_confidence < 0.5
