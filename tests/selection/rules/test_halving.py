import numpy as np
import pytest

from nextrep.bench import Bernoulli, Experiment, Mean, Normal, Problem, Workers, repeat
from nextrep.bench.halving import Halving, noisy_list
from nextrep.findings.status import status
from nextrep.specs import parse_patch
from tests.driving import correlated, finish, normal, run_step, start

DESIGNS = 12
BETTER = {"name": "a", "direction": "min"}
QUESTIONS = {
    "best": {},
    "top": {"goal": {"kind": "top", "m": 3}},
    "best_and_worst": {"goal": {"kind": "best_and_worst", "m": 1, "n": 2}},
    "ranking": {"goal": "ranking"},
    "ranked_subsets": {"goal": {"kind": "ranked_subsets", "sizes": [4, 4, 4]}},
    "pareto": {"goal": "pareto", "outputs": [BETTER, {"name": "b", "direction": "max"}]},
    "best_feasible": {"goal": "best_feasible", "outputs": [BETTER, {"name": "b", "at_least": 4.5}]},
}
WAYS = {
    "alone": ({"max_reps": 60}, 1),
    "paired": ({"max_reps": 60, "common_random_numbers": True}, 1),
    "by cost": ({"max_cost": 90}, 1),
    "by measured cost": ({"max_cost": 90, "cost": "measured"}, 1),
    "eight workers": ({"max_reps": 60}, 8),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("goal", QUESTIONS)
def test_five_replications_a_design_are_spent_and_answer_any_goal(goal, way):
    means = np.arange(DESIGNS, dtype=float)
    if "outputs" in QUESTIONS[goal]:
        means = np.column_stack((means, np.minimum(means, 8 - means / 7)))
    problem = Problem("clear", "", Normal(means, 0.02), QUESTIONS[goal], costs=[1, 2] * 6)
    fields, workers = WAYS[way]
    outcome = Experiment(problem, {"stop": "budget", **fields}, Workers(workers))(seed=1)
    assert (outcome.correct, outcome.stop_reason) == (True, "budget")
    assert 88 < outcome.cost <= 90 if "max_cost" in fields else outcome.reps == 60


@pytest.mark.parametrize("simulate", [normal(range(64), 3), correlated(range(64), own=3)])
def test_most_of_what_the_start_leaves_goes_to_a_few_good_designs(simulate):
    study = finish(start(64, stop="budget", max_reps=6 * 64), simulate)
    beyond_start = study.tallies.counted - 2
    assert beyond_start[:8].sum() > beyond_start.sum() / 2
    assert np.count_nonzero(beyond_start == 0) > 20


def test_a_design_that_was_dropped_comes_back_when_the_others_fall_behind_it():
    study = start(20, stop="budget", max_reps=160)

    def simulate(design, seed):
        wobble = seed % 7 / 100
        is_honeymoon = study.tallies.counted[design] < 4
        return wobble + (1 if design == 19 else 0 if is_honeymoon else 50)

    for _ in range(5):
        run_step(study, simulate)
    assert study.tallies.counted[19] == 2
    finish(study, simulate)
    assert study.verdict.groups == [[19]]
    assert study.tallies.counted[19] > 2


@pytest.mark.parametrize("value", [0.0, 1e90])
def test_results_that_never_vary_still_spend_the_budget(value):
    study = finish(start(10, stop="budget", max_reps=50), lambda design, seed: value)
    assert (study.total_reps, study.verdict.apcs) == (50, 0)


def test_a_budget_of_just_two_a_design_gives_an_answer():
    study = finish(start(10, stop="budget", max_reps=20), normal(range(10), 0.01))
    assert status(study, "")["selection"] == [["d0"]]


def test_a_study_that_began_small_can_go_on_to_confidence():
    simulate = normal(range(10))
    study = finish(start(10, stop="budget", max_reps=40), simulate)
    study.amend(parse_patch({"stop": "apcs", "max_reps": 10_000}), now=0)
    finish(study, simulate)
    assert (study.stop_reason, study.verdict.groups) == ("confidence", [[0]])


def test_workers_that_wait_for_the_start_take_little_of_a_small_budget():
    study = start(1_000, stop="budget", max_reps=5_000)
    study.ask(0), study.ask(0)
    assert study.tallies.planned.sum() == 2_001


def test_auto_is_right_about_as_often_as_halving_where_noise_is_twice_the_spread():
    problem, fields = noisy_list(40), {"stop": "budget", "max_reps": 240}
    ours, theirs = (repeat(one(problem, fields), 100, jobs=1) for one in (Experiment, Halving))
    pairs = zip(ours.outcomes, theirs.outcomes, strict=True)
    lead = Mean.of([one.correct - other.correct for one, other in pairs])
    assert lead.value > -2.5 * lead.error


@pytest.mark.parametrize(
    ("model", "common"),
    [
        (Normal([0, 0.1], 1), False),
        (Normal([0, 0.1], 1), True),
        (Normal([0, 0.1, 0.2], [5, 0.2, 1]), False),
        (Bernoulli([0.45, 0.5]), False),
    ],
)
def test_two_replications_a_design_seldom_show_a_high_apcs_for_a_wrong_answer(model, common):
    fields = {"stop": "budget", "max_reps": 2 * len(model.means), "confidence": 0.9}
    experiment = Experiment(Problem("close", "", model), fields | {"common_random_numbers": common})
    assert repeat(experiment, 200, jobs=1).confidently_wrong.interval[0] <= 0.1
