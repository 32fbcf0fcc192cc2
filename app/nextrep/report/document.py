"""The report: one HTML file that needs nothing else."""

from collections.abc import Sequence
from functools import cache
from importlib import resources
from importlib.metadata import version
from typing import NamedTuple

from nextrep.findings.figures import Status
from nextrep.findings.method import rerun
from nextrep.findings.spreads import Results
from nextrep.findings.standings import Standings
from nextrep.findings.table import design_table
from nextrep.report.charts import spreads_chart, study_charts
from nextrep.report.policy import content_policy, hash_source, plotly_script, unused_style_ids
from nextrep.report.rendering import findings, templates

TABLE_ROWS = 200
# So many rows of the main picture leave room on the first printed page for the rest.
PICTURE_ROWS = 10
RESULTS_READ = 10_000

_TEMPLATES = templates()


class _Inlined(NamedTuple):
    """What every report carries, and the policy that allows it."""

    style: str
    plotly: str
    script: str
    policy: str


def report_html(status: Status, history: Sequence[Status], results: Results | None = None) -> str:
    """A study's answer, charts, method, assumptions and seed, as a page that works offline.

    Args:
        status: the status document, with its designs.
        history: the items of the study's history.
        results: gives a design's replications by its name. With it, the report shows their spread.
    """
    standings = Standings(status)
    charts = study_charts(standings, history, {}, PICTURE_ROWS)
    if results and (spreads := spreads_chart(standings, {}, results, RESULTS_READ)):
        charts.append(spreads)
    return _TEMPLATES.get_template("report.html").render(
        findings(standings, charts, design_table(standings, TABLE_ROWS)),
        figures={chart.key: chart.figure for chart in charts},
        rerun=rerun(standings),
        inlined=_inlined(),
        unused_style_ids=unused_style_ids(),
        version=version("nextrep"),
    )


@cache
def _inlined() -> _Inlined:
    def read(*names: str) -> str:
        folder = resources.files("nextrep.report") / "assets"
        return "".join((folder / name).read_text("utf-8") for name in names)

    style, script = read("base.css", "findings.css", "report.css"), read("plot.js", "report.js")
    plotly = plotly_script()
    policy = content_policy(f"{hash_source(plotly)} {hash_source(script)}", hash_source(style))
    return _Inlined(style, plotly, script, policy)
