"""The templates, and what fills the part that the dashboard and the report have in common."""

from collections.abc import Sequence
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from nextrep.findings.figures import OPTIMISM, target
from nextrep.findings.headlines import facts
from nextrep.findings.method import assumptions, method, question
from nextrep.findings.standings import Standings
from nextrep.findings.table import Table
from nextrep.report.charts import Chart


def templates(*packages: str) -> Environment:
    """The shared templates and those of `packages`. Every value put into one is escaped."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "nextrep.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"count": "{:,}".format, "doubt": _doubt}
    environment.globals |= {"optimism": OPTIMISM}
    return environment


def findings(standings: Standings, charts: Sequence[Chart], table: Table) -> dict[str, Any]:
    """The values that `findings.html` needs."""
    return {
        "status": standings.status,
        "target": target(standings.status),
        "question": question(standings),
        "facts": facts(standings),
        "charts": charts,
        "table": table,
        "method": list(method(standings)),
        "assumptions": list(assumptions(standings)),
    }


def _doubt(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"{float(f'{100 * share:.2g}'):g}%"
