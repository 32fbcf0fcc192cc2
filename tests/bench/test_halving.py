import pytest

from nextrep import InvalidInputError
from nextrep.bench import Normal, Problem
from nextrep.bench.halving import Halving


@pytest.mark.parametrize(("direction", "last_reps"), [("min", 2), ("max", 2 + 6 + 12)])
def test_halving_gives_each_round_an_equal_part_and_keeps_the_better_half(direction, last_reps):
    # Of 64, the rounds give 2 each to eight designs, 6 to four, and 12 to two.
    costs = [1] * 7 + [101]
    problem = Problem("clear", "", Normal(range(8), 0.01), {"direction": direction}, costs=costs)
    outcome = Halving(problem, {"stop": "budget", "max_reps": 64})(seed=0)
    assert (outcome.correct, outcome.reps, outcome.cost) == (True, 64, 64 + 100 * last_reps)


def test_halving_refuses_a_question_that_it_cannot_answer():
    with pytest.raises(InvalidInputError, match="only finds the best"):
        Halving(Problem("x", "", Normal(range(3), 1)), {"goal": "ranking"})
