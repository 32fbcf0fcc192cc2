import json

import pytest

from nextrep.bench import Experiment, Share, repeat
from nextrep.bench.catalog import CATALOG
from nextrep.bench.charts import html_chart, terminal_chart
from nextrep.bench.curves import Curve
from nextrep.bench.problems import EV
from nextrep.cli import main


@pytest.fixture
def bench(capsys):
    def run(line, *more):
        with pytest.raises(SystemExit) as ended:
            main(["bench", "--runs", "4", "--jobs", "1", *line.split(), *map(str, more)])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def figures(bench):
    def run(line, *more):
        code, out, err = bench(f"{line} --json", *more)
        assert code == 0, err
        return json.loads(out)["problems"][0]

    return run


@pytest.fixture
def tape(tmp_path):
    path = tmp_path / "[bold]<b>tape.csv"
    rows = (f"{row},{row % 7 + 0.5},{row % 5 + 9.5}" for row in range(50))
    path.write_text("\n".join(("stream,lean,safe", *rows)))
    return path


def test_with_no_problem_it_lists_them(bench):
    _, out, _ = bench("")
    assert set(CATALOG) <= {line.split()[0] for line in out.splitlines()}


def test_it_prints_a_row_and_a_curve_for_each_rule(bench):
    code, out, _ = bench("ev -r auto -r equal --budget 300")
    rows = [line for line in out.splitlines() if line.startswith(("auto", "equal"))]
    assert code == 0
    assert [("300 ± 0" in row, "budget 4" in row) for row in rows] == [(True, True)] * 2
    assert "o auto   + equal" in out


def test_the_json_holds_what_the_engine_measured(figures):
    (row,) = figures("ev -r ue:exponent=2 --confidence 0.7 --set step_reps=50 --seed 3")["results"]
    fields = {"rule": {"name": "ue", "options": {"exponent": 2}}, "confidence": 0.7}
    expected = repeat(Experiment(EV, fields | {"step_reps": 50}), 4, seed=3, jobs=1)
    assert (row["reps"]["value"], row["correct"]["hits"]) == (
        expected.reps.value,
        expected.correct.hits,
    )


def test_a_baseline_gives_every_rule_the_problems_tolerance(figures):
    found = figures("gg1 --crn -r auto -r kn++")
    assert (found["stop"], found["tolerance"]) == ("guaranteed", 0.01)
    assert [row["rule"] for row in found["results"]] == ["auto", "kn++"]


def test_workers_are_timed_against_a_lone_one(figures):
    alone, four = figures("ev --budget 400 --workers 4 --slow-high d2")["results"]
    assert (alone["workers"], alone["speed_up"], four["workers"]) == (1, 1, 4)
    assert 3 < four["speed_up"] < 5


def test_the_last_cost_stands_for_the_remaining_designs(figures):
    (row,) = figures("ev -r equal --budget 100 --costs 10,2")["results"]
    assert row["cost"]["value"] == 10 * (10 + 9 * 2)


def test_a_tape_is_a_problem_and_its_name_stays_text(bench, tape, tmp_path):
    page = tmp_path / "curves.html"
    code, out, _ = bench("--direction min --html", page, tape)
    assert code == 0
    assert "[bold]<b>tape.csv: 2 designs, 50 recorded rows" in out
    assert "[bold]&lt;b&gt;tape.csv" in page.read_text(encoding="utf-8")


def test_a_tape_needs_a_direction(bench, tape):
    code, _, err = bench("", tape)
    assert (code, "--direction" in err) == (2, True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ev slipage", "did you mean `slippage`"),
        ("absent.csv", "absent.csv"),
        ("ev -r two-stop", "did you mean `two-step`"),
        ("ev -r ue:exponent", "expected NAME=VALUE"),
        ("ev --set goal={", "not valid YAML"),
        ("ev --set rule=equal", "--rule"),
        ("ev --stop budget", "needs a budget"),
        ("ev --budget 15", "needs 20"),
        ("ev --costs 1,x", "numbers between commas"),
        ("ev --costs 0", "cost"),
        ("ev --slow-high d2", "give --workers"),
        ("ev --workers 2 --slow-high d22", "did you mean `d2`"),
        ("ev --workers 2 -r kn", "one worker"),
        ("ev --html no/such/folder/page.html", "folder"),
    ],
)
def test_bad_input_is_named_before_anything_runs(bench, line, cause):
    code, out, err = bench(line)
    assert (code, out) == (2, "")
    assert cause in err


def test_the_terminal_chart_puts_a_point_on_the_highest_level_that_it_reaches():
    curve = Curve("auto", [100, 300, 600], [Share(hits, 1000) for hits in (720, 989, 1000)])
    lines = terminal_chart([curve]).plain.splitlines()
    rows = dict(line.split(" |") for line in lines if " |" in line)
    marked = {level: row.index("o") for level, row in rows.items() if row}
    assert marked == {"0.700": 10, "0.980": 30, "1.000": 60}
    assert max(map(len, lines)) <= 80


def test_the_page_carries_its_one_script_and_fetches_nothing():
    curves = [Curve("auto", [100, 200], [Share(7, 10), Share(9, 10)])]
    one, two = html_chart({"a": curves}), html_chart({"a": curves, "b": curves})
    assert "<script src" not in two
    assert len(one) < len(two) < 1.1 * len(one)
