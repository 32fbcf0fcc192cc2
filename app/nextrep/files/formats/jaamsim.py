"""The `.dat` file of JaamSim's run outputs."""

import re

from nextrep.files import factors
from nextrep.files.formats.marks import has
from nextrep.files.headers import Role
from nextrep.files.table import Table


def adapt(table: Table) -> None:
    """After each scenario's replications, a row without a number has their means and intervals."""
    has_expressions = any(re.search(r"\[.+\]\.\w", column.name) for column in table.columns)
    if not has_expressions or not has(table, "Scenario", "Replication"):
        return
    table.tool = "JaamSim"
    scenario, is_summary = table.find("Scenario"), ~table.find("Replication").filled
    if is_summary.all():
        raise table.error(
            "has only each scenario's means; set PrintReplications to TRUE in JaamSim"
        )
    table.leave_out_rows(is_summary, ": a scenario's summary")
    table.columns = [column for column in table.columns if column.name or column.sample]
    scenario.role = Role.FACTOR
    for column in table.columns:
        if column.name and not column.role and factors.divides(column, [scenario]):
            column.role = Role.OUTPUT
