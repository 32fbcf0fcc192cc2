"""A study that gains and loses designs, or is asked another question."""

import math

import numpy as np
import pytest

from nextrep import ConflictError, InvalidInputError
from nextrep.findings.status import status
from nextrep.specs import parse_patch
from nextrep.specs.changes import parse_addition
from tests.driving import answer, counted_values, finish, noise, normal, run_step, start

APART = normal([1, 4, 7, -2, 10])
COST, WAIT = {"name": "cost", "direction": "min"}, {"name": "wait"}


def change(study, now=0, **patch):
    study.amend(parse_patch(patch), now)
    return study


def selection(study):
    return status(study, "")["selection"]


def shop(design, seed):
    """The cheaper a design, the longer its waits."""
    return {"cost": 10 * design + noise(seed), "wait": 12 - 3 * design + noise([seed, 1])}


def test_a_better_design_added_after_the_end_wins_and_the_change_is_recorded():
    study = finish(start(), APART)
    before, kept = status(study, ""), counted_values(study, 0)
    change(study, now=5, add=["d3"])
    assert (study.state, selection(study)) == ("running", None)

    end = status(finish(study, APART), "")
    [entry] = end["changes"]
    assert (end["selection"], end["stop_reason"]) == ([["d3"]], "confidence")
    assert (entry["added"]["names"], entry["total_reps"]) == (["d3"], before["total_reps"])
    assert entry["before"].items() <= before.items()
    assert counted_values(study, 0)[: len(kept)].tolist() == kept.tolist()


@pytest.mark.parametrize("common", [False, True])
def test_an_added_design_gets_fresh_seeds_or_the_common_ones_and_the_others_keep_theirs(common):
    study = start(common_random_numbers=common)
    before = [[study.seed_of(design, rep) for rep in range(300)] for design in range(3)]
    change(study, add=[f"new{n}" for n in range(40)])
    after = [[study.seed_of(design, rep) for rep in range(300)] for design in range(43)]
    assert after[:3] == before
    assert len(np.unique(after)) == (300 if common else 300 * 43)


def test_a_retired_design_keeps_its_results_and_can_come_back():
    study = finish(start(), APART)
    reps = int(study.tallies.counted[0])
    end = status(finish(change(study, retire=["d0"]), APART), "")
    assert (end["selection"], end["designs"][0]["retired"]) == ([["d1"]], True)
    assert end["designs"][0]["reps"] == reps
    assert selection(finish(change(study, add=["d0"]), APART)) == [["d0"]]


def test_a_retired_design_is_not_waited_for_and_its_late_results_are_kept():
    study = start()
    [early], *others, [late] = (study.ask(0, max_reps=2) for _ in range(4))
    change(study, retire=["d0"])
    assert not study.wants(early)
    answer(study, late, APART)
    for [lease] in others:
        answer(study, lease, APART)
    assert (finish(study, APART).stop_reason, study.pending_reps) == ("confidence", 0)

    change(study, add=["d0"])
    study.release(early.number, 0)
    assert selection(finish(study, APART)) == [["d0"]]
    assert sum(len(reps) for design, reps, *_ in study.archive.receipts) == study.total_reps


def test_retiring_the_design_whose_failures_paused_the_study_resumes_it():
    study = start()
    while study.state == "running":
        study.fail(study.ask(0, max_reps=1)[0].number, "cannot be built", 0)
    assert selection(finish(change(study, retire=["d0"]), APART)) == [["d1"]]


def test_the_risk_is_split_among_all_designs_ever_and_after_a_retirement_all_their_pairs():
    def alpha(study):
        return finish(study, APART).planner.assess(study.total_reps).allowance

    study = start(4, tolerance=0.5, rarest_event=1)
    assert alpha(study) == pytest.approx(0.01 / 3)
    assert alpha(change(study, add=["d4"])) == pytest.approx(0.01 / 4)
    assert alpha(change(study, retire=["d3"])) == pytest.approx(0.01 / 10)
    assert alpha(change(study, add=["d3"])) == pytest.approx(0.01 / 10)


@pytest.mark.parametrize(
    "patch", [{"add": ["d3"]}, {"retire": ["d2"]}, {"direction": "max"}, {"confidence": 0.9}]
)
def test_a_repeated_change_is_harmless(patch):
    study = finish(change(finish(start(), APART), **patch), APART)
    once = status(study, "")
    assert status(change(study, **patch), "") == once


@pytest.mark.parametrize(
    ("patch", "message"),
    [
        ({"add": [{"name": "d0", "params": {"x": 1}}]}, "already has 'd0', with other params"),
        ({"add": [f"n{n}" for n in range(7)]}, "max_reps: is 100, which leaves no room"),
        ({"add": ["d3"], "deadline_seconds": 1}, "deadline_seconds: has passed"),
        ({"retire": ["d0", "d1"]}, "at least two designs"),
        ({"retire": ["d7"]}, "unknown design; the study has d0, d1 and d2"),
        ({"retire": ["d0"], "goal": {"kind": "top", "m": 2}}, "must be 1 to 1"),
        ({"outputs": [COST]}, "the results hold only value"),
        ({"outputs": [{"name": "value", "direction": "min", "exact": True}]}, "has varied"),
        ({"goal": "pareto"}, "two or more `outputs`"),
        ({"stop": "budget", "max_reps": 10}, "max_reps"),
    ],
)
def test_a_refused_change_names_its_cause_and_changes_nothing(patch, message):
    study = finish(start(max_reps=100, rarest_event=5), APART)
    before = status(study, "")
    with pytest.raises(InvalidInputError, match=message):
        change(study, now=5, **patch)
    assert status(study, "") == before


def test_a_label_reopens_nothing_and_may_be_put_on_a_cancelled_study():
    study = start()
    run_step(study, normal([0, 0, 0]))
    study.cancel(0)
    labelled = status(change(study, name="shelved", baseline="d1", description="Why"), "")
    assert (labelled["name"], labelled["stop_reason"]) == ("shelved", "cancelled")
    with pytest.raises(ConflictError):
        change(study, add=["d3"])


def test_a_grid_adds_only_the_designs_that_are_new_however_its_params_are_ordered():
    study = start(grid={"s": [1, 2], "S": [7]})
    study.amend(parse_addition({"grid": {"S": 7, "s": [2, 3]}}), 0)
    assert [design.params["s"] for design in study.catalog] == [1, 2, 3]


@pytest.mark.parametrize("common", [False, True])
def test_a_recorded_output_can_become_a_limit_an_objective_or_a_share(common):
    study = finish(start(outputs=[COST, WAIT], common_random_numbers=common), shop)
    assert selection(study) == [["d0"]]
    assert status(study, "")["designs"][0]["mean"]["wait"] == pytest.approx(12, abs=1.5)

    change(study, goal="best_feasible", outputs=[WAIT | {"at_most": 10}, COST])
    assert selection(finish(study, shop)) == [["d1"]]

    on_time = {"name": "on time", "of": "wait", "at_most": 10, "share": 0.95, "tolerance": 0.01}
    end = status(finish(change(study, outputs=[COST, on_time]), shop), "")
    assert end["selection"] == [["d2"]]
    hits = counted_values(study, 1, output=1) <= 10
    assert end["designs"][1]["mean"]["on time"] == pytest.approx(hits.mean())

    change(study, goal="pareto", outputs=[COST, WAIT | {"direction": "min"}])
    assert selection(finish(study, shop)) == [["d0", "d1", "d2"]]
    assert study.total_reps == sum(map(len, study.archive.results.values()))


def test_the_history_keeps_the_target_that_held_at_the_time():
    study = finish(change(finish(start(confidence=0.9), APART), confidence=0.999), APART)
    targets = [point.target for point in study.archive.history]
    assert (targets[0], targets[-1]) == (0.9, 0.999)


def test_keys_that_the_study_does_not_name_are_left_out_with_one_warning():
    study = start(outputs=[COST])
    run_step(study, lambda design, seed: shop(design, seed) | {"log": "fine"})
    [warning] = status(study, "")["warnings"]
    assert "Results also hold wait and log" in warning


def test_a_rule_that_samples_keeps_its_best_designs_through_a_change():
    rule = {"name": "oo-ocbam", "options": {"subset": 4, "rounds": 3}}
    simulate = normal(np.arange(13) * 3.0)
    study = finish(start(12, rule=rule), simulate)
    [[best]] = study.verdict.groups
    assert finish(change(study, add=["d12"]), simulate).verdict.groups[0][0] <= best
    assert finish(change(study, rule="auto"), simulate).verdict.groups == [[0]]


class TestPercentages:
    @pytest.mark.parametrize("sign", [1, -1])
    @pytest.mark.parametrize("common", [False, True])
    def test_the_claim_is_a_linear_contrast_of_the_pair(self, sign, common):
        from scipy import stats

        fields = {"stop": "apcs", "variance_guard": False, "initial_reps": 40}
        study = start(2, tolerance="20%", common_random_numbers=common, **fields)
        run_step(study, lambda d, seed: sign * 5 + d + 6 * noise(seed) + 3 * noise([seed, d]))
        best, other = sorted((counted_values(study, d) for d in (0, 1)), key=np.mean)
        scaled = other * (1 + 0.2 * np.sign(other.mean()))
        t = (
            stats.ttest_rel(best, scaled)
            if common
            else stats.ttest_ind(best, scaled, equal_var=False)
        )
        assert study.verdict.apcs == pytest.approx(stats.t.sf(t.statistic, math.floor(t.df)))

    def test_on_a_limit_it_is_a_percentage_of_the_limit(self):
        outputs = [COST, WAIT | {"at_most": -50, "tolerance": "2%"}]
        assert start(outputs=outputs, goal="best_feasible").spec.tolerances == [0, 1]

    def test_of_a_mean_near_zero_it_gets_a_clear_message(self):
        study = start(2, tolerance="2%")
        run_step(study, normal([0, 0]))
        assert "may be near zero" in " ".join(status(study, "")["warnings"])


def test_a_design_on_which_a_search_is_stuck_can_be_retired():
    study = start(grid=None, space={"x": {"low": 0, "high": 5000}}, search_reps=60, rarest_event=1)
    while study.state == "running":
        study.fail(study.ask(0, max_reps=1)[0].number, "cannot be built", 0)
    change(study, retire=[study.catalog[0].name])
    finish(study, lambda design, seed: study.catalog[design].params["x"] + noise(seed))
    assert study.stop_reason == "confidence"
