"""A study in a notebook: a summary in plain HTML, and the main charts as one Plotly figure."""

from collections.abc import Sequence
from typing import Any

from nextrep.findings.changes import changes
from nextrep.findings.figures import Status, target
from nextrep.findings.standings import Standings
from nextrep.findings.table import design_table
from nextrep.report.charts import main_charts, search_charts
from nextrep.report.rendering import templates

TABLE_ROWS = 15

_TEMPLATES = templates()
_GAP_PIXELS = 130


def summary_html(status: Status) -> str:
    """The answer, the warnings and the best designs, with no script and no style of its own."""
    table = design_table(Standings(status), TABLE_ROWS)
    template = _TEMPLATES.get_template("summary.html")
    return template.render(
        status=status, table=table, target=target(status), changes=changes(status)
    )


def figure(status: Status, history: Sequence[Status]) -> Any:
    """A `plotly.graph_objects.Figure` of the standings, the replications and the confidence."""
    # Slow to import, and the server never needs it.
    from plotly.subplots import make_subplots

    standings = Standings(status)
    main = main_charts(standings, history, {})
    # The standings and the replications share the first row, and every other chart has its own.
    rows = [main[:2], *([chart] for chart in main[2:] + search_charts(standings))][not main :]
    heights = [row[0].figure["layout"]["height"] for row in rows] or [_GAP_PIXELS]
    height = sum(heights) + _GAP_PIXELS * len(rows[1:])
    whole = make_subplots(
        rows=len(heights),
        cols=2,
        specs=[[{}, {}] if len(row) > 1 else [{"colspan": 2}, None] for row in rows] or None,
        column_widths=[0.6, 0.4],
        row_heights=heights,
        vertical_spacing=_GAP_PIXELS / height,
        horizontal_spacing=0.04,
        subplot_titles=[chart.title for row in rows for chart in row],
    )
    cells = [(c, y, x) for y, row in enumerate(rows, 1) for x, c in enumerate(row, 1)]
    for chart, row, column in cells:
        layout = chart.figure["layout"]
        for trace in chart.figure["data"]:
            whole.add_trace(trace, row=row, col=column)
        # Each chart places its shapes and labels by its own axes, and by its own frame.
        for shape in layout.get("shapes", ()):
            whole.add_shape(_in_cell(shape), row=row, col=column)
        for annotation in layout.get("annotations", ()):
            whole.add_annotation(_in_cell(annotation), row=row, col=column)
        whole.update_xaxes(layout["xaxis"], row=row, col=column)
        whole.update_yaxes(layout["yaxis"], row=row, col=column)
    if main:
        whole.update_yaxes(showticklabels=False, matches="y", row=1, col=2)
    return whole.update_layout(
        template="plotly_white", height=height, barmode="stack", margin={"t": 50}
    )


def _in_cell(item: dict[str, Any]) -> dict[str, Any]:
    return item | {f"{x}ref": f"{x} domain" for x in "xy" if item.get(f"{x}ref") == "paper"}
