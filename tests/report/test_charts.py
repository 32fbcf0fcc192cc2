import math
import random

import plotly.graph_objects as go
import pytest

import nextrep
from nextrep.findings.standings import Standings
from nextrep.findings.status import status
from nextrep.report.charts import study_charts
from nextrep.specs import parse_spec
from nextrep.studies import MemoryArchive, Study
from tests.support.samples import GOALS, simulator_for, value

MAIN = ["estimates", "replications", "confidence"]


def charts_of(document, simulate=None, **chosen):
    result = nextrep.select(simulate or simulator_for(document), **document)
    charts = study_charts(Standings(result.status), result.history, chosen)
    for chart in charts:
        go.Figure(chart.figure)  # Raises on anything that Plotly does not know.
    return result, {chart.key: chart for chart in charts}


def trace(chart, uid):
    return next(found for found in chart.figure["data"] if found["uid"] == uid)


def rows(chart):
    return chart.figure["layout"]["yaxis"]["ticktext"]


@pytest.mark.parametrize(
    ("goal", "pictures"),
    [
        ("best", []),
        ("top", ["tiers"]),
        ("best_and_worst", ["tiers"]),
        ("ranking", ["tiers"]),
        ("ranked_subsets", ["tiers"]),
        ("pareto", ["front"]),
        ("best_feasible", ["limit"]),
    ],
)
def test_each_goal_has_its_picture_and_its_selection_marked(goal, pictures):
    result, charts = charts_of(GOALS[goal])
    assert list(charts) == [*MAIN, *pictures, "parameters"]
    for key in ("estimates", *pictures, "parameters"):
        assert sorted(trace(charts[key], "selected")["customdata"]) == sorted(result.selection[0])


def test_designs_stand_best_first_with_their_intervals_and_replications():
    result, charts = charts_of(GOALS["best"])
    designs = sorted(result.status["designs"], key=lambda design: -design["mean"])
    assert rows(charts["estimates"]) == [design["name"] for design in designs]
    behind = designs[1]["behind"]
    assert trace(charts["estimates"], "other-x")["x"][:2] == [behind["low"], behind["high"]]
    assert trace(charts["replications"], "reps")["x"] == [design["reps"] for design in designs]


def test_common_random_numbers_compare_by_the_paired_mean():
    def simulate(design, seed):
        own = random.Random(f"{design.name} {seed}").gauss(0, 1)
        return random.Random(seed).gauss(0, 100) + design["x"] + own

    document = {"grid": {"x": [0, 0.2, 5, 10]}, "direction": "min", "seed": 1}
    result, charts = charts_of(document | {"common_random_numbers": True}, simulate)
    designs = {design["name"]: design for design in result.status["designs"]}
    others = trace(charts["estimates"], "other")
    best, rivals = designs["x=0"], [designs[name] for name in others["customdata"]]
    assert others["x"] == pytest.approx([d["paired_mean"] - best["paired_mean"] for d in rivals])
    assert others["x"] != pytest.approx([d["mean"] - best["mean"] for d in rivals])
    assert min(trace(charts["estimates"], "other-x")["x"][::3]) >= 0
    assert rows(charts["estimates"]) == list(designs)


def test_a_study_out_of_budget_has_a_leader_and_rivals_but_no_selected_design():
    document = {"grid": {"x": [0, 0.001, 9]}, "direction": "min", "max_reps": 60, "seed": 1}
    _, charts = charts_of(document)
    names = [found["name"] for found in charts["estimates"].figure["data"] if "name" in found]
    assert names == ["Others", "In the running", "Leading"]


def test_confidence_is_drawn_in_nines_against_the_target():
    result, charts = charts_of(GOALS["ranking"] | {"confidence": 0.999})
    assert trace(charts["confidence"], "target")["y"] == pytest.approx([3, 3])
    line = trace(charts["confidence"], "confidence")
    assert line["x"][-1] == result.total_reps
    assert line["y"][-1] == pytest.approx(-math.log10(max(1 - result.apcs, 1e-4)))


def test_the_history_keeps_the_target_that_held_at_the_time():
    result = nextrep.select(value, **GOALS["ranking"], confidence=0.999)
    (point,) = result.history
    history = [point | {"total_reps": 20, "target": 0.9}, point]
    target = trace(study_charts(Standings(result.status), history, {})[2], "target")
    assert (target["x"], target["y"]) == ([20, 20, result.total_reps], pytest.approx([1, 3, 3]))


def test_a_front_of_three_outputs_is_shaded_by_the_third_and_drawn_as_profiles():
    def simulate(design, seed):
        x, y = design["x"], design["y"]
        return {"a": x + value({}, seed) / 99, "b": y, "c": -x * y}

    outputs = [{"name": name, "direction": "min"} for name in "abc"]
    grid = {"x": [*range(10)], "y": [*range(10)]}
    document = {"grid": grid, "goal": "pareto", "outputs": outputs, "max_reps": 1000, "seed": 1}
    result, charts = charts_of(document, simulate)
    front, means = (
        trace(charts["front"], "selected"),
        {d["name"]: d["mean"] for d in result.status["designs"]},
    )
    assert front["marker"]["color"] == [means[name]["c"] for name in front["customdata"]]
    assert all(found["mode"] == "markers" for found in charts["front"].figure["data"])
    profiles = charts["profiles"].figure["data"]
    assert [max(found["y"][at] for found in profiles if "name" in found) for at in range(3)] == [
        1
    ] * 3


@pytest.mark.parametrize(("chart", "along"), [("estimates", "x"), ("parameters", "y")])
def test_a_limit_is_drawn_wherever_its_output_is(chart, along):
    document = GOALS["best_feasible"] | {"grid": {"x": [1, 2, 3], "y": [0]}}
    figure = charts_of(document, output="speed", param_output="speed")[1][chart].figure
    assert [shape[f"{along}0"] for shape in figure["layout"]["shapes"]] == [15, 15]


def test_tiers_are_shaded_and_named():
    layout = charts_of(GOALS["ranked_subsets"])[1]["tiers"].figure["layout"]
    assert [(shape["x0"], shape["x1"]) for shape in layout["shapes"]] == [(0.5, 1.5), (4.5, 6.5)]
    assert [label["text"] for label in layout["annotations"]] == ["Tier 1", "Tier 2", "Tier 3"]


def test_the_side_that_misses_a_limit_is_shaded():
    chart = charts_of(GOALS["best_feasible"])[1]["limit"]
    shade = chart.figure["layout"]["shapes"][0]
    assert shade["x1"] < min(trace(chart, "infeasible")["x"]) < shade["x0"] == 15
    assert max(trace(chart, "infeasible")["x"]) < 15 < trace(chart, "selected")["x"][0]


def test_a_heat_map_puts_each_mean_at_its_params():
    result, charts = charts_of(GOALS["best"])
    cells = trace(charts["parameters"], "field")
    for design in result.status["designs"]:
        row, column = (cells[axis].index(design["params"][axis]) for axis in "yx")
        assert cells["z"][row][column] == design["mean"]


def test_the_reader_picks_the_axes_and_an_unknown_pick_is_passed_over():
    _, charts = charts_of(GOALS["pareto"], param_x="y", param_y="y", front_x="speed", output="?")
    assert charts["parameters"].title == "cost by y and x"
    assert [choice.value for choice in charts["front"].choices] == ["speed", "cost"]
    assert charts["estimates"].choices[0].value == "cost"


def test_params_that_are_not_numbers_are_categories_in_the_order_given():
    grid = {"x": [1, 2], "mode": ["slow", None, True, [1, 2]], "fixed": [7]}
    _, charts = charts_of({"grid": grid, "direction": "min", "max_reps": 80})
    assert rows(charts["parameters"]) == ["slow", "null", "true", "[1, 2]"]


def test_a_param_that_spans_decades_gets_a_log_axis():
    grid = {"x": [0.001, 0.01, 0.1, 1], "y": [1, 100, 200]}
    _, charts = charts_of({"grid": grid, "direction": "min", "max_reps": 120})
    layout = charts["parameters"].figure["layout"]
    assert (layout["xaxis"]["type"], layout["yaxis"]["type"]) == ("log", "linear")


def test_a_crowd_is_thinned_but_keeps_its_best_its_worst_and_its_doubts():
    document = {"grid": {"x": list(range(2000))}, "direction": "min", "seed": 1}
    document |= {"goal": {"kind": "best_and_worst", "m": 2, "n": 2}, "initial_reps": 2}
    result, charts = charts_of(document | {"max_reps": 4000}, value)
    assert len(rows(charts["estimates"])) == 20
    doubts = [name for claim in result.status["bottlenecks"][:1] for name in claim["designs"]]
    assert {*result.selection[0], *result.selection[1], *doubts} <= {*rows(charts["estimates"])}
    assert sum(len(found.get("customdata", ())) for found in charts["tiers"].figure["data"]) <= 600
    assert "of 2,000" in charts["tiers"].note


@pytest.mark.parametrize("goal", GOALS)
def test_a_study_with_one_result_and_the_rest_pending_can_be_drawn(goal):
    study = Study.start(parse_spec(GOALS[goal]), MemoryArchive(), 0)
    (lease,) = study.ask(0, max_reps=1)
    study.tell(lease.number, [simulator_for(GOALS[goal])({"x": 1, "y": 1}, 1)], 0)
    study.ask(0)
    charts = study_charts(Standings(status(study, "id")), [], {})
    for chart in charts:
        go.Figure(chart.figure)
    assert sum(trace(charts[1], "pending")["x"]) == study.pending_reps > 0
