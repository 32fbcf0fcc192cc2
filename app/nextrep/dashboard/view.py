"""What a study's page shows, for the part of it that the reader is looking at."""

from collections.abc import Mapping, Sequence
from typing import Any

from nextrep.findings.figures import Status
from nextrep.findings.standings import Standings
from nextrep.findings.table import design_table
from nextrep.report.charts import study_charts
from nextrep.report.rendering import findings, templates

PAGE_ROWS = 20

_TEMPLATES = templates()


def study_view(
    status: Status,
    history: Sequence[Status],
    chosen: Mapping[str, str],
    search: str = "",
    offset: int = 0,
) -> dict[str, Any]:
    """The findings as `html`, their `figures` by key, and the `params` that a worker may be given.

    Its size hardly grows with the study: charts are thinned, and the table is one page.

    Args:
        chosen: the reader's picks among the charts' choices. Unknown ones are passed over.
        search: text that the names in the table of designs must hold.
        offset: the first row of that table.
    """
    standings = Standings(status)
    charts = study_charts(standings, history, chosen)
    table = design_table(standings, PAGE_ROWS, offset, search)
    template = _TEMPLATES.get_template("findings.html")
    return {
        "html": template.render(findings(standings, charts, table), live=True),
        "figures": {chart.key: chart.figure for chart in charts},
        "params": standings.varying_params,
    }
