import random
import sys
import threading
import types

import pytest

import nextrep
from nextrep.findings.figures import percent
from nextrep.running.memory import MemoryStudy
from nextrep.terminal import live
from nextrep.terminal.view import as_text

STUDY = {"grid": {"x": [0, 10, 20, 30]}, "seed": 1}
TWO = [{"name": "cost", "direction": "min"}, {"name": "speed", "direction": "max"}]


def simulate(design, seed):
    return random.Random(seed + design["x"]).gauss(design["x"], 1)


def simulate_two(design, seed):
    return {"cost": simulate(design, seed), "speed": simulate(design, seed + 1)}


def labels(result):
    """What the view calls each design, in order."""
    rows = [line.split() for line in str(result).splitlines()[3:7]]
    return ["" if row[1].isdigit() else row[1] for row in rows]


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ({"kind": "best"}, ["best", "", "", ""]),
        ({"kind": "top", "m": 2}, ["top", "top", "", ""]),
        ({"kind": "best_and_worst", "m": 1, "n": 1}, ["best", "", "", "worst"]),
        ({"kind": "ranking"}, ["#1", "#2", "#3", "#4"]),
        ({"kind": "ranked_subsets", "sizes": [1, 3]}, ["#1", "#2", "#2", "#2"]),
    ],
)
def test_each_goals_selection_is_marked(goal, expected):
    assert labels(nextrep.select(simulate, **STUDY, direction="min", goal=goal)) == expected


def test_each_output_has_a_column():
    result = nextrep.select(simulate_two, **STUDY, outputs=TWO, goal="pareto")
    assert labels(result) == ["pareto"] * 4
    assert str(result).splitlines()[1].split()[-2:] == ["cost", "speed"]


def test_nothing_is_marked_or_quoted_when_nothing_is_feasible():
    outputs = [TWO[0], {"name": "speed", "at_least": 99}]
    result = nextrep.select(simulate_two, **STUDY, outputs=outputs, goal="best_feasible")
    assert labels(result) == ["misses"] * 4
    assert "Selected" not in str(result)


def test_the_winner_is_quoted_with_its_interval_in_the_digits_that_it_supports():
    status = nextrep.select(simulate, **STUDY, direction="min").status
    status["designs"][0] |= {"mean": 1e9 + 0.123456, "interval": [1e9 - 0.3, 1e9 + 0.546912]}
    expected = "mean 1,000,000,000.12, 99% interval 999,999,999.70 to 1,000,000,000.55"
    assert expected in as_text(status)


def test_ten_thousand_designs_fit_a_screen_with_the_selected_one_first():
    status = MemoryStudy({"grid": {"x": range(10_000)}, "direction": "max"}).status()
    lines = as_text(status | {"selection": [["x=9999"]]}).splitlines()
    assert len(lines) <= 24
    assert lines[3].split()[:2] == ["x=9999", "leading"]
    assert any("9,985 more designs" in line for line in lines)


def test_names_are_neither_markup_nor_control_codes():
    names = ["[red]a[/blue] :smile:", "b\x1b[2J"]
    page = as_text(MemoryStudy({"name": "[/x]", "designs": names, "direction": "min"}).status())
    assert names[0] in page
    assert "[/x]" in page
    assert "\x1b" not in page


def test_designs_stand_by_merit_and_only_the_shortlists_lines_cross_zero():
    result = nextrep.select(
        lambda design, seed: random.Random(seed).gauss(design["x"], 1),
        grid={"x": [3, 0.01, 2, 0]},
        direction="min",
        max_reps=100,
        seed=1,
    )
    rows = str(result).splitlines()[3:7]
    assert [row.split()[0] for row in rows] == [*result.shortlist, "x=2", "x=3"]
    zero = rows[0].index("●")
    assert [row[zero - 1] for row in rows[1:]] == ["─", " ", " "]


def test_a_notebook_gets_no_terminal_codes(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")  # As its kernel does.
    monkeypatch.setenv("TERM", "xterm-color")
    monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    nextrep.select(simulate, **STUDY, direction="min", progress=True)
    assert "\x1b" not in "".join(capsys.readouterr())


def test_a_guaranteed_confidence_has_apcs_beside_it():
    status = nextrep.select(simulate, **STUDY, direction="min", tolerance=1).status
    page = as_text(status | {"guaranteed_confidence": 0.5, "apcs": 0.75})
    assert "50.00% (guaranteed, target 99%); APCS 75.00%" in page


def test_a_confidence_is_never_rounded_up():
    assert [percent(share) for share in (0.98999, 0.99, 1.0)] == ["98.99%", "99.00%", "99.99%"]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_redrawn_on_a_terminal_and_logged_elsewhere(terminal, monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(live, "LOG_SECONDS", 0.01)
    study = MemoryStudy({**STUDY, "direction": "min"})
    fetched = threading.Event()

    with live.live_view(lambda: fetched.set() or study.status()):
        fetched.wait()
    out, err = capsys.readouterr()
    assert out == ""
    assert "not tested yet" in err
    assert ("\x1b[" in err) == ("x=30" in err) == terminal


def test_a_tolerance_far_below_the_gaps_still_shows_as_a_band():
    result = nextrep.select(simulate, **STUDY, direction="min", stop="apcs", tolerance=0.01)
    assert "passes the band" in str(result)
    assert "░●░" in str(result)
