"""What is too large is refused without being read. Read in full, each would take many seconds."""

import itertools

import numpy as np
import pytest

import nextrep
from nextrep.errors import InvalidInputError
from nextrep.specs import limits, parse_spec
from nextrep.specs.changes import parse_addition

TWO = {"designs": ["a", "b"], "direction": "min"}
NAMED = {"designs": ["a", "b"], "outputs": [{"name": "cost", "direction": "min"}]}


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({"grid": {"x": range(10**12)}}, "grid: has 1,000,000,000,000 combinations"),
        ({"grid": {"x": range(10**30)}}, "grid: has 1,000,000,"),
        ({"grid": {"x": np.broadcast_to(0.0, 10**12)}}, "grid: has 1,000,000,000,000"),
        ({"grid": {"x": range(10**12)}, "where": ["x < 3"]}, "grid: lists 1,000,000,000,000"),
        ({"space": {"x": range(10**12)}}, "space: lists 1,000,000,000,000"),
        ({"designs": range(10**12)}, "designs: has 1,000,000,000,000 entries"),
        ({**TWO, "outputs": range(10**6)}, "outputs: has 1,000,000 entries"),
        ({"designs": itertools.count()}, "designs: has too many entries"),
        ({"designs": [{"x": range(10**12)}, "b"]}, r"designs\[0\].params.x: is a range of over"),
        ({**TWO, "prior_results": {"a": range(10**12)}}, "max_reps: is 20,000, but there are"),
    ],
)
def test_select_refuses_what_no_memory_could_hold(fields, refusal):
    with pytest.raises(InvalidInputError, match=refusal):
        nextrep.select(max, **{"direction": "min", **fields})


def test_so_does_adding_a_grid():
    with pytest.raises(InvalidInputError, match="grid: has 1,000,000,000,000 combinations"):
        parse_addition({"grid": {"x": range(10**12)}})


@pytest.mark.parametrize(
    ("document", "good", "bad", "refusal"),
    [
        (TWO, 1, "text", r"prior_results.a\[200000\]: must be a number"),
        (TWO, 1e99, float("nan"), r"prior_results.a\[200000\]: must be finite"),
        (NAMED, {"cost": 1}, {"cots": 1}, r"prior_results.a\[200000\].cost: is missing"),
    ],
)
def test_a_bad_last_prior_result_is_found_without_parsing_each(
    monkeypatch, document, good, bad, refusal
):
    parsed, parse_values = [], limits.parse_values

    def counting(values, *arguments, **options):
        parsed.extend(values)
        return parse_values(values, *arguments, **options)

    monkeypatch.setattr(limits, "parse_values", counting)

    with pytest.raises(InvalidInputError, match=refusal):
        parse_spec({**document, "prior_results": {"a": [good] * 200_000 + [bad]}})

    assert len(parsed) == 1


def test_many_good_prior_results_are_all_taken():
    priors = {"a": np.arange(100_001.0), "b": [1, 2]}

    spec = parse_spec({**TWO, "max_reps": 200_000, "prior_results": priors})

    assert [len(rows) for rows in spec.prior_rows.values()] == [100_001, 2]
