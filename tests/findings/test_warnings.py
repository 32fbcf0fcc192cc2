"""What may make a verdict false is said beside it."""

import itertools

import numpy as np
import pytest

from nextrep.findings.status import status
from tests.driving import answer, finish, noise, normal, run_step, start

COST = {"name": "cost", "direction": "min"}


def warnings(study):
    return " ".join(status(study, "")["warnings"])


def run_with_failures(study, simulate, failing, times):
    """The first `times` tries of the design `failing` fail, each on a replication of its own."""
    failed = set()
    while study.state == "running":
        [lease] = study.ask(0, max_reps=1)
        if lease.design == failing and len(failed) < times and lease.first_rep not in failed:
            failed.add(lease.first_rep)
            study.fail(lease.number, "crashed", 0)
        else:
            answer(study, lease, simulate)
    return study


@pytest.mark.parametrize(
    ("means", "failing", "times", "matters"),
    [([0, 30], 0, 1, True), ([0, 30], 1, 1, False), ([0, 1], 1, 10, True)],
)
def test_retries_are_counted_and_named_where_they_could_have_changed_the_answer(
    means, failing, times, matters
):
    study = run_with_failures(start(2, initial_reps=12), normal(means), failing, times)
    assert status(study, "")["designs"][failing]["failures"] == times
    assert (f"Failed tries of d{failing} ({times})" in warnings(study)) == matters


def test_a_failed_lease_counts_once_for_each_of_its_replications():
    study = start(2)
    study.fail(study.ask(0, max_reps=4)[0].number, "crashed", 0)
    assert [design["failures"] for design in status(study, "")["designs"]] == [4, 0]


def test_a_machine_that_slows_down_favours_no_design_and_is_named():
    runs = itertools.count()

    def timed(design, seed):
        return 1.0 - 0.2 * design + 0.05 * min(next(runs), 20) + 0.01 * noise(seed)

    study = finish(start(2), timed, max_reps=1)
    assert study.verdict.groups == [[1]]
    assert "d0 and d1 show a clear trend" in warnings(study)


@pytest.mark.parametrize("shape", [lambda z: z, lambda z: np.exp(1.5 * z), lambda z: z > 1])
def test_steady_results_are_seldom_said_to_have_a_trend(shape):
    alarms = 0
    for seed in range(100):
        study = start(4, seed=seed, initial_reps=15)
        run_step(study, lambda design, seed: float(shape(noise(seed))))
        alarms += "trend" in warnings(study)
    assert alarms <= 2  # At a rate of 0.001, three or more have a chance of 0.0002.


@pytest.mark.parametrize("common", [False, True])
def test_apcs_with_a_tolerance_is_called_optimistic(common):
    study = start(stop="apcs", tolerance=1, common_random_numbers=common)
    assert "APCS is optimistic" in warnings(study)


def test_the_studys_tolerance_leaves_a_limit_alone():
    outputs = [COST, {"name": "fill", "at_least": 0.95}]
    assert start(outputs=outputs, goal="best_feasible", tolerance=5).spec.tolerances == [5, 0]


def test_a_near_tie_with_a_limit_advises_that_outputs_own_tolerance():
    study = start(2, outputs=[COST, {"name": "fill", "at_least": 0}], goal="best_feasible")
    signs = itertools.cycle([-1, 1])
    while study.total_reps < 2500:
        run_step(study, lambda d, seed: {"cost": 50 * d + noise(seed), "fill": 9 * d + next(signs)})
    assert "set that output's own `tolerance`" in warnings(study)


def test_a_tolerance_that_swamps_one_objective_is_named():
    outputs = [COST, {"name": "fill", "direction": "max"}]
    study = start(2, outputs=outputs, goal="pareto", tolerance=5)
    run_step(study, lambda d, seed: {"cost": 50 * d + noise(seed), "fill": noise(seed) / 100})
    assert "exceeds the whole range of fill" in warnings(study)
