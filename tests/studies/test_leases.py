import math

import pytest

from nextrep import ConflictError, InvalidInputError, NotFoundError
from nextrep.findings.status import status
from tests.driving import answer, finish, normal, run_step, start

CLOSE = normal([0, 0.05, 0.1])


def test_an_expired_lease_goes_out_again_first_with_the_same_seeds():
    study = start(lease_seconds=5)
    [lost] = study.ask(0, max_reps=4)
    assert study.ask(4.9, max_reps=1)[0].design != lost.design
    [again] = study.ask(5, max_reps=4)
    assert (again.design, study.seeds(again)) == (lost.design, study.seeds(lost))


def test_the_first_result_of_a_replication_wins_late_or_not():
    study = start(lease_seconds=5)
    [late] = study.ask(0, max_reps=3)
    [first], [second] = study.ask(6, max_reps=1), study.ask(6, max_reps=1)
    study.tell(second.number, [20], 7)
    study.tell(late.number, [1, 2, 3], 8)
    study.tell(first.number, [10], 9)
    assert study.archive.read([(0, 0, 3)]) == [(1,), (20,), (3,)]
    assert (study.total_reps, study.pending_reps) == (3, 0)
    assert [lease.first_rep for lease in study.ask(9) if lease.design == 0] == [3]


def test_a_heartbeat_keeps_a_lease_and_revives_one_that_nobody_took():
    study = start(lease_seconds=5)
    [lease] = study.ask(0, max_reps=2)
    assert study.heartbeat(lease.number, 4).expires_at == 9
    assert study.heartbeat(lease.number, 20).expires_at == 25
    assert study.ask(24, max_reps=1)[0].design != lease.design
    assert study.ask(25, max_reps=1)[0].design == lease.design
    assert study.heartbeat(lease.number, 26).state == "expired"


def test_results_posted_twice_count_once_and_others_conflict():
    study = start()
    [lease] = study.ask(0, max_reps=2)
    study.tell(lease.number, [1, 2.0], 0)
    study.tell(lease.number, [True, 2], 0)
    with pytest.raises(ConflictError):
        study.tell(lease.number, [1, 3], 0)
    assert status(study, "")["designs"][0]["mean"] == 1.5
    assert study.total_reps == 2


@pytest.mark.parametrize(
    "bad", [[math.nan], [math.inf], [None], ["3"], [1e151], [10**400], [{}], []]
)
def test_a_bad_result_is_refused_by_entry_and_the_lease_stays_open(bad):
    study = start()
    [lease] = study.ask(0, max_reps=2)
    with pytest.raises(InvalidInputError, match=r"values\[1\]"):
        study.tell(lease.number, [1.0, *bad], 1e6)
    assert (study.total_reps, study.pending_reps, lease.state) == (0, 2, "open")


@pytest.mark.parametrize(
    ("entry", "message"),
    [({"a": 1}, r"values\[0\].b: is missing"), ({"a": 1, "B": 1}, "has 'B'"), (1, "a and b")],
)
def test_a_result_must_have_all_the_studys_outputs(entry, message):
    study = start(goal="pareto", outputs=[{"name": n, "direction": "min"} for n in "ab"])
    with pytest.raises(InvalidInputError, match=message):
        study.tell(study.ask(0, max_reps=1)[0].number, [entry], 0)


@pytest.mark.parametrize("seconds", [-1, math.nan, "1", [1], [1, None], True])
def test_bad_seconds_are_refused(seconds):
    study = start()
    with pytest.raises(InvalidInputError, match="seconds"):
        study.tell(study.ask(0, max_reps=2)[0].number, [1, 2], 0, seconds)


def test_an_unknown_lease_is_not_found():
    with pytest.raises(NotFoundError):
        start().tell(1, [1], 0)


def test_an_early_result_waits_for_those_before_it():
    study = start()
    [slow], *others, [quick] = (study.ask(0, max_reps=reps) for reps in (2, 1, 1, 3))
    for [other] in others:
        study.release(other.number, 0)
    answer(study, quick, CLOSE)
    assert (study.total_reps, study.pending_reps) == (0, 5)
    answer(study, slow, CLOSE)
    assert (study.total_reps, study.pending_reps) == (5, 0)


def test_a_released_lease_is_no_longer_pending_and_goes_out_at_once():
    study = start()
    [lease] = study.ask(0, max_reps=2)
    study.release(lease.number, 0)
    assert study.pending_reps == 0
    assert study.seeds(study.ask(0, max_reps=2)[0]) == study.seeds(lease)


def test_three_failures_of_a_replication_pause_the_study_and_it_is_not_skipped():
    study = start()
    for size in (3, 2, 1):
        assert study.state == "running"
        [lease] = study.ask(0, max_reps=size)
        study.fail(lease.number, "division by zero", 0)
        study.fail(lease.number, "the same report again", 0)
    assert (study.state, study.ask(0)) == ("paused", [])
    assert f"Replication 0 of d0 (seed {study.seed_of(0, 0)})" in status(study, "")["error"]
    assert "division by zero" in status(study, "")["warnings"][0]
    study.resume(0)
    assert (study.ask(0, max_reps=1)[0].first_rep, status(study, "")["error"]) == (0, None)


def test_failures_of_different_replications_do_not_add_up():
    study = start()
    for _ in range(5):
        study.fail(study.ask(0, max_reps=1)[0].number, "flaky", 0)
        run_step(study, CLOSE, max_reps=1)
    assert (study.state, study.progress.failures) == ("running", [])


@pytest.mark.parametrize("fields", [{}, {"common_random_numbers": True, "tolerance": 0.2}])
def test_a_lone_worker_gets_the_same_study_whatever_the_size_of_its_leases(fields):
    simulate = normal([0, 0.2, 0.4])
    documents = []
    for size in (None, 1, 7):
        study = start(name="same", max_reps=1000, **fields)
        finish(study, lambda d, seed: simulate(d, seed + d), max_reps=size)
        documents.append(status(study, ""))
    assert documents[0] == documents[1] == documents[2]


def test_nobody_waits_for_the_initial_replications_of_others():
    study = start()
    assert all(study.ask(0) for _ in range(16))


def test_more_workers_than_a_step_all_get_work_and_no_budget_is_overshot():
    study = start(max_reps=150)
    run_step(study, CLOSE)
    leases = [lease for _ in range(200) for lease in study.ask(0, max_reps=1)]
    assert len({(lease.design, lease.first_rep) for lease in leases}) == len(leases) == 120


@pytest.mark.parametrize("steps_before", [0, 3])
@pytest.mark.parametrize("size", [None, 1])
@pytest.mark.parametrize("fields", [{}, {"rule": "equal"}, {"tolerance": 0.001}])
def test_a_stuck_lease_soon_makes_the_other_workers_wait(steps_before, size, fields):
    study, simulate = start(2, confidence=0.999999, **fields), normal([0, 0.001])
    for _ in range(steps_before):
        run_step(study, simulate)
    [stuck], before = study.ask(0, max_reps=1), study.total_reps
    while run_step(study, simulate, max_reps=size):
        assert study.total_reps + study.pending_reps - before < 400
    answer(study, stuck, simulate)
    assert study.pending_reps == 0
    assert study.ask(0)


def test_small_leases_go_round_the_designs():
    study = start(initial_reps=3)
    assert [study.ask(0, max_reps=1)[0].design for _ in range(9)] == [0, 1, 2] * 3


def test_under_a_deadline_every_design_first_gets_the_two_results_that_an_answer_needs():
    study = start(4, deadline_seconds=60)
    leases = study.ask(0, max_reps=9)
    assert [(lease.design, lease.reps) for lease in leases] == [*enumerate([2] * 4), (0, 1)]
