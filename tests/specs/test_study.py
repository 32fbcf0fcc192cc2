import numpy as np
import pytest

from nextrep import InvalidInputError
from nextrep.specs import StudySpec, parse_patch, parse_spec
from tests.driving import document

TWO = [{"name": "a", "direction": "min"}, {"name": "b", "direction": "max"}]


def nested(depth):
    return {"x": nested(depth - 1)} if depth else 1


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        ({"direction": None}, "direction", "either"),
        ({"direction": "up"}, "direction", "'min' or 'max'"),
        ({"designs": ["a"]}, "designs", "at least 2"),
        ({"designs": ["a"] * 100_001}, "designs", "100,000"),
        ({"designs": ["a", "b", "a"]}, "designs[2]", "duplicate name 'a'"),
        ({"designs": ["a", 3]}, "designs[1]", "must be a name"),
        ({"designs": ["a", " "]}, "designs[1].name", "name"),
        ({"designs": ["a", "b\0"]}, "designs[1]", "NUL"),
        ({"designs": ["a", "\ud800"]}, "designs[1]", "surrogate"),
        ({"designs": ["a", {"name": "b", "cost": 0}]}, "designs[1].cost", "greater"),
        ({"designs": ["a", {"name": "b", "parms": {}}]}, "designs[1].parms", "`params`"),
        ({"designs": ["a", {"params": {"x": np.nan}}]}, "designs[1].params.x", "finite"),
        ({"designs": ["a", {"params": nested(40)}]}, "designs[1].params.x", "32 deep"),
        ({"grid": {str(p): list(range(100)) for p in range(9)}}, "grid", "100,000"),
        ({"grid": {"s": [1, 2], "S": []}}, "grid", "has 0 combinations"),
        ({"grid": {"s": [1, 2, 1]}}, "grid.s[2]", "duplicate"),
        ({"confidence": 1.5}, "confidence", "less than 1"),
        ({"confidence": "0.9"}, "confidence", "number"),
        ({"confidance": 0.9}, "confidance", "did you mean `confidence`"),
        ({"initial_reps": True}, "initial_reps", "integer"),
        ({"initial_reps": 1}, "initial_reps", "2"),
        ({"max_reps": 29}, "max_reps", "needs 30"),
        ({"max_reps": 10**30}, "max_reps", "too large"),
        ({"max_cost": 29}, "max_cost", "needs 30"),
        ({"rule": "two_step"}, "rule.name", "`two-step`"),
        ({"rule": {"name": "ue", "options": {"exp": 1}}}, "rule.options.exp", "exponent"),
        ({"rule": {"name": "ue", "options": {"exponent": 0}}}, "rule.options.exponent", "from"),
        ({"rule": "ocba", "goal": "ranking"}, "rule", "ocbacr"),
        ({"goal": {"kind": "top"}}, "goal.m", "required"),
        ({"goal": {"kind": "top", "m": 3}}, "goal", "1 to 2"),
        ({"goal": {"kind": "best", "m": 1}}, "goal.m", "no parameter"),
        ({"goal": {"kind": "best_and_worst", "m": 2, "n": 2}}, "goal", "at most the 3"),
        ({"goal": {"kind": "ranked_subsets", "sizes": [1, 1]}}, "goal", "sum to the 3"),
        ({"goal": "pareto"}, "goal", "two or more"),
        ({"goal": "pareto", "outputs": TWO, "k": 2001}, "goal", "at most 2,000"),
        ({"goal": "best_feasible", "outputs": TWO}, "goal", "at_most"),
        ({"outputs": TWO}, "goal", "`pareto`"),
        ({"outputs": [{"name": "a"}]}, "goal", "one output with a direction"),
        ({"outputs": [TWO[0] | {"at_most": 1}]}, "outputs[0]", "at most one of"),
        ({"outputs": [TWO[0] | {"share": 0.9}]}, "outputs[0].share", "needs a limit"),
        ({"outputs": [TWO[0], {"name": "late", "of": "nothing"}]}, "outputs[1].of", "unknown"),
        ({"tolerance": "2 percent"}, "tolerance", "or a percentage"),
        ({"tolerance": "100%"}, "tolerance", "under 100%"),
        ({"baseline": "nothing"}, "baseline", "unknown design"),
        ({"outputs": [TWO[0], TWO[0]]}, "outputs[1]", "duplicate"),
        ({"prior_results": {"d9": [1]}}, "prior_results.d9", "unknown design"),
        ({"prior_results": {"d0": [1, "2"]}}, "prior_results.d0[1]", "number"),
        ({"prior_results": {"d0": [1] * 20}, "max_reps": 39}, "max_reps", "needs 40"),
        ({"prior_results": {"d0": [1]}, "common_random_numbers": True}, "prior_results", "seeds"),
    ],
)
def test_a_malformed_study_is_refused_with_its_field_and_cause(fields, field, cause):
    with pytest.raises(InvalidInputError) as refusal:
        parse_spec(document(**fields))
    [problem] = refusal.value.problems
    assert problem.field == field
    assert cause in problem.cause


@pytest.mark.parametrize("body", [None, [], "study", 3])
def test_a_study_must_be_an_object(body):
    with pytest.raises(InvalidInputError, match="must be an object"):
        parse_spec(body)


@pytest.mark.parametrize("body", [{}, {"seed": 2}, {"confidence": 1}])
def test_a_patch_changes_only_what_may_change(body):
    with pytest.raises(InvalidInputError, match="confidence"):
        parse_patch(body)


def test_a_grid_is_every_combination_and_may_come_from_numpy():
    spec = parse_spec(document(grid={"s": np.array([1, 2]), "mode": ("a", "b")}, max_reps=1e6))
    assert [d.name for d in spec.catalog] == [
        "s=1,mode=a",
        "s=1,mode=b",
        "s=2,mode=a",
        "s=2,mode=b",
    ]
    assert (spec.catalog[2].params, spec.max_reps) == ({"s": 2, "mode": "a"}, 1_000_000)


def test_the_seed_and_name_are_drawn_once_and_then_kept():
    spec = parse_spec({"designs": ["a", "b"], "direction": "min", "seed": None})
    again = StudySpec.model_validate(spec.model_dump(mode="json"))
    assert (again.seed, again.name) == (spec.seed, spec.name)


def test_a_tolerance_makes_guaranteed_the_default_stop_also_when_patched_in():
    tolerate = parse_patch({"tolerance": 0.1})
    assert parse_spec(document()).method.stop == "apcs"
    assert parse_spec(document()).amended(tolerate).method.stop == "guaranteed"
    assert parse_spec(document(stop="apcs")).amended(tolerate).method.stop == "apcs"


def test_the_step_grows_with_the_designs_and_the_replications():
    small, large = parse_spec(document()), parse_spec(document(500))
    assert [small.step_after(30), small.step_after(5000), large.step_after(5000)] == [20, 100, 250]
