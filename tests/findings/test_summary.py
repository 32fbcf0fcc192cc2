"""The sentences that give a study's answer and its margins."""

import re

import pytest

from nextrep.findings.changes import changes
from nextrep.findings.figures import at_most
from nextrep.findings.standings import Standings
from nextrep.findings.status import BRIEF_SHORTLIST, status
from nextrep.findings.table import design_table
from nextrep.specs import parse_patch
from nextrep.studies.verdict import Verdict
from tests.driving import finish, normal, run_step, start


def at_once(means, **fields):
    """The status of designs whose ten results lie 0.1 either side of these means."""
    prior = {f"d{at}": [mean - 0.1, mean + 0.1] * 5 for at, mean in enumerate(means)}
    return status(start(len(means), prior_results=prior, **fields), "")


def test_a_study_out_of_budget_leads_with_what_it_knows():
    study = start(10, confidence=0.95, max_reps=300, unit="min")
    end = status(finish(study, normal(range(1, 11), 10)), "")
    assert end["summary"].startswith(
        f"{end['selection'][0][0]} leads. At 95% it is within {at_most(end['within'])} min of the "
        f"best, and {len(end['shortlist'])} of 10 designs are still in the running."
    )
    assert "approximate confidence" not in end["summary"]
    assert "nearly tied" not in " ".join(end["warnings"])


@pytest.mark.parametrize(
    ("direction", "means", "leads"),
    [
        ("min", [90, 100, 120], [("d1", "10.00", "10%"), ("d2", "30.00", "25%")]),
        ("max", [150, 100, 50], [("d1", "50.00", "50%"), ("d2", "100.00", "200%")]),
        ("min", [-1, 1, 3], [("d1", "2.00", ""), ("d2", "4.00", "")]),
    ],
)
def test_a_winner_is_said_to_beat_the_runner_up_and_the_baseline(direction, means, leads):
    summary = at_once(means, direction=direction, baseline="d2")["summary"]
    pattern = r"It beats the (?:runner-up|baseline), (d\d), by (\S+) \(.*?\)(?:, or (\S+%))?\."
    assert re.findall(pattern, summary) == leads


def test_a_winner_that_is_the_baseline_says_so():
    assert "It is the baseline." in at_once([1, 2], baseline="d0")["summary"]


def test_the_tolerance_is_stated_before_the_end_and_at_it():
    assert "The tolerance is 2%." in at_once([1, 1.001], tolerance="2%")["summary"]
    assert (
        "to within 0.5 kg," in at_once([1, 9], tolerance=0.5, unit="kg", rarest_event=1)["summary"]
    )


def test_a_target_of_five_nines_is_reached_with_five_nines():
    assert "with 99.999% approximate" in at_once([1, 9], confidence=0.99999)["summary"]


def test_a_noisy_decimal_is_shown_tidily_unless_that_is_another_designs_name():
    def shown(values):
        study = finish(start(grid={"x": values}), normal([0, 9]))
        rows = design_table(Standings(end := status(study, "")), 1).rows
        assert end["selection"] == [[rows[0].name]] == [["x=0.30000000000000004"]]
        assert f": {rows[0].shown} is the best" in end["summary"]
        return rows[0].shown

    assert shown([0.1 + 0.2, 1]) == "x=0.3"
    assert shown([0.1 + 0.2, 0.3]) == "x=0.30000000000000004"


def test_each_change_is_told_with_the_answer_before_it():
    study = finish(start(), normal([0, 9, 20]))
    study.amend(parse_patch({"retire": ["d0"], "confidence": 0.999, "direction": "max"}), 0)
    end = status(study, "")
    assert changes(end) == [
        "After 30 replications: retired d0, changed the direction from min to max and changed the "
        "confidence from 99% to 99.9%. Until then d0 was selected, at 99.99%."
    ]
    rows = design_table(Standings(end), 3).rows
    assert [(row.name, row.label) for row in rows] == [
        ("d2", "best"),
        ("d1", ""),
        ("d0", "retired"),
    ]


def test_the_brief_status_cuts_a_long_shortlist_short_and_counts_it():
    study = start(400, initial_reps=2)
    run_step(study, normal([0] * 400))
    whole, brief = status(study, ""), status(study, "", designs=False)
    assert brief["shortlist"] == whole["shortlist"][:BRIEF_SHORTLIST]
    assert brief["shortlist_count"] == len(whole["shortlist"]) > BRIEF_SHORTLIST


def test_a_verdict_that_was_stored_without_a_margin_is_given_it_again():
    study = finish(start(baseline="d1", tolerance=0.5, max_reps=200), normal([0, 0.1, 2]))
    before, saved = status(study, ""), study.verdict.dump()
    del saved["margin"]
    study.verdict = Verdict.load(saved).with_margin(study.spec, study.planner)
    assert status(study, "") == before
