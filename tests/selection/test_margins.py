"""The margins agree with the verdict, and with the formulas that they turn round."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from nextrep.findings.status import status
from nextrep.selection.differences import _sequence_quantile
from nextrep.selection.evidence.base import Evidence
from nextrep.selection.evidence.sequences import t_sequence
from nextrep.specs import parse_patch
from tests.driving import finish, noise, normal, run_step, start

LIMITED = [{"name": "cost", "direction": "min"}, {"name": "wait", "at_most": 5}]


def ended(simulate, k=3, **fields):
    return status(finish(start(k, **fields), simulate), "")


def by_name(document, field):
    return {design["name"]: design[field] for design in document["designs"]}


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    means=st.lists(st.sampled_from([0, 0.3, 1, 2, 5]), min_size=2, max_size=5),
    kind=st.sampled_from(["normal", "normal", "binary", "constant", "shared"]),
    tolerance=st.sampled_from([0, 0, 0.4, "5%"]),
    fields=st.fixed_dictionaries(
        {
            "stop": st.sampled_from(["apcs", "guaranteed", "budget"]),
            "direction": st.sampled_from(["min", "max"]),
            "common_random_numbers": st.booleans(),
            "confidence": st.sampled_from([0.8, 0.95]),
            "seed": st.integers(0, 99),
            "baseline": st.sampled_from(["d0", "d1"]),
        }
    ),
)
def test_margins_never_contradict_the_verdict(means, kind, tolerance, fields):
    def simulate(design, seed):
        own = noise([seed, design]) * {"constant": 0, "shared": 0.2}.get(kind, 1)
        value = means[design] + own + (noise(seed) if kind == "shared" else 0)
        return float(value > 1) if kind == "binary" else 10 + value

    fields |= {"tolerance": tolerance, "max_reps": 600, "step_reps": 100, "rarest_event": 1}
    end = json.loads(json.dumps(ended(simulate, len(means), **fields), allow_nan=False))
    ((winner,),), behind, within = end["selection"], by_name(end, "behind"), end["within"]

    assert end["shortlist"][0] == winner
    assert behind[winner] == {"estimate": 0, "low": 0, "high": 0}
    for name, each in behind.items():
        low = -np.inf if each["low"] is None else each["low"]
        assert low <= each["estimate"] <= (np.inf if each["high"] is None else each["high"])
        assert low >= 0 or name in end["shortlist"]
    if end["stop_reason"] == "confidence":
        mean = by_name(end, "paired_mean")[winner] or by_name(end, "mean")[winner]
        allowed = 0.05 * abs(mean) * (1 + 1e-9) if tolerance == "5%" else tolerance
        assert within <= allowed
        assert min(each["low"] for each in behind.values()) >= -allowed
        assert tolerance or end["shortlist"] == [winner]
    elif end["stop_reason"] == "budget" and fields["stop"] != "budget":
        assert len(end["shortlist"]) > 1


def test_within_is_the_tolerance_at_which_welchs_doubts_sum_to_the_risk():
    fields = {"stop": "budget", "max_reps": 100, "variance_guard": False, "confidence": 0.95}
    end = ended(normal([0, 0.1, 0.2, 0.3, 4]), 5, **fields)
    best, *rivals = sorted(end["designs"], key=lambda design: design["mean"])

    def doubts(tolerance):
        for rival in rivals:
            pair = (best["mean"] - tolerance, best["std"], best["reps"])
            pair += (rival["mean"], rival["std"], rival["reps"])
            yield stats.ttest_ind_from_stats(*pair, equal_var=False, alternative="less").pvalue

    # The study rounds the degrees of freedom down, and scipy does not.
    expected = optimize.brentq(lambda tolerance: sum(doubts(tolerance)) - 0.05, 0, 10)
    assert end["within"] == pytest.approx(expected, rel=0.02)
    assert "d4" not in end["shortlist"]


def test_the_sequences_quantile_is_where_its_doubt_is_alpha():
    reps = np.array([5.0, 12, 40, 5_000])
    quantile = _sequence_quantile(reps, 0.004)
    assert np.isinf(quantile[0])
    evidence = Evidence(quantile[1:], np.ones(3), reps[1:] - 1, reps[1:])
    assert t_sequence(evidence) == pytest.approx(0.004)


@pytest.mark.parametrize("direction", ["min", "max"])
@pytest.mark.parametrize("retired", [None, ["d1"]])
def test_a_design_less_the_baseline_keeps_the_outputs_own_sign(direction, retired):
    study = finish(start(direction=direction, baseline="d1"), normal([0, 10, 30]))
    if retired:
        study.amend(parse_patch({"retire": retired}), 0)
    versus = by_name(status(finish(study, normal([0, 10, 30])), ""), "versus_baseline")
    for name, truth in (("d0", -10), ("d2", 20)):
        assert truth - 10 < versus[name]["low"] < truth < versus[name]["high"] < truth + 10


def test_a_design_that_misses_a_limit_is_neither_shortlisted_nor_behind():
    def simulate(design, seed):
        return {
            "cost": [0, 5, 5.01][design] + noise(seed),
            "wait": [9, 1, 1][design] + noise([seed]),
        }

    end = ended(simulate, goal="best_feasible", outputs=LIMITED, max_reps=200)
    assert sorted(end["shortlist"]) == ["d1", "d2"]
    assert by_name(end, "behind")["d0"] is None
    assert 0 < end["within"] < 1


def test_a_leader_that_may_miss_its_limit_rules_nobody_out():
    waits = {"d0": [4, 5.9] * 5, "d1": [1, 1.1] * 5, "d2": [9, 9.1] * 5}
    prior = {
        name: [{"cost": 10 * at + wait, "wait": wait} for wait in values]
        for at, (name, values) in enumerate(waits.items())
    }
    now = status(start(goal="best_feasible", outputs=LIMITED, prior_results=prior), "")
    assert (now["shortlist"], now["within"]) == (["d0", "d1"], None)


def test_another_goals_shortlist_holds_those_whose_place_is_open():
    fields = {"goal": {"kind": "top", "m": 2}, "max_reps": 100}
    end = ended(normal([0, 10, 10.001, 20]), 4, **fields)
    assert (sorted(end["shortlist"]), end["within"]) == (["d1", "d2"], None)
    assert ended(normal([0, 10, 20, 30]), 4, **fields)["shortlist"] == []


def test_looking_at_the_margins_never_changes_a_study():
    fields = {"baseline": "d2", "common_random_numbers": True, "max_reps": 400}
    watched, simulate = start(**fields), lambda design, seed: design / 50 + noise([seed, design])
    while run_step(watched, simulate):
        status(watched, "")
    assert watched.verdict.apcs == finish(start(**fields), simulate).verdict.apcs
