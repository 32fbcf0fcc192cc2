import pytest

import nextrep
from nextrep.findings.method import assumptions, method, question
from nextrep.findings.standings import Standings
from tests.support.samples import GOALS, cost_and_speed, value


def outputs_of(status):
    return [text for heading, text in method(Standings(status)) if heading == "Output"]


@pytest.mark.parametrize(
    ("goal", "asked"),
    [
        ({"kind": "top", "m": 1}, "Which of the 4 designs is best?"),
        ({"kind": "top", "m": 2}, "Which 2 of the 4 designs are best?"),
        (
            {"kind": "best_and_worst", "m": 1, "n": 2},
            "Which of the 4 designs is best, and which 2 are worst?",
        ),
    ],
)
def test_the_question_agrees_with_the_number_sought(goal, asked):
    results = {f"d{i}": [i, i + 0.1, i + 0.2] for i in range(4)}
    assert question(Standings(nextrep.analyze(results, direction="min", goal=goal).status)) == asked


def test_the_studys_tolerance_is_not_claimed_for_a_limit():
    result = nextrep.select(cost_and_speed, **GOALS["best_feasible"], tolerance=2, rarest_event=1)

    assert outputs_of(result.status) == [
        "cost: lower is better. A difference under 2 does not matter.",
        "speed: at least 15.",
    ]


def test_an_exact_output_says_so_and_a_newer_servers_keys_are_passed_over():
    outputs = [{"name": "cost", "direction": "min", "exact": True}, GOALS["pareto"]["outputs"][1]]
    status = nextrep.select(
        lambda design, seed: cost_and_speed(design, seed) | {"cost": design["x"] + design["y"] / 4},
        **GOALS["pareto"] | {"outputs": outputs},
    ).status
    status["settings"]["outputs"][0]["colour"] = "red"

    assert ["It is exact" in text for text in outputs_of(status)] == [True, False]


def test_the_assumptions_give_the_reach_of_the_winners_replications():
    status = nextrep.select(value, **GOALS["best"], rarest_event=40).status

    assert "A loss rarer than about 1 in 40 may not have shown." in assumptions(Standings(status))
