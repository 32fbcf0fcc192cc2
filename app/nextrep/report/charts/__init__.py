"""A study's charts, as the plain data that Plotly draws.

A chart is a function of the standings and of what the reader has chosen. The colours hold on a
light page and on a dark one; `assets/plot.js` adds the page's font and grid.
"""

from collections.abc import Sequence

from nextrep.findings.figures import Status
from nextrep.findings.standings import Standings
from nextrep.report.charts.base import Chart, Chosen
from nextrep.report.charts.confidence import confidence_chart
from nextrep.report.charts.designs import estimates_chart, replications_chart
from nextrep.report.charts.parameters import parameters_chart
from nextrep.report.charts.tiers import tiers_chart
from nextrep.report.charts.tradeoffs import front_chart, limit_chart

__all__ = ["Chart", "main_charts", "study_charts"]

# Each gives None for a study that it does not suit.
_PICTURES = (front_chart, limit_chart, tiers_chart, parameters_chart)


def main_charts(standings: Standings, history: Sequence[Status], chosen: Chosen) -> list[Chart]:
    """The charts of every study: estimates, replications and confidence."""
    return [
        estimates_chart(standings, chosen),
        replications_chart(standings),
        confidence_chart(standings, history),
    ]


def study_charts(standings: Standings, history: Sequence[Status], chosen: Chosen) -> list[Chart]:
    """The main charts, then the pictures that suit the study's goal and params."""
    pictures = [draw(standings, chosen) for draw in _PICTURES] if standings.tried else []
    return [*main_charts(standings, history, chosen), *filter(None, pictures)]
