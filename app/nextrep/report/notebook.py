"""A study in a notebook: a summary in plain HTML, and the main charts as one Plotly figure."""

from collections.abc import Sequence
from typing import Any

from nextrep.findings.figures import Status, target
from nextrep.findings.standings import Standings
from nextrep.findings.table import design_table
from nextrep.report.charts import main_charts
from nextrep.report.rendering import templates

TABLE_ROWS = 15

_TEMPLATES = templates()
# Row and column: the estimates and the replications side by side, above the confidence.
_CELLS = ((1, 1), (1, 2), (2, 1))
_GAP_PIXELS = 130


def summary_html(status: Status) -> str:
    """The answer, the warnings and the best designs, with no script and no style of its own."""
    table = design_table(Standings(status), TABLE_ROWS)
    template = _TEMPLATES.get_template("summary.html")
    return template.render(status=status, table=table, target=target(status))


def figure(status: Status, history: Sequence[Status]) -> Any:
    """A `plotly.graph_objects.Figure` of the estimates, the replications and the confidence."""
    # Slow to import, and the server never needs it.
    from plotly.subplots import make_subplots

    charts = main_charts(Standings(status), history, {})
    heights = [chart.figure["layout"]["height"] for chart in charts[1:]]
    height = sum(heights) + _GAP_PIXELS
    whole = make_subplots(
        rows=2,
        cols=2,
        specs=[[{}, {}], [{"colspan": 2}, None]],
        column_widths=[0.6, 0.4],
        row_heights=heights,
        vertical_spacing=_GAP_PIXELS / height,
        horizontal_spacing=0.04,
        subplot_titles=[chart.title for chart in charts],
    )
    for chart, (row, column) in zip(charts, _CELLS, strict=True):
        layout = chart.figure["layout"]
        for trace in chart.figure["data"]:
            whole.add_trace(trace, row=row, col=column)
        whole.update_xaxes(layout["xaxis"], row=row, col=column)
        whole.update_yaxes(layout["yaxis"], row=row, col=column)
    whole.update_yaxes(showticklabels=False, matches="y", row=1, col=2)
    return whole.update_layout(
        template="plotly_white", height=height, barmode="stack", margin={"t": 50}
    )
