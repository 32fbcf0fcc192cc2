import html

import plotly.graph_objects as go
import pytest

import nextrep
from tests.support.samples import AWKWARD, GOALS, simulator_for, value


@pytest.mark.parametrize("goal", ["best", "pareto"])
def test_a_result_plots_its_estimates_replications_and_confidence(goal):
    result = nextrep.select(simulator_for(GOALS[goal]), **GOALS[goal])
    figure = result.plot()
    assert isinstance(figure, go.Figure)
    titles = [title.text for title in figure.layout.annotations]
    first = "Behind the best" if goal == "best" else "Estimates"
    assert titles[:3] == [first, "Replications", "Confidence"]
    assert sum(next(figure.select_traces({"uid": "reps"})).x) == result.total_reps


def test_a_result_shows_as_its_answer_and_a_table():
    result = nextrep.select(value, **GOALS["best"])
    page = result._repr_html_()
    assert result.status["summary"] in page
    assert page.index("x=3,y=1") < page.index("x=1,y=0")
    assert "leans optimistic" in page


def test_names_stay_text_in_a_notebook():
    result = nextrep.select(value, AWKWARD, direction="min", max_reps=40)
    page, labels = result._repr_html_(), result.plot().layout.yaxis.ticktext
    assert all(name not in page and name in html.unescape(page) for name in AWKWARD)
    assert sorted(map(html.unescape, labels)) == sorted(AWKWARD)
    assert not set("<>${") & set("".join(labels))
