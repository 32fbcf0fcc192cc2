"""`analyze` gives a study's own verdict and advice on results that already exist."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nextrep
from nextrep.files import results_csv, summary_csv
from nextrep.findings.status import status
from nextrep.specs import parse_spec
from nextrep.studies import MemoryArchive, Study


def sample(means, reps, *, shared=0.0, seed=1):
    """Normal results with unit noise of their own, and `shared` noise in common in each row."""
    rng = np.random.default_rng(seed)
    luck = shared * rng.standard_normal(reps)
    return {
        name: (mean + luck + rng.standard_normal(reps)).tolist() for name, mean in means.items()
    }


def test_the_verdict_is_that_of_a_study_with_these_prior_results():
    results = sample({"a": 0, "b": 0.3, "c": 2}, 30)
    spec = parse_spec({"designs": list(results), "direction": "min", "prior_results": results})
    served = status(Study.start(spec, MemoryArchive(), now=0), "id")
    found = nextrep.analyze(results, direction="min")
    assert (found.selection, found.confidence) == (served["selection"], served["apcs"])
    assert found.status["designs"] == served["designs"]
    assert sum(found.more_reps.values()) == pytest.approx(served["forecast"]["reps"], abs=3)
    assert not found.confident
    assert "is not reached" in found.status["summary"]


def test_the_confidence_of_two_designs_is_welchs():
    results = sample({"a": 0, "b": 0.2}, 200)
    found = nextrep.analyze(results, direction="max", variance_guard=False)
    doubt = stats.ttest_ind(results["a"], results["b"], equal_var=False).pvalue / 2
    assert found.confidence == pytest.approx(1 - doubt, abs=1e-5)


def test_paired_results_are_judged_on_all_their_differences():
    results = sample({"a": 0, "b": 0.2}, 200, shared=20)
    found = nextrep.analyze(results, direction="min", paired=True)
    assert found.confidence == pytest.approx(1 - stats.ttest_rel(*results.values()).pvalue / 2)
    assert found.status["total_reps"] == 400
    assert nextrep.analyze(results, direction="min").confidence < 0.6


@pytest.mark.parametrize("paired", [False, True])
def test_following_the_advice_reaches_the_confidence_if_the_gaps_hold(paired):
    patterns = {"a": [0, 2, 0, 2], "b": [0.4, 0.4, 2.4, 2.4], "far": [9, 11, 11, 9]}

    def analysis(reps):
        results = {name: np.resize(patterns[name], reps[name]) for name in patterns}
        return nextrep.analyze(results, direction="min", paired=paired)

    more = analysis(dict.fromkeys(patterns, 20)).more_reps
    assert set(more) == {"a", "b"}
    # Whole patterns keep the means as they were.
    assert analysis({name: 20 + -(-more.get(name, 0) // 4) * 4 for name in patterns}).confident
    assert not analysis({name: 20 + more.get(name, 0) // 8 * 4 for name in patterns}).confident


def test_an_analysis_just_short_of_the_confidence_still_has_advice():
    found = nextrep.analyze({"a": [0, 2] * 6, "b": [1.03, 3.03] * 6}, direction="min")
    assert 0.985 < found.confidence < 0.99
    assert found.more_reps == {"a": 10, "b": 10}


def test_a_confident_analysis_asks_for_nothing_more():
    found = nextrep.analyze(sample({"a": 0, "b": 5}, 20), direction="max")
    assert (found.selection, found.confident, found.more_reps) == ([["b"]], True, {})


def test_a_tolerance_ends_a_near_tie_with_a_guarantee():
    results = sample({"a": 0, "b": 0}, 400)
    found = nextrep.analyze(results, direction="min", tolerance=1)
    assert found.confident
    assert found.confidence == found.status["guaranteed_confidence"]


def test_sorted_results_are_not_paired():
    results = {name: sorted(values) for name, values in sample({"a": 0, "b": 0}, 20).items()}
    with pytest.raises(nextrep.InvalidInputError, match="sorted by size"):
        nextrep.analyze(results, direction="min", paired=True)


def test_few_results_get_an_answer_with_a_warning():
    found = nextrep.analyze({"a": [1, 3, 2], "b": [2, 4, 3], "c": [50, 52, 51]}, direction="min")
    assert found.selection == [["a"]]
    assert found.more_reps["c"] == 7
    assert "under 10 replications" in found.status["warnings"][0]


def test_a_design_with_one_result_leaves_the_question_open():
    found = nextrep.analyze({"a": [1.0], "b": list(range(12))}, direction="min")
    assert (found.selection, found.confidence, found.more_reps) == (None, None, {"a": 9})
    assert "under two results of a" in str(found)


def test_designs_that_always_agree_are_a_tie():
    found = nextrep.analyze({"a": [5] * 100, "b": [5] * 100, "c": [7] * 100}, direction="min")
    assert (found.confident, found.status["ties"]) == (False, ["a", "b"])


def test_frames_in_either_form_give_what_their_values_give():
    results = sample({10: 0, 20: 0.5}, 15, shared=3)
    wide = pd.DataFrame(results)
    long = wide.rename_axis("seed").melt(var_name="design", ignore_index=False)
    expected = nextrep.analyze(results, direction="min", paired=True)
    for frame in (wide, long.sample(frac=1, random_state=1)):
        found = nextrep.analyze(frame, direction="min", paired=True)
        assert found.confidence == pytest.approx(expected.confidence)
        assert found.more_reps == expected.more_reps
    assert list(expected.summary_frame()["selected"]) == [True, False]


@pytest.mark.parametrize("common", [False, True])
def test_a_studys_export_gives_the_studys_answer(tmp_path, common):
    def simulate(design, seed):
        wait, seconds = np.random.default_rng([seed, design["n"]]).normal([design["n"], 0])
        return {"wait": wait, "seconds": seconds + 3 * (design["n"] == 1)}

    outputs = [{"name": "wait", "direction": "min"}, {"name": "seconds", "at_most": 1}]
    question = {"outputs": outputs, "goal": "best_feasible"}
    designs = [{"name": f"=A{n}", "params": {"n": n}} for n in (1, 2, 3)]
    ran = nextrep.select(simulate, designs, seed=1, common_random_numbers=common, **question)
    export = tmp_path / "export.csv"
    export.write_text("".join(results_csv(ran.results())), newline="")
    found = nextrep.analyze(export, paired=common, **question)
    assert found.selection == ran.selection == [["=A2"]]
    assert found.confidence == pytest.approx(ran.apcs)
    header, _, selected, _ = summary_csv(ran.status).splitlines()
    assert header.startswith("design,selected,group,reps,wait_mean,wait_std,wait_low,wait_high,")
    assert selected.startswith("'=A2,true,1,")


@pytest.mark.parametrize(
    ("results", "options", "message"),
    [
        ({"a": [1, 2]}, {}, "two designs or more, but has a"),
        ({"a": [1, float("nan")], "b": [1, 2]}, {}, r"a\[1\]: must be finite"),
        ({"a": [1, 2], "b": [1, 2]}, {"confidnce": 0.9}, "confidnce: is not an option"),
        ({"a": [1, 2], "b": [1, 2]}, {"stop": "budget"}, "have no budget"),
        ([1, 2], {}, "must be a table's path"),
        ("absent.csv", {}, "absent.csv: cannot be read"),
    ],
)
def test_bad_input_is_refused_with_the_cause(results, options, message):
    with pytest.raises(nextrep.InvalidInputError, match=message):
        nextrep.analyze(results, direction="min", **options)


class TestCommand:
    @pytest.fixture
    def analyze(self, tmp_path, capsys):
        from nextrep.cli import main

        def run(table, *arguments):
            path = tmp_path / "runs.csv"
            path.write_text(table if isinstance(table, str) else table.to_csv(), encoding="utf-8")
            with pytest.raises(SystemExit) as ended:
                main(["analyze", str(path), *arguments])
            return ended.value.code, *capsys.readouterr()

        return run

    def test_it_prints_the_answer_and_the_advice_with_names_as_text(self, analyze):
        table = pd.DataFrame(sample({"[red]a": 0, "b": 0.4, "c": 9}, 12, seed=3))
        code, out, err = analyze(table, "--direction", "min")
        advice = out[out.index("run next") :].split()
        assert code == 0
        assert "[red]a leads. At 99% it is within" in out
        assert {"[red]a", "b"} <= set(advice)
        assert "c" not in advice
        assert "left out column A" in err

    def test_json_is_the_status_with_the_advice_and_the_notes(self, analyze):
        table = pd.DataFrame(sample({"a": 0, "b": 3, "c": 6}, 12, shared=5))
        _, out, _ = analyze(table, "--direction=max", "--paired", "--goal=top:2", "--json")
        document = json.loads(out)
        assert set(document["selection"][0]) == {"b", "c"}
        assert (document["stop_reason"], document["more_reps"]) == ("confidence", {})
        assert len(document["notes"]) == 1

    @pytest.mark.parametrize(
        ("arguments", "selection"),
        [
            ("--direction min --value-column wait", ["fast"]),
            ("--minimize wait --minimize price", ["cheap", "fast"]),
            ("--minimize wait --at-most price=5", ["cheap"]),
        ],
    )
    def test_the_outputs_named_decide_the_goal(self, analyze, arguments, selection):
        rows = (f"fast,1.{n},9.{n}\ncheap,5.{n},2.{n}\npoor,7.{n},9.{n}\n" for n in "3141592653")
        _, out, _ = analyze("design,wait,price\n" + "".join(rows), "--json", *arguments.split())
        assert sorted(json.loads(out)["selection"][0]) == selection

    @pytest.mark.parametrize(
        ("table", "arguments", "message"),
        [
            ("a;b\n1,234;2\n", "--direction min", "row 2, column A ('a'): '1,234' could be"),
            ("design,x,y\na,1,2\na,3,5\nb,2,2\n", "--direction min", "has the outputs x and y"),
            ("a,b\n1,2\n", "", "--direction: give min or max"),
            ("a,b\n1,2\n", "--direction min --goal top", "'top' is not like"),
            ("a,b\n1,2\n", "--minimize a --at-most 5", "'5' is not like wait=5"),
        ],
    )
    def test_bad_input_ends_with_status_2_and_the_cause(self, analyze, table, arguments, message):
        code, out, err = analyze(table, *arguments.split())
        assert (code, out) == (2, "")
        assert message in err

    def test_an_option_settles_an_ambiguous_file(self, analyze):
        table = "a;b\n1,234;2\n1,236;3\n"
        for mark, best in ((",", "a"), (".", "b")):
            _, out, _ = analyze(table, "--direction=min", "--json", "--decimal", mark)
            assert json.loads(out)["selection"] == [[best]]
