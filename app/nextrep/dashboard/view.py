"""What the dashboard's pages show, for the part of them that the reader is looking at."""

from collections.abc import Mapping, Sequence
from typing import Any

from nextrep.findings.figures import Status, plural
from nextrep.findings.overviews import WORKER_HEADERS, badge, entry, worker_rows
from nextrep.findings.spreads import Results
from nextrep.findings.standings import Standings
from nextrep.findings.table import design_table
from nextrep.report.charts import spreads_chart, study_charts
from nextrep.report.rendering import findings, templates

PAGE_ROWS = 20
WORKER_ROWS = 50
# Of each design whose spread is shown. They are read again at every refresh.
RESULTS_READ = 1_000

_TEMPLATES = templates("nextrep.dashboard")


def study_view(
    status: Status,
    history: Sequence[Status],
    chosen: Mapping[str, str],
    search: str = "",
    offset: int = 0,
    *,
    workers: Sequence[Status] = (),
    results: Results | None = None,
) -> dict[str, Any]:
    """The findings as `html`, their `figures` by key, the state's `badge`, the `params` that a
    worker may be given, and when a worker was `last_seen`.

    Its size hardly grows with the study: charts are thinned, and the table is one page.

    Args:
        chosen: the reader's picks among the charts' choices. Unknown ones are passed over.
        search: text that the names in the table of designs must hold.
        offset: the first row of that table.
    """
    standings = Standings(status)
    charts = study_charts(standings, history, chosen)
    if results and (spreads := spreads_chart(standings, chosen, results, RESULTS_READ)):
        charts.append(spreads)
    html = _TEMPLATES.get_template("view.html").render(
        findings(standings, charts, design_table(standings, PAGE_ROWS, offset, search)),
        workers=worker_rows(workers),
        worker_headers=WORKER_HEADERS,
        worker_rows=WORKER_ROWS,
    )
    return {
        "html": html,
        "figures": {chart.key: chart.figure for chart in charts},
        "badge": badge(status)._asdict(),
        "params": standings.varying_params,
        "last_seen": max((worker["last_seen"] for worker in workers), default=None),
    }


def list_view(page: Status) -> dict[str, Any]:
    """A page of the list of studies: its rows as `html`, their `range` in words, and counts."""
    entries, first, total = list(map(entry, page["items"])), page["offset"], page["total"]
    return {
        "html": _TEMPLATES.get_template("rows.html").render(entries=entries, plural=plural),
        "range": f"{first + 1:,}–{first + len(entries):,} of {total:,}",
        "count": len(entries),
        "total": total,
    }
