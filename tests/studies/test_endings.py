import pytest

from nextrep import ConflictError, InvalidInputError
from nextrep.findings.status import status
from nextrep.specs import parse_patch
from tests.driving import answer, finish, normal, run_step, start

CLOSE = normal([0, 0.01, 0.02])
CLEAR = normal([0, 0.5, 1])


def amend(study, now=0, **changes):
    study.amend(parse_patch(changes), now)


def priced(*costs):
    return [{"name": f"d{index}", "cost": cost} for index, cost in enumerate(costs)]


def test_a_study_stops_at_its_confidence():
    study = finish(start(), CLEAR)
    assert (study.stop_reason, study.verdict.groups) == ("confidence", [[0]])
    assert study.archive.history[-2].apcs < 0.99 <= study.verdict.apcs


def test_max_reps_is_spent_exactly_and_tested_at_the_end():
    study = finish(start(max_reps=77), CLOSE)
    assert (study.stop_reason, study.total_reps, study.verdict.total_reps) == ("budget", 77, 77)


def test_stop_budget_goes_on_when_no_doubt_is_left():
    study = finish(start(stop="budget", max_reps=500), normal([0, 1e6, 2e6]))
    assert (study.stop_reason, study.total_reps) == ("budget", 500)


def test_max_cost_holds():
    study = finish(start(designs=priced(7, 0.1, 2.5), max_cost=400, stop="budget"), CLOSE)
    assert study.stop_reason == "budget"
    assert 400 - 7 < study.total_cost <= 400 + 1e-9


def test_auto_runs_a_dear_design_less():
    study = start(designs=priced(25, 1), max_reps=1200, confidence=1 - 1e-12)
    dear, cheap = finish(study, normal([0, 0.001])).tallies.counted
    assert cheap / dear == pytest.approx(5, rel=0.2)


@pytest.mark.parametrize("max_cost", [12, 600])
def test_measured_costs_are_learnt_and_limit_the_leasing(max_cost):
    study = start(cost="measured", max_cost=max_cost, stop="budget")
    while study.state == "running":
        for lease in study.ask(0, max_reps=2):
            answer(study, lease, CLOSE, seconds=[3, 1, 0][lease.design] * lease.reps)
    assert (study.stop_reason, status(study, "")["designs"][0]["cost"]) == ("budget", 3)
    assert max_cost / 2 <= study.total_cost <= max_cost


def test_two_constant_designs_end_soon_as_a_tie():
    document = status(finish(start(), lambda design, seed: [5.0, 5.0, 7.0][design]), "")
    assert (document["stop_reason"], document["ties"]) == ("tie", ["d0", "d1"])
    assert document["total_reps"] < 350
    assert "d0 and d1 tie" in document["warnings"][0]


def test_a_tie_that_is_not_in_the_way_is_no_tie():
    assert finish(start(), lambda design, seed: [5, 7, 7][design]).stop_reason == "confidence"


def test_the_deadline_ends_a_paused_study_with_the_answer_so_far():
    study = start(deadline_seconds=60)
    run_step(study, CLOSE)
    run_step(study, CLOSE, max_reps=3)
    study.pause(10)
    assert study.due_at == 60
    study.advance(100)
    assert (study.stop_reason, study.progress.finished_at) == ("deadline", 60)
    assert study.verdict.total_reps == 33


def test_a_deadline_before_any_result_gives_no_answer():
    study = start(deadline_seconds=1)
    assert study.ask(1) == []
    assert (status(study, "")["selection"], study.stop_reason) == (None, "deadline")


def test_results_after_the_end_are_kept_and_count_when_the_study_reopens():
    study = start(deadline_seconds=60)
    run_step(study, CLOSE)
    late = study.ask(0)
    study.advance(60)
    ended = study.verdict
    assert not study.wants(study.heartbeat(late[0].number, 61))
    for lease in late:
        answer(study, lease, CLOSE, now=61)
    assert (study.total_reps, study.verdict) == (30, ended)
    amend(study, now=62, deadline_seconds=None)
    assert (study.state, study.total_reps, study.verdict.total_reps) == ("running", 50, 50)


def test_a_larger_budget_reopens_a_study_and_a_lower_confidence_ends_it():
    study = finish(start(max_reps=40, confidence=0.999999), CLEAR)
    amend(study, max_reps=400)
    assert (study.state, study.stop_reason) == ("running", None)
    amend(study, confidence=study.verdict.apcs - 1e-9)
    assert (study.stop_reason, study.total_reps) == ("confidence", 40)


@pytest.mark.parametrize("field", ["max_reps", "max_cost"])
def test_a_budget_cannot_be_cut_below_what_is_handed_out(field):
    study = finish(start(max_reps=100), CLOSE)
    with pytest.raises(InvalidInputError, match=f"{field}: must be at least the 100"):
        amend(study, **{field: 50})
    assert study.state == "finished"


def test_a_cancelled_study_stays_cancelled():
    study = start()
    study.cancel(0)
    study.cancel(1)
    for action in (study.pause, study.resume, lambda now: amend(study, max_reps=99)):
        with pytest.raises(ConflictError, match="cancelled"):
            action(2)
    assert study.ask(2) == []


def test_prior_results_are_the_first_replications_and_have_no_seeds():
    study = start(prior_results={"d0": [1, 2, 3], "d1": [5] * 12})
    assert [(lease.design, lease.first_rep, lease.reps) for lease in study.ask(0)] == [
        (0, 3, 7),
        (2, 0, 10),
    ]
    assert (study.total_reps, study.seed_of(0, 2)) == (15, None)
    assert study.seed_of(0, 3) > 0


def test_prior_results_may_settle_a_study_before_it_runs():
    study = start(2, prior_results={"d0": [1, 2] * 5, "d1": [8, 9] * 5})
    assert study.stop_reason == "confidence"
