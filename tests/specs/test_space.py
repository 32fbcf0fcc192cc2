import itertools
import math

import numpy as np
import pytest

from nextrep import InvalidInputError
from nextrep.specs import parse_spec

WIDE = {"low": 1, "high": 126}
MIXED = {
    "whole": {"low": 5, "high": 40},
    "price": {"low": 0.5, "high": 4.0},
    "rate": {"low": 1e-6, "high": 1.0, "log": True},
    "size": {"low": 1, "high": 4096, "log": True},
    "tenths": {"low": 0.1, "high": 0.95, "step": 0.1},
    "policy": ["fifo", "priority", None],
    "horizon": 480,
}


def spec(**fields):
    return parse_spec({"direction": "min", **fields})


def params(**fields):
    return [design.params for design in spec(**fields).catalog]


def test_a_grid_takes_fixed_values_stepped_ranges_and_conditions():
    grid = {"x": {"low": 0.1, "high": 0.45, "step": 0.1}, "n": {"low": 1, "high": 2}, "h": {"k": 4}}
    found = spec(grid=grid, where="x * n != 0.4").catalog
    assert [(d.params["x"], d.params["n"]) for d in found] == [
        *[(0.1, 1), (0.1, 2), (0.2, 1), (0.3, 1), (0.3, 2), (0.4, 2)]
    ]
    assert found[3].name == 'x=0.3,n=1,h={"k":4}'


def test_a_small_space_is_listed_as_its_grid_would_be():
    axes = {"a": {"low": 1, "high": 60}, "b": [3, 1, 2], "c": {"low": 1, "high": 60}}
    listed = spec(space=axes, where=["a + c <= 10"])
    assert listed.searched is None
    assert listed.catalog == spec(grid=axes, where=["a + c <= 10"]).catalog
    assert len(listed.catalog) == 45 * 3


@pytest.mark.parametrize(
    ("where", "holds"),
    [
        ("1 < a <= b", lambda a, b, p: 1 < a <= b),
        ("a % 2 == 0 or not b // 2 > 1", lambda a, b, p: a % 2 == 0 or not b // 2 > 1),
        ("2 ** a > b ** 2 and -a > -4", lambda a, b, p: 2**a > b**2 and a < 4),
        ("lambda == 'x' or a in [1, 3]", lambda a, b, p: p == "x" or a in (1, 3)),
        ("lambda not in ('x',) and a / b < 1", lambda a, b, p: p != "x" and b and a / b < 1),
        ("(a > 1) + (b > 1) == 1", lambda a, b, p: (a > 1) != (b > 1)),
        ("a * 0.1 + 0.2 <= 0.3", lambda a, b, p: a <= 1),
    ],
)
def test_a_condition_means_what_it_says(where, holds):
    grid = {"a": list(range(5)), "b": list(range(5)), "lambda": ["x", "y"]}
    expected = [each for each in itertools.product(*grid.values()) if holds(*each)]
    assert [tuple(each.values()) for each in params(grid=grid, where=[where])] == expected


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("a.__class__ > 1", "is not allowed"),
        ("__import__('os') == 1", "is not allowed"),
        ("[a for a in b]", "is not allowed"),
        ("a[0] > 1", "is not allowed"),
        ("a < 9 ** 9 ** 9", "too large a power"),
        ("a ** 1000 > 1", "too large a power"),
        ("(a ** 9) ** 9 > 1", "too large a power"),
        ("a << 99999999 > 1", "is not allowed"),
        ("a < " + "9" * 400, "is not allowed"),
        ("'x' * 99 == policy", "must be a number"),
        ("-" * 400 + "a > 1", "nested|not like"),
        ("(" * 240 + "a" + ")" * 240 + " > 1", "not like"),
        ("a + " * 1000 + "1 > 1", "at most 500"),
        ("a + b", "must be a comparison"),
        ("a = 3", "write =="),
        ("aa > 1", "did you mean `a`"),
        ("policy == 'fifi'", "is never 'fifi'"),
        ("policy > 1", "is text"),
        ("a + b > 1000", "no design meets"),
        ("1 > 2", "no design meets"),
        ("x + y == 1", "too few to search"),
        ("x < 1e-4 and y < 1e-4", "too few to search"),
    ],
)
def test_a_hostile_or_hopeless_condition_is_refused_with_its_cause(where, message):
    unit = {"low": 0.0, "high": 1.0}
    space = {"a": WIDE, "b": WIDE, "x": unit, "y": unit, "policy": ["fifo", "edd"]}
    with pytest.raises(InvalidInputError, match=message) as refusal:
        spec(space=space, where=[where])
    assert refusal.value.problems[0].field.startswith("where")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"space": {"x": {"min": 1, "max": 2}}}, "unknown key of a range"),
        ({"space": {"x": {"low": 1}}}, "space.x.high: is required"),
        ({"space": {"x": {"low": 2, "high": 1}}}, "at least `low`"),
        ({"space": {"x": {"low": 0, "high": 1.0, "log": True}}}, "above 0 on a log scale"),
        ({"space": {"x": {"low": 0, "high": 1, "step": 0}}}, "step: must be above 0"),
        ({"space": {"x": []}}, "has no values"),
        ({"space": {f"p{n}": WIDE for n in range(33)}}, "has 33 params; the limit is 32"),
        ({"space": {"a": WIDE, "b": WIDE}, "goal": "ranking"}, "`best` or `best_feasible` only"),
        ({"space": {"a": WIDE, "b": WIDE}, "max_reps": 25}, "the search and a race"),
        ({"grid": {"x": {"low": 0.0, "high": 1.0}}}, "is continuous"),
        ({"grid": {"x": {"low": 0, "high": 10**11}}}, "search it as a `space`"),
        ({"designs": ["a", "b"], "where": ["1 < 2"]}, "not to listed"),
        ({"designs": ["a", "b"], "space": {"a": WIDE}}, "give either"),
    ],
)
def test_a_malformed_space_is_refused_with_its_cause(fields, message):
    with pytest.raises(InvalidInputError, match=message):
        spec(**fields)


def test_a_space_is_counted_exactly_where_its_conditions_tie_few_params():
    axes = {"r1": WIDE, "r2": WIDE, "r3": WIDE, "b2": {"low": 1, "high": 127}}
    space = spec(space=axes, where=["r1 + r2 + r3 == 128"]).searched
    assert (space.size, space.is_counted) == (1_016_127, True)


def test_a_larger_one_is_estimated():
    space = spec(space=dict.fromkeys("abcde", WIDE), where=["a + b + c + d + e <= 126"]).searched
    assert not space.is_counted
    # About 3,000 draws meet the condition, which gives an error of under 2%.
    assert space.size == pytest.approx(math.comb(126, 5), rel=0.08)


def test_sampled_designs_are_legal_and_lead_back_to_their_points():
    space = spec(space=MIXED, where=["whole * price < 60"]).searched
    points = space.sample(np.random.default_rng(1), 500)
    designs = space.designs_at(points)
    assert space.allows(points).all()
    assert (space.points_of(designs) == points).all()
    assert (space.snap(points) == points).all()
    for design in designs:
        own = design.params
        assert own["whole"] * own["price"] < 60
        assert (type(own["whole"]), type(own["size"]), own["horizon"]) == (int, int, 480)
        assert own["tenths"] in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
        assert max(len(repr(own[name])) for name in ("price", "rate")) <= 10
    # Half of a log scale lies below the geometric mean of its ends; 4 standard errors are 0.09.
    assert np.mean([design.params["rate"] < 1e-3 for design in designs]) == pytest.approx(
        0.5, abs=0.09
    )


def test_the_ends_of_every_range_can_be_reached_and_are_called_edges():
    space = spec(space=MIXED).searched
    low, high = space.designs_at(space.snap(np.array([[-1.0] * 6, [2.0] * 6])))
    assert list(low.params.values())[:5] == [5, 0.5, 1e-6, 1, 0.1]
    assert list(high.params.values())[:5] == [40, 4.0, 1.0, 4096, 0.9]
    assert space.edges_of(high.params) == [(name, "high") for name in list(MIXED)[:5]]
