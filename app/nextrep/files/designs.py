"""A study's designs from a table: a row a design, a column a parameter."""

import math
import re
from dataclasses import dataclass
from typing import Any

from nextrep.files.cells import label, loose, numbered, quoted, words
from nextrep.files.column import Column
from nextrep.files.decimals import read_numbers
from nextrep.files.headers import Role, is_bookkeeping
from nextrep.files.loading import load, take_header
from nextrep.files.numbers import BOOLEANS, is_number, whole
from nextrep.files.options import Reading
from nextrep.files.table import Table

_MOST_DESIGNS = 100_000
_NAME_WORDS = frozenset(["name", "design", "label"])
_NUMBERING_WORDS = frozenset(["#", "index", "idx", "row", "unnamed", "rep", "replication"])
_REMARKS = frozenset(["note", "notes", "remark", "remarks", "comment", "comments"])
_CODE = re.compile(r"0[0-9]+")
_FAILED = re.compile(r"#\S+[!?]|#?n/?a|nan|[+-]?inf(?:inity)?", re.I)


@dataclass(frozen=True)
class DesignTable:
    """Designs as a study's `designs` field takes them, and what was left out or assumed."""

    designs: list[dict[str, Any]]
    notes: list[str]


def read_designs(content: bytes, filename: str, reading: Reading | None = None) -> DesignTable:
    """The designs in a CSV, TSV, JSON or workbook file.

    A column `name` or `design` names them, and `cost` gives the cost of one replication. Every
    other column is a parameter. Without names, a design is called after its parameters.

    Raises:
        InvalidInputError: The file is malformed or ambiguous.
    """
    table = load(content, filename, reading or Reading(), "designs")
    take_header(table, "designs")
    if len(table.rows) > _MOST_DESIGNS:
        raise table.error(f"has {len(table.rows):,} designs; a study takes {_MOST_DESIGNS:,}")
    table.leave_out(map(table.find, table.reading.ignore), "as asked")
    _require_header(table)
    table.leave_out((column for column in table.columns if not column.sample), "no values")
    table.leave_out(filter(_is_numbering, table.columns), "numbering, not a parameter")
    table.leave_out((c for c in table.columns if loose(c.name) in _REMARKS), "remarks")
    for column in (column for column in table.columns[1:] if not column.name):
        cause = f"{quoted(column.sample[0])} has no name above it"
        raise table.error(cause, column.filled.argmax(), column)
    table.refuse_twins(table.columns)
    if not table.columns:
        raise table.error("has no column of names or parameters")

    naming = _name_column(table)
    # A column like `policy` may name the designs, but the simulator still needs its value.
    only_names = naming and _NAME_WORDS.issuperset(set(words(naming.name)) - {"id"})
    values = _typed(table, [c for c in table.columns if not (only_names and c is naming)])
    costs = _take_costs(table, values)
    for column in (column for column in values if not column.filled.all()):
        empty = numbered("row", table.rows[~column.filled])
        table.note(f"column {column} is empty in {empty}, so is not set there")
    designs: dict[str, dict[str, Any]] = {}
    for at in range(len(table.rows)):
        params = {column.name: own[at] for column, own in values.items() if at in own}
        name = naming.text(at) if naming else ",".join(f"{k}={label(v)}" for k, v in params.items())
        if not name:
            raise table.error("is empty, where the design should be named", at, naming)
        if name in designs:
            first = table.rows[list(designs).index(name)]
            raise table.error(f"repeats the design {quoted(name)} of row {first}", at, naming)
        designs[name] = {"name": name, "params": params} | (
            {"cost": costs[at]} if at in costs else {}
        )
    return DesignTable(list(designs.values()), table.notes)


def _require_header(table: Table) -> None:
    if table.reading.header_row is not None or not table.header_row:
        return
    names = [column.name for column in table.columns if column.name]
    is_bare_list = len(names) == 1 and not any(map(is_number, table.columns[0].sample))
    has_numbers = any(is_number(name) and name.casefold() != "no" for name in names)
    if has_numbers or (is_bare_list and not is_bookkeeping(names[0])):
        advice = f"add a header with a column 'name', or give --header-row {table.header_row}"
        raise table.error(f"may be a design rather than a header; {advice} if it is one", -1)


def _is_numbering(column: Column) -> bool:
    if not column.name:
        return column.index == 0 and column.is_whole
    is_index = column.role in (Role.INDEX, Role.RUN) and words(column.name)[0] in _NUMBERING_WORDS
    return is_index or column.role is Role.SEED


def _name_column(table: Table) -> Column | None:
    if table.reading.design_column:
        if len(table.reading.design_column) > 1:
            raise table.error("takes its designs' names from one --design-column only")
        return table.find(table.reading.design_column[0])
    suggested = [column for column in table.columns if column.role is Role.DESIGN]
    named = [column for column in suggested if _NAME_WORDS.intersection(words(column.name))]
    texts = [c for c in [*suggested, table.columns[0]] if not any(map(is_number, c.levels[0]))]
    distinct = [column for column in texts if len(column.counts) == len(table.rows)]
    return next(iter([*named, *(c for c in table.columns if not c.name), *distinct]), None)


def _typed(table: Table, columns: list[Column]) -> dict[Column, dict[int, Any]]:
    """Each cell as a whole number, a fraction, a boolean or text. Codes like `007` stay text."""
    numeric = [c for c in columns if not any(map(_CODE.fullmatch, c.levels[0]))]
    numbers = dict(zip(numeric, read_numbers(table, numeric), strict=True))
    values: dict[Column, dict[int, Any]] = {}
    for column in columns:
        own = numbers[column].tolist() if column in numbers else [math.nan] * len(table.rows)
        rows, has_numbers = column.filled.nonzero()[0].tolist(), not all(map(math.isnan, own))
        values[column] = {at: _value(column.text(at), own[at]) for at in rows}
        for at, value in values[column].items():
            if math.isinf(own[at]) or (has_numbers and _FAILED.fullmatch(str(value))):
                raise table.error(f"{quoted(column.text(at))} is not a number", at, column)
        texts = [at for at, value in values[column].items() if isinstance(value, str)]
        if texts and len(texts) < len(rows):
            cell = f"{quoted(column.text(texts[0]))} in row {table.rows[texts[0]]}"
            table.note(f"column {column} has numbers, but {cell} is kept as text")
    return values


def _value(text: str, number: float) -> Any:
    if text.casefold() in ("true", "false"):
        return BOOLEANS[text.casefold()]
    if math.isnan(number) or text.casefold() in BOOLEANS:
        return text
    if (exact := whole(text)) is not None:
        return exact
    # A workbook cannot tell 3 from 3.0, and a command would rather have 3.
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _take_costs(table: Table, values: dict[Column, dict[int, Any]]) -> dict[int, float]:
    column = next((column for column in values if words(column.name) == ("cost",)), None)
    if column is None:
        return {}
    costs = values.pop(column)
    for at, cost in costs.items():
        if isinstance(cost, str | bool) or cost <= 0:
            raise table.error(f"{quoted(cost)} is not a replication's cost above 0", at, column)
    default = "; where it is empty the cost is 1" if len(costs) < len(table.rows) else ""
    table.note(f"column {column} is the cost of one replication, not a parameter{default}")
    return costs
