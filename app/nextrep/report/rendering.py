"""The templates, and what fills the part that the dashboard and the report have in common."""

from collections.abc import Sequence
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from nextrep.findings.calls import closest_calls
from nextrep.findings.changes import changes
from nextrep.findings.figures import OPTIMISM, target
from nextrep.findings.headlines import facts
from nextrep.findings.method import aims, assumptions, method, origins, question
from nextrep.findings.overviews import warnings_for_a_page
from nextrep.findings.standings import Standings
from nextrep.findings.table import Table
from nextrep.findings.vocabulary import for_a_page
from nextrep.report.charts import MAIN_CHARTS, Chart


def templates(*packages: str) -> Environment:
    """The shared templates and those of `packages`. Every value put into one is escaped."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "nextrep.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"count": "{:,}".format}
    environment.globals |= {"optimism": OPTIMISM}
    return environment


def findings(standings: Standings, charts: Sequence[Chart], table: Table) -> dict[str, Any]:
    """The values that the parts of `findings.html` need."""
    return {
        "status": standings.status,
        "target": target(standings.status),
        "question": question(standings),
        "aims": aims(standings),
        "summary": for_a_page(standings.status["summary"]),
        "warnings": warnings_for_a_page(standings.status),
        "changes": changes(standings.status),
        "calls": closest_calls(standings),
        "origins": list(origins(standings)),
        "facts": facts(standings),
        "main_charts": [] if standings.is_searching else charts[:MAIN_CHARTS],
        "pictures": charts if standings.is_searching else charts[MAIN_CHARTS:],
        "front_first": any(chart.key == "front" for chart in charts),
        "table": table,
        "method": list(method(standings)),
        "assumptions": list(assumptions(standings)),
    }
