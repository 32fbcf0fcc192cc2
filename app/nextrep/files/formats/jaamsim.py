"""The `.dat` file of JaamSim's run outputs."""

import re

import numpy as np

from nextrep.files import factors
from nextrep.files.cells import loose
from nextrep.files.formats.marks import has
from nextrep.files.headers import Role
from nextrep.files.table import Table

_EXPRESSION = re.compile(r"\[.+\]\.\w")


def adapt(table: Table) -> None:
    """After each scenario's replications, a row without a number has their means and intervals.

    The intervals stand in columns without a name. A user may rename the outputs, and turn off the
    replications or the columns `Scenario` and `Replication`.
    """
    names = [column.name for column in table.columns]
    intervals = [
        column.filled for column in table.columns if not column.name and not column.filled.all()
    ]
    is_summary = np.any([np.zeros(len(table.rows), bool), *intervals], axis=0)
    if is_numbered := has(table, "Scenario", "Replication"):
        is_summary = ~table.find("Replication").filled
        is_marked = any(map(_EXPRESSION.search, names)) or (
            intervals and not any((filled & ~is_summary).any() for filled in intervals)
        )
    else:
        outputs = [name for name in names if loose(name) not in ("", "scenario")]
        is_marked = bool(outputs) and all(map(_EXPRESSION.search, outputs))
    if not is_marked:
        return
    table.tool = "JaamSim"
    if is_summary.all() or (has(table, "Scenario") and not is_numbered):
        raise table.error(
            "has only each scenario's means; set PrintReplications to TRUE in JaamSim"
        )
    table.leave_out_rows(is_summary, ": a scenario's summary")
    table.columns = [column for column in table.columns if column.name or column.sample]
    if not is_numbered:
        if not table.reading.design_column:
            raise table.error("does not number its runs; set PrintRunLabels to TRUE in JaamSim")
        return
    scenario = table.find("Scenario")
    scenario.role = Role.FACTOR
    for column in table.columns:
        if column.name and not column.role and factors.divides(column, [scenario]):
            column.role = Role.OUTPUT
