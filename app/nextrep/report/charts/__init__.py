"""A study's charts, as the plain data that Plotly draws.

A chart is a function of the standings and of what the reader has chosen. The colours hold on a
light page and on a dark one; `assets/plot.js` adds the page's font and grid.

To add one, list its function in `_PICTURES`. Put users' text through `base.plain`, since Plotly
reads markup in labels.
"""

from collections.abc import Sequence

from nextrep.findings.figures import Status
from nextrep.findings.standings import Standings
from nextrep.report.charts.base import Chart, Chosen
from nextrep.report.charts.confidence import confidence_chart
from nextrep.report.charts.designs import MAX_ROWS, row_charts
from nextrep.report.charts.parameters import parameters_chart
from nextrep.report.charts.search import search_charts
from nextrep.report.charts.spreads import spreads_chart
from nextrep.report.charts.tiers import tiers_chart
from nextrep.report.charts.tradeoffs import front_chart, limit_chart, profiles_chart

__all__ = ["MAIN_CHARTS", "Chart", "main_charts", "search_charts", "spreads_chart", "study_charts"]

#: How many `main_charts` a study has, once it has any.
MAIN_CHARTS = 3
# Each gives None for a study that it does not suit.
_PICTURES = (front_chart, profiles_chart, limit_chart, tiers_chart, parameters_chart)


def main_charts(
    standings: Standings, history: Sequence[Status], chosen: Chosen, rows: int = MAX_ROWS
) -> list[Chart]:
    """How at most `rows` designs stand, their replications, and the confidence.

    There are none while a search has no race yet.
    """
    if standings.is_searching:
        return []
    return [*row_charts(standings, chosen, rows), confidence_chart(standings, history)]


def study_charts(
    standings: Standings, history: Sequence[Status], chosen: Chosen, rows: int = MAX_ROWS
) -> list[Chart]:
    """The main charts, then the pictures that suit the study's goal and params."""
    pictures = [draw(standings, chosen) for draw in _PICTURES] if standings.tried else []
    main = main_charts(standings, history, chosen, rows)
    return [*main, *search_charts(standings), *filter(None, pictures)]
