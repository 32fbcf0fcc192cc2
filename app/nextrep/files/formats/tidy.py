"""A table that names the output of each row in a column such as `metric`."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from nextrep.files import factors
from nextrep.files.cells import loose, quoted, some
from nextrep.files.column import Column, combined
from nextrep.files.formats.marks import where
from nextrep.files.headers import Role
from nextrep.files.table import Table, flags

# Before a column `value`, these name the output in R's long tables and in Arena's and Simio's.
_MAY_NAME_OUTPUTS = ("name", "key", "dataitem", "output", "response", "responsename")


def adapt(table: Table, wanted: Sequence[str]) -> None:
    """Give each output that is asked for a column, since unlike outputs must not be pooled."""
    measure = next((c for c in table.columns if c.role is Role.MEASURE and c.is_text), None)
    measure = measure or _likely_measure(table)
    if (
        not measure
        or len(measure.counts) < 2
        or measure in map(table.get, table.reading.design_column)
    ):
        return
    rest = [column for column in table.columns if column is not measure and column.sample]
    value = next((c for c in rest if c.role is Role.VALUE), None) or next(
        (column for column in reversed(rest) if not column.is_text and not column.role), None
    )
    rest = [column for column in rest if column is not value]
    settings = [c for c in rest if c.role in (None, Role.DESIGN) and factors.varies(c)]
    if not value or not any(c.role or c.is_text or factors.is_patterned(c) for c in settings):
        return  # Nothing else names designs, so this column does.
    masks = [where(measure, lambda text, name=name: loose(text) == loose(name)) for name in wanted]  # type: ignore[misc]
    if not masks or not all(mask.any() for mask in masks):
        names = [name for name in measure.levels[0] if name]
        options = [f"--value-column {shlex.quote(name)}" for name in names[:6]]
        cause = (
            f"divides each design's rows by what they measure ({some(list(map(quoted, names)))})"
        )
        cause += f"; choose one with {' or '.join(options)}"
        if measure.role is not Role.MEASURE:
            options.append(flags("design-column", [*filter(_is_setting, settings), measure]))
            cause += f", or give {options[-1]} if they are designs"
        raise table.error(cause, None, measure, options)
    # The outputs of one replication agree in their design and numbering.
    shared = [
        c
        for c in rest
        if c.role in (Role.RUN, Role.SEED) or (c in settings and factors.divides(c, [measure]))
    ]
    key = combined(np.zeros(len(table.rows), int), *(column.keys for column in shared))
    rows = [np.flatnonzero(mask) for mask in masks]
    if len(rows) > 1:
        rows = [own[np.argsort(key[own], kind="stable")] for own in rows]
    if not all(np.array_equal(key[own], key[rows[0]]) for own in rows):
        raise table.error("does not have every output for every replication", None, measure)
    outputs: list[Column] = [replace(value, name=name, role=Role.OUTPUT) for name in wanted]
    for column, own in zip(outputs, rows, strict=True):
        column.keep(own)
    table.rows_left_out += len(table.rows) - sum(map(len, rows))
    table.columns = rest
    table.keep(rows[0])
    table.columns += outputs


def _likely_measure(table: Table) -> Column | None:
    """A column such as `name` just before the values, if each design has several of its names."""
    for column, value in pairwise(table.columns):
        if loose(column.name) in _MAY_NAME_OUTPUTS and value.role is Role.VALUE and column.is_text:
            settings = list(filter(_is_setting, table.columns[: table.columns.index(column)]))
            is_crossed = any(factors.divides(setting, [column]) for setting in settings)
            return column if is_crossed and factors.divides(column, settings) else None
    return None


def _is_setting(column: Column) -> bool:
    return column.role in (None, Role.DESIGN) and (column.is_text or factors.is_patterned(column))
