"""Whole searches of small problems. The margins are wide: each holds a kind of behaviour."""

from dataclasses import replace

import numpy as np
import pytest

from nextrep.selection.search import challengers, default_search_reps, finalists, next_batch
from nextrep.selection.search.moves import neighbours, scatter
from tests.support.cube import Cube, Search


def bowl(values):
    return 10 * ((values - 0.3) ** 2).sum()


def noisy(mean, std):
    return lambda values, rng: mean(values) + std * rng.standard_normal()


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-120, 0), (1e120, 0), (1, 1e9)])
def test_the_size_of_the_output_does_not_matter(scale, shift):
    simulate = noisy(lambda values: scale * bowl(values) + shift, 0.2 * scale)

    assert bowl(Search(Cube([0, 0]), simulate).run(200).finalists()[0]) < 0.1


def test_an_output_without_noise_is_followed_closely():
    assert bowl(Search(Cube([0, 0]), noisy(bowl, 0)).run(200).finalists()[0]) < 1e-4


def test_an_output_of_zero_or_one_is_searched():
    def simulate(values, rng):
        return float(rng.random() > 0.9 * np.exp(-bowl(values)))

    assert bowl(Search(Cube([0, 0]), simulate).run(600).finalists()[0]) < 0.2


def test_an_output_that_never_changes_still_gives_a_race():
    assert len(Search(Cube([0, 50]), lambda values, rng: 0.0).run(100).finalists()) >= 2


def test_32_params_end_far_better_than_the_best_random_point():
    search = Search(Cube([0] * 32), noisy(bowl, 0.3)).run(900)

    assert bowl(search.finalists()[0]) < min(map(bowl, search.batches[0].points)) / 4


@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_basin_is_preferred_to_a_wide_one_that_is_shallower(seed):
    def mean(values):
        wide, narrow = ((values - 0.25) ** 2).sum() / 0.15, ((values - 0.85) ** 2).sum() / 0.015
        return -np.exp(-wide) - 1.5 * np.exp(-narrow)

    assert mean(Search(Cube([0, 0]), noisy(mean, 0.2), seed=seed).run(800).finalists()[0]) < -1.3


def test_a_vast_penalty_does_not_hide_the_optimum_beside_it():
    simulate = noisy(lambda values: bowl(values) + 1e15 * (values[0] < 0.2), 0.1)
    best = Search(Cube([0, 0]), simulate).run(400).finalists()[0]

    assert best[0] >= 0.2
    assert bowl(best) < 0.1


def test_no_move_leaps_to_the_far_end_of_a_range_where_a_simulator_may_blow_up():
    cube, centre, rng = Cube([0] * 12), np.full(12, 0.2), np.random.default_rng(0)
    moves = {"radii": (0.1, 1), "shape": np.ones(12), "known": centre[None], "count": 500}

    points = scatter(cube, rng, centre, **moves)

    assert 0.06 <= points.min() < 0.07
    assert 0.75 < points.max() <= 0.76


@pytest.mark.parametrize("levels", [0, 40])
def test_a_best_design_on_the_ends_of_its_ranges_is_reached_exactly(levels):
    top = levels - 1 if levels else 1
    search = Search(Cube([levels] * 2), noisy(lambda values: (values[0] - values[1]) / top, 0.001))

    assert search.run(400).finalists()[0].tolist() == [0, top]


def test_the_search_keeps_away_from_where_the_simulator_fails():
    def simulate(values, rng):
        return None if values[0] < 0.5 else bowl(values) + rng.normal(0, 0.1)

    proven = [x for x in Search(Cube([0, 0]), simulate).run(400).finalists(2, 100) if x[0] >= 0.5]

    assert min(map(bowl, proven)) < 1


def test_each_choice_is_judged_at_its_own_best():
    def mean(values):
        choice = int(values[0])
        return [0.5, 0, 0.7][choice] + 4 * (values[1] - [0.5, 0.95, 0.4][choice]) ** 2

    assert mean(Search(Cube([3, 0], [0]), noisy(mean, 0.3)).run(400).finalists()[0]) < 0.2


def test_the_leader_is_near_its_limit_and_a_safe_point_is_raced_too():
    def simulate(values, rng):
        return np.array([values.sum(), 0.25 - values.prod()]) + rng.normal(0, 0.05, 2)

    entrants = Search(Cube([0, 0]), simulate, [np.nan, 0]).run(500).finalists(3, 60)

    assert entrants[0].sum() == pytest.approx(1, abs=0.1)
    assert entrants.prod(axis=1).max() > 0.25


def test_an_equality_is_kept_by_every_trial_finalist_and_neighbour():
    cube = Cube([100] * 3, where=lambda values: values.sum(axis=0) == 128)
    search = Search(cube, noisy(lambda values: ((values - [20, 38, 70]) ** 2).sum(), 5)).run(300)
    best = search.finalists()[0]
    around = cube.values(neighbours(cube, (best + 0.5) / 100, 20))

    assert cube.allows(search.trials.points).all()
    assert np.abs(best - [20, 38, 70]).max() <= 2
    assert set(np.vstack([search.finalists(), around]).sum(axis=1)) == {128}
    assert np.abs(around[0] - best).sum() == 2


@pytest.mark.parametrize(("slight", "along_first"), [(0.1, [50, 70]), (0.0, [50, 59, 61, 70])])
def test_a_winner_meets_no_twins_along_an_axis_where_one_step_has_made_no_difference(
    slight, along_first
):
    cube = Cube([120, 120])
    raced = (np.array([[50, 20], [51, 20], [50, 21], [60, 20]]) + 0.5) / 120
    means = np.array([[5.0, 5.01, 6.0, 4.0]])

    around = cube.values(challengers(cube, raced[3], raced, means, np.array([slight]), 20))

    assert sorted(x for x, y in around if y == 20) == along_first
    assert sorted(y for x, y in around if x == 60) == [10, 19, 21, 30]


def test_a_point_cut_off_by_a_condition_has_the_nearest_allowed_as_neighbours():
    cube = Cube([100, 100], where=lambda values: (values % 25 == 0).all(axis=0))
    around = cube.values(neighbours(cube, np.array([0.505, 0.505]), 4))

    assert sorted(around.tolist()) == [[25, 50], [50, 25], [50, 75], [75, 50]]


@pytest.mark.parametrize("budget", [1, 2, 5, 17, 60])
def test_any_budget_is_spent_exactly_on_distinct_points(budget):
    search = Search(Cube([0, 7, 2], [2]), noisy(bowl, 1)).run(budget)

    assert search.trials.reps.sum() == budget
    assert all(batch.reps.min() > 0 for batch in search.batches)
    assert all(len(np.unique(b.points, axis=0)) == len(b.points) for b in search.batches)
    assert len(np.unique(search.finalists(5, race_reps=0), axis=0)) == 2


def test_the_same_arguments_give_the_same_batch_with_work_for_every_worker():
    search = Search(Cube([0, 0]), noisy(bowl, 1)).run(60)
    trials = replace(search.trials, pending=np.ones_like(search.trials.reps))
    first, second = (next_batch(search.cube, trials, search.memory, 1, 900, 64) for _ in "12")

    assert (first.points == second.points).all()
    assert first.memory == second.memory
    assert first.reps.sum() >= 64


def test_ten_times_the_replications_take_less_than_three_times_the_batches():
    few, many = (len(Search(Cube([0]), noisy(bowl, 3)).run(n).batches) for n in (500, 5000))

    assert many < 3 * few


def test_a_race_can_be_held_without_any_search():
    search = Search(Cube([0, 0]), None)

    assert len(finalists(search.cube, search.trials, {}, 1, 4)) == 4
    assert default_search_reps(search.cube, -5, is_fixed_budget=True) == 1
