"""The judge of the gallery's agreement figures must be able to say no."""

import numpy as np
import pytest

from benchmarks.gallery.answers import agrees, right_answer
from nextrep.specs import parse_spec

COST = {"name": "cost", "direction": "min"}
UPTIME = {"name": "uptime", "at_least": 10, "tolerance": 0.5}
CASES = {
    "best": ({"direction": "max"}, [[1], [5], [4.6], [4]], [[1]], [[2]], [[3]]),
    "top": (
        {"direction": "min", "goal": {"kind": "top", "m": 2}},
        [[1], [2], [2.4], [3]],
        [[0, 1]],
        [[0, 2]],
        [[1, 2]],
    ),
    "ranked subsets": (
        {"direction": "min", "goal": {"kind": "ranked_subsets", "sizes": [1, 1, 2]}},
        [[1], [1.4], [1.8], [3]],
        [[0], [1], [2, 3]],
        [[1], [0], [2, 3]],
        [[1], [2], [0, 3]],
    ),
    "pareto": (
        {"outputs": [COST, {"name": "gain", "direction": "max"}], "goal": {"kind": "pareto"}},
        [[1, 1], [5, 5], [5.2, 4], [7, 3]],
        [[0, 1]],
        [[0, 1, 2]],
        [[0, 1, 3]],
    ),
    "pareto with one left out": (
        {"outputs": [COST, {"name": "gain", "direction": "max"}], "goal": {"kind": "pareto"}},
        [[1, 1], [5, 5], [5.2, 5.2], [7, 3]],
        [[0, 1, 2]],
        [[0, 1]],
        [[1, 2]],
    ),
    "best feasible": (
        {"outputs": [COST, UPTIME], "goal": {"kind": "best_feasible"}},
        [[1, 8], [2, 9.7], [3, 11], [5, 12]],
        [[2]],
        [[1]],
        [[0]],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_an_answer_agrees_only_within_the_tolerance(case):
    fields, means, right, near, wrong = CASES[case]
    spec = parse_spec({"designs": list("abcd"), "tolerance": 0.5, **fields})
    means = np.array(means, float)

    assert right_answer(spec, means) == right
    assert agrees(spec, means, right)
    assert agrees(spec, means, near)
    assert not agrees(spec, means, wrong)
