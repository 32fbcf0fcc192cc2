"""Settling a table's decimal mark from the evidence of all its numbers."""

from collections.abc import Sequence

import numpy as np

from nextrep.files.cells import label, quoted
from nextrep.files.column import Array, Column
from nextrep.files.table import Table

_NAMES = {".": "point", ",": "comma"}


def read_numbers(table: Table, columns: Sequence[Column]) -> list[Array]:
    """Each column's numbers. A cell that is no number becomes NaN, and is left to the caller.

    One cell like `1,5` or `1.234,5` settles the mark for all. Cells that contradict each other
    are refused, and so is `1,234` when nothing else shows which it is.
    """
    # The first cell that only this mark fits, that is like 1,234 or 1.234, or that needs no mark.
    first: dict[str, tuple[int, Column]] = {}
    for column in columns:
        point, comma = map(abs, column.readings)
        kinds = {
            ".": np.isnan(comma) & ~np.isnan(point),
            ",": np.isnan(point) & ~np.isnan(comma),
            "1,234": point > comma,
            "1.234": point < comma,
            "none": point == comma,
        }
        for at, kind in sorted((int(m.argmax()), kind) for kind, m in kinds.items() if m.any()):
            first.setdefault(kind, (at, column))
    shown = {kind: quoted(column.text(at)) for kind, (at, column) in first.items()}
    mark = table.reading.decimal or next((kind for kind in first if kind in _NAMES), None)
    if not mark and ("1,234" in first or ("1.234" in first and table.delimiter != ",")):
        # 987 beside 1.234 is how thousands look where the comma is the decimal mark.
        if "1,234" in first or "none" in first:
            at, column = first.get("1,234") or first["1.234"]
            small, large = sorted(label(float(values[at])) for values in column.readings)
            cause = f"{quoted(column.text(at))} could be {small} or {large}; name the decimal mark"
            raise table.error(f"{cause} with --decimal '.' or --decimal ','", at, column)
        assumed = f"the point in {shown['1.234']} is read as a decimal point"
        table.note(f"{assumed}; else give --decimal ','")
    if mark and (other := "," if mark == "." else ".") in first:
        against = f"--decimal says {mark!r}"
        if not table.reading.decimal:
            against = f"{shown[mark]} in row {table.rows[first[mark][0]]} has a decimal "
            against += f"{_NAMES[mark]}; write all numbers alike"
        cause = f"{shown[other]} has a decimal {_NAMES[other]}, but {against}"
        raise table.error(cause, *first[other])
    return [column.readings[mark == ","] for column in columns]
