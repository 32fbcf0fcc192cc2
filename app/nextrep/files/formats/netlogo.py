"""The table and the spreadsheet of NetLogo's BehaviorSpace."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from nextrep.files.cells import Row, label
from nextrep.files.formats.marks import setting_role
from nextrep.files.headers import Role
from nextrep.files.loading import take_header
from nextrep.files.records import read_records
from nextrep.files.table import Table

_RUN, _STEP = "[run number]", "[step]"
_DATA = ("[all run data]", "[initial & final values]", "[final value]", "[final values]")


def adapt(table: Table) -> None:
    """Both have the run's number, the variables, the step and the reporters, in that order."""
    head = table.excerpt(0, 12)
    header = next((row for row in head if _first(row) == _RUN), None)
    if header is None:
        if any(_first(row).startswith("BehaviorSpace results") for row in head):
            raise table.error("has no single runs; export BehaviorSpace's table or spreadsheet")
        return
    table.tool = "NetLogo's BehaviorSpace"
    if _STEP in map(label, header.cells.values()):
        take_header(table, "results", header.number)
    else:
        read_records(table, _steps(table, table.excerpt(head.index(header))))
    role = Role.FACTOR
    for column in table.columns:
        if column.name == _STEP:
            column.role, role = Role.STEP, Role.OUTPUT
        elif column.name != _RUN:
            column.role = setting_role(column.name) if role is Role.FACTOR else role


def _first(row: Row) -> str:
    return label(next(iter(row.cells.values())))


def _steps(table: Table, rows: list[Row]) -> Iterator[dict[str, Any]]:
    """The spreadsheet's steps. A run has a column for each reporter, under its variables."""
    variables = list(takewhile(lambda row: not _first(row).startswith("["), rows[1:]))
    titled = {_first(row): at for at, row in enumerate(rows) if _first(row).startswith("[")}
    if start := next((titled[title] for title in _DATA if title in titled), None):
        reporters, steps = rows[start], rows[start + 1 :]
    elif "[reporter]" in titled and "[final]" in titled:
        reporters, steps = rows[titled["[reporter]"]], [rows[titled["[final]"]]]
    else:
        raise table.error("has no reporter's values")
    runs: dict[str, list[int]] = {}
    number = ""
    for index in list(reporters.cells)[1:]:
        number = label(rows[0].cells.get(index, number))
        runs.setdefault(number, []).append(index)
    for number, indexes in runs.items():
        settings = {_first(row): label(row.cells.get(indexes[0], "")) for row in variables}
        for count, row in enumerate(steps):
            if own := {label(reporters.cells[i]): row.cells[i] for i in indexes if i in row.cells}:
                yield {_RUN: number, **settings, _STEP: count, **own}
