import numpy as np
import pytest

from nextrep.bench import Normal, Problem
from nextrep.bench.truth import Truth

MEANS = [1.0, 2.0, 2.5, 4.0]
PARETO = {
    "goal": "pareto",
    "outputs": [{"name": "cost", "direction": "min"}, {"name": "yield", "direction": "max"}],
}
# The third is dominated by the second, by 0.1 on each output; the last by all, and by far.
TRADE_OFFS = [[1, 1], [2, 5], [2.1, 4.9], [9, 0]]
# The cheapest misses the limit of 5 by 0.1, and the next meets it by 0.1.
LIMITED = [[1, 4.9], [2, 5.1], [2.1, 9], [7, 9]]


def accepts(means, groups, **study):
    spec = Problem("p", "", Normal(means, 1)).spec(study)
    return Truth(spec, np.array(means, float)).accepts(groups)


def feasible(limit):
    outputs = [{"name": "cost", "direction": "min"}, {"name": "yield", "at_least": limit}]
    return {"goal": "best_feasible", "outputs": outputs}


@pytest.mark.parametrize(
    ("goal", "right", "half_off"),
    [
        ({"kind": "top", "m": 2}, [[1, 0]], [[0, 2]]),
        ({"kind": "best_and_worst", "m": 2, "n": 1}, [[0, 1], [3]], [[0, 2], [3]]),
        ({"kind": "best_and_worst", "m": 1, "n": 2}, [[0], [3, 2]], [[0], [1, 3]]),
        ({"kind": "best_and_worst", "m": 2, "n": 2}, [[0, 1], [2, 3]], [[0, 2], [1, 3]]),
        ({"kind": "ranked_subsets", "sizes": [1, 1, 2]}, [[0], [1], [3, 2]], [[0], [2], [1, 3]]),
        ("ranking", [[0], [1], [2], [3]], [[0], [2], [1], [3]]),
    ],
)
def test_an_order_is_right_when_no_cut_is_crossed_by_more_than_the_tolerance(goal, right, half_off):
    assert accepts(MEANS, right, goal=goal)
    assert not accepts(MEANS, half_off, goal=goal, tolerance=0.4)
    assert accepts(MEANS, half_off, goal=goal, tolerance=0.6)


def test_the_best_follows_the_direction():
    assert [accepts(MEANS, [[d]], direction="min") for d in range(4)] == [True, False, False, False]
    assert [accepts(MEANS, [[d]], direction="max") for d in range(4)] == [False, False, False, True]


def test_either_of_two_equals_is_right():
    assert [accepts([3, 1, 1], [[d]]) for d in range(3)] == [False, True, True]


@pytest.mark.parametrize(
    ("front", "exactly", "loosely"),
    [
        ([0, 1], True, True),
        ([0, 1, 2], False, True),
        ([0, 2], False, True),
        ([1], False, False),
        ([0, 1, 3], False, False),
    ],
)
def test_a_front_may_differ_only_in_designs_within_the_tolerance(front, exactly, loosely):
    assert accepts(TRADE_OFFS, [front], **PARETO) == exactly
    assert accepts(TRADE_OFFS, [front], **PARETO, tolerance=0.2) == loosely


@pytest.mark.parametrize(
    ("winner", "exactly", "loosely"),
    [
        ([1], True, True),
        ([0], False, True),
        ([2], False, True),
        ([3], False, False),
        ([], False, False),
    ],
)
def test_the_best_feasible_may_be_off_by_the_tolerance_on_either_output(winner, exactly, loosely):
    assert accepts(LIMITED, [winner], **feasible(5)) == exactly
    outputs = [output | {"tolerance": 0.2} for output in feasible(5)["outputs"]]
    assert accepts(LIMITED, [winner], goal="best_feasible", outputs=outputs) == loosely


def test_no_winner_is_right_when_nothing_is_feasible():
    assert accepts(LIMITED, [[]], **feasible(10))
    assert not accepts(LIMITED, [[2]], **feasible(10))
