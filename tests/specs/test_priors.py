"""Results without seeds or replication numbers give one answer in any order."""

import numpy as np
import pytest

import nextrep
from nextrep.files import results_csv
from nextrep.findings.status import status
from tests.driving import noise, start

SORTED = {"d0": [0] * 55 + [1] * 45, "d1": [0] * 50 + [1] * 50}


def shuffled(seed):
    rng = np.random.default_rng(seed)
    return {name: rng.permutation(values).tolist() for name, values in SORTED.items()}


def test_prior_results_and_their_analysis_ignore_the_order():
    orders = [SORTED, shuffled(1), shuffled(2)]
    studies = [status(start(2, tolerance=0.15, prior_results=order), "") for order in orders]
    analyses = [nextrep.analyze(order, direction="min", tolerance=0.15).status for order in orders]
    [confidence] = {found["guaranteed_confidence"] for found in studies + analyses}
    # Paired as they are sorted, these results would be over 99.99% sure.
    assert 0 < confidence < 0.99


def test_two_designs_with_the_same_results_are_not_paired_value_for_value():
    values = [noise(seed) for seed in range(2000)]
    found = nextrep.analyze({"a": values, "b": values}, direction="min", tolerance=0.01)
    assert not found.confident


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"common_random_numbers": True},
        {"prior_results": {"x=0": sorted(noise(n) for n in range(15))}},
        {"goal": "ranking", "rarest_event": 20},
    ],
    ids=lambda fields: next(iter(fields), "plain"),
)
@pytest.mark.parametrize("seed", [1, 2])
def test_a_studys_export_and_its_name_give_its_own_verdict(tmp_path, fields, seed):
    def simulate(design, seed):
        return design["x"] / 2 + noise(seed) + noise([seed, design["x"]])

    question = {"direction": "min", "tolerance": 0.2, "confidence": 0.95, "rarest_event": 1}
    question |= {name: value for name, value in fields.items() if name != "prior_results"}
    database, export = tmp_path / "studies.db", tmp_path / "export.csv"
    study = {"name": "line", "grid": {"x": range(3)}, "seed": seed, "step_reps": 100}
    ran = nextrep.select(simulate, database=database, **study, **question | fields)
    export.write_text("".join(results_csv(ran.results())), newline="")

    for found in (nextrep.analyze(export, **question), nextrep.analyze("line", database=database)):
        assert (found.selection, found.confident) == (ran.selection, True)
        assert found.confidence == pytest.approx(ran.guaranteed_confidence, abs=1e-9)


def test_an_analysis_reports_its_reach_and_demands_it_only_when_asked():
    results = {"a": [noise(n) for n in range(20)], "b": [9 + noise(n + 20) for n in range(20)]}
    plain = nextrep.analyze(results, direction="min", tolerance=0.5)
    strict = nextrep.analyze(results, direction="min", tolerance=0.5, rarest_event=100)
    assert (plain.confident, plain.more_reps) == (True, {})
    assert (strict.confident, strict.more_reps) == (False, {"a": 461 - 20})
    assert all("rarer than about 1 in 4" in found.status["summary"] for found in (plain, strict))
