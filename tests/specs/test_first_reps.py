import pytest

from nextrep import InvalidInputError
from nextrep.specs import parse_patch, parse_spec
from tests.driving import document


def on_budget(designs, **fields):
    return parse_spec(document(designs, **{"stop": "budget"} | fields))


@pytest.mark.parametrize(
    ("designs", "fields", "initial_reps"),
    [
        (10, {"max_reps": 20}, 2),
        (10, {"max_reps": 150}, 4),
        (10, {"max_reps": 200}, 10),
        (2, {"max_reps": 20}, 3),
        (1_000, {"max_reps": 30_000}, 3),
        (1_000, {"max_reps": 60_000}, 10),
        (10, {}, 10),
        (10, {"max_cost": 50}, 2),
        (10, {"max_cost": 500}, 10),
        (10, {"max_cost": 500, "cost": "measured"}, 2),
        (10, {"max_reps": 1_050, "prior_results": {"d0": [1.0] * 1_000}}, 2),
        (10, {"max_reps": 40, "retired": [f"d{at}" for at in range(8)]}, 10),
        (10, {"max_reps": 150, "initial_reps": None}, 4),
        (10, {"max_reps": 150, "initial_reps": 10}, 10),
        (10, {"max_reps": 150, "rule": "ocba"}, 10),
        (10, {"max_reps": 150, "stop": "apcs"}, 10),
    ],
)
def test_only_auto_on_a_small_budget_starts_with_fewer_than_ten(designs, fields, initial_reps):
    assert on_budget(designs, **fields).initial_reps == initial_reps


def test_the_chosen_start_is_stored_and_outlasts_a_change_of_budget():
    spec = on_budget(10, max_reps=50)
    assert spec.document()["initial_reps"] == 2
    assert spec.amended(parse_patch({"max_reps": 5_000})).initial_reps == 2


def test_a_budget_below_two_a_design_is_refused():
    with pytest.raises(InvalidInputError, match="is 19, but needs 20 for 10 designs × 2"):
        on_budget(10, max_reps=19)
