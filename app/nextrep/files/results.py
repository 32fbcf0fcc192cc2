"""Past results from a table, in long or wide form."""

import math
import re
from collections.abc import Hashable, Sequence
from itertools import islice

from nextrep.files.cells import label, loose, quoted, some
from nextrep.files.decimals import read_numbers
from nextrep.files.headers import output_name
from nextrep.files.layout import Layout, find_layout, rows_by_design
from nextrep.files.margins import is_summary
from nextrep.files.numbers import BOOLEANS, is_missing, is_number, readings, whole
from nextrep.files.options import Reading
from nextrep.files.pairing import Replication, Replications, line_up, note_reused_seeds
from nextrep.files.result_table import ResultTable
from nextrep.files.table import Column, Table, numbered, read_table

_LARGEST = 1e150


def read_results(
    content: bytes,
    filename: str,
    reading: Reading | None = None,
    *,
    outputs: Sequence[str] | None = None,
    paired: bool = False,
) -> ResultTable:
    """The results in a CSV, TSV, JSON or workbook file.

    Args:
        content: The file's bytes.
        filename: What messages call the file.
        reading: Options that settle an ambiguous file.
        outputs: The outputs to read, each from the column of its name. By default, all.
        paired: Line the replications up, so that the n-th of every design shares a row (wide
            form), or a seed or replication number (long form).

    Raises:
        InvalidInputError: The file is malformed or ambiguous.
    """
    table = read_table(content, filename, reading or Reading(), "results")
    _require_header(table)
    layout = find_layout(table, outputs)
    if layout.counted:
        _drop_uncounted(table, layout.counted, layout.values)
    numbers = dict(zip(layout.values, _read_values(table, layout.values), strict=True))
    names = None
    if layout.form == "long":
        if outputs or len(numbers) > 1:
            names = _output_names(table, layout.values, outputs)
        found = _read_long(table, layout, numbers, names)
    elif outputs and len(outputs) > 1:
        raise table.error("needs a column of designs beside its outputs; give --design-column")
    elif layout.form == "wide":
        found = _read_wide(table, numbers)
    else:
        found = _read_across(table, layout, numbers)
    _note_lookalikes(table, list(found))
    if paired:
        found = line_up(table, found)
    elif layout.seed:
        note_reused_seeds(table, found, layout.seed)
    values = {name: [rep.value for rep in reps] for name, reps in found.items()}
    return ResultTable(
        values, names, table.notes, f"Read {filename} in {layout.form} form.", paired
    )


def _require_header(table: Table) -> None:
    """Refuse to take a first row of results for the names, which would lose it."""
    named = [column for column in table.columns if column.name]
    numeric = [c for c in named if is_number(c.name) and c.name.casefold() != "no"]
    if not numeric or not table.header_row or table.reading.header_row:
        return
    others = [column for column in named if not is_number(column.name)]
    if others:
        is_header = not any(column.name in column.labels.values() for column in others)
    else:
        below = [text for c in numeric for text in islice(c.labels.values(), 10)]
        is_header = max(_decimals(c.name) for c in numeric) + 1 < max(
            map(_decimals, below), default=0
        )
        if is_header:
            table.note(f"the numbers in row {table.header_row} are read as the designs' names")
    if not is_header:
        raise table.error(
            "looks like results rather than names; add a header, or give "
            f"--header-row {table.header_row} if it is one, or --header-row 0 if there is none",
            table.header_row,
        )


def _decimals(number: str) -> int:
    fraction = re.search(r"[.,]([0-9]+)$", number)
    return len(fraction[1]) + 1 if fraction else 0


def _drop_uncounted(table: Table, counted: Column, values: list[Column]) -> None:
    """Leave out what an exported study had not counted: those results lean to the quick runs."""
    for row, cell in counted.cells.items():
        if label(cell).casefold() not in {*BOOLEANS, "0", "1"}:
            raise table.error(f"{quoted(cell)} is neither true nor false", row, counted)
    if gone := [row for row, cell in counted.cells.items() if not readings(cell).point]:
        table.note(f"left out {numbered('row', gone)}, which the study had not counted")
        table.rows = sorted(set(table.rows) - set(gone))
        for column in values:
            column.cells = {row: column.cells[row] for row in table.rows if row in column.cells}


def _read_values(table: Table, columns: list[Column]) -> list[dict[int, float]]:
    numbers = read_numbers(table, columns)
    for column, by_row in zip(columns, numbers, strict=True):
        skipped = []
        for row, cell in column.cells.items():
            if row in by_row:
                if abs(by_row[row]) > _LARGEST:
                    raise table.error(f"{quoted(cell)} is beyond ±{_LARGEST:g}", row, column)
            elif not is_missing(cell):
                raise table.error(f"{quoted(cell)} is not a number", row, column)
            elif not table.reading.skip_missing:
                advice = "empty the cell, or give --skip-missing to leave such cells out"
                raise table.error(f"{quoted(cell)} is not a number; {advice}", row, column)
            else:
                skipped.append(row)
        if skipped:
            table.note(f"column {column} has no number in {numbered('row', skipped)}")
    return numbers


def _output_names(table: Table, columns: list[Column], wanted: Sequence[str] | None) -> list[str]:
    if wanted and len(wanted) != len(columns):
        raise table.error(f"needs one --value-column for each of {len(wanted)} outputs")
    table.refuse_twins(columns)
    return list(wanted or (output_name(column.name) for column in columns))


def _read_long(
    table: Table, layout: Layout, numbers: dict[Column, dict[int, float]], names: list[str] | None
) -> Replications:
    groups = _named_groups(table, layout.designs)
    key = layout.seed or layout.number
    # A number that runs on through the whole file pairs nothing; the order within designs does.
    if key and key is layout.number and len(set(key.labels.values())) == len(key.labels):
        key = None
    found: Replications = {}
    incomplete = []
    for design, rows in groups.items():
        found[design] = []
        for position, row in enumerate(rows):
            if not all(row in by_row for by_row in numbers.values()):
                incomplete.append(row)
                continue
            values = [by_row[row] for by_row in numbers.values()]
            value = dict(zip(names, values, strict=True)) if names else values[0]
            # A row without its seed shares its random numbers with no other.
            shared = _key(key.labels[row]) if key and row in key.labels else (position, key and row)
            found[design].append(Replication(shared, row, value))
    if incomplete:
        table.note(f"left out {numbered('row', sorted(incomplete))}: a result is missing")
    return found


def _key(text: str) -> Hashable:
    return text if (number := whole(text)) is None else number


def _named_groups(table: Table, designs: list[Column]) -> dict[str, list[int]]:
    """Each design's rows. Several columns name a design as a grid does: `s=600,S=700`."""
    for column in designs:
        if len(column.cells) < len(table.rows):
            for row in table.rows:
                if row not in column.cells:
                    raise table.error("is empty, where the design should be named", row, column)
    groups = rows_by_design(table, designs)
    if len(designs) == 1:
        return {labels[0]: rows for labels, rows in groups.items()}
    return {
        ",".join(f"{c.name}={text}" for c, text in zip(designs, labels, strict=True)): rows
        for labels, rows in groups.items()
    }


def _read_wide(table: Table, numbers: dict[Column, dict[int, float]]) -> Replications:
    table.refuse_twins(list(numbers))
    derived = [] if table.reading.value_column else _derived_columns(numbers)
    table.leave_out(derived, "worked out from the other columns")
    position = {row: at for at, row in enumerate(table.rows)}
    found = {}
    for column, by_row in numbers.items():
        if column in derived:
            continue
        found[column.name] = [Replication(row, row, value) for row, value in by_row.items()]
        length = position[max(column.cells)] + 1 if column.cells else 0
        if count := length - len(column.cells):
            first = next(row for row in table.rows if row not in column.cells)
            more = f" and {count - 1} more" if count > 1 else ""
            table.note(f"column {column} is empty in row {first}{more}, above its last result")
    return found


def _derived_columns(numbers: dict[Column, dict[int, float]]) -> list[Column]:
    """Columns like `Mean` or `Max` that do hold each row's mean or maximum."""
    suspects = [column for column in numbers if is_summary(column.name)]
    if not suspects or len(suspects) > 12 or len(numbers) - len(suspects) < 2:
        return []
    designs = [by_row for column, by_row in numbers.items() if column not in suspects]

    def is_derived(row: int, value: float) -> bool:
        given = [by_row[row] for by_row in designs if row in by_row] or [math.nan]
        figures = (sum(given), sum(given) / len(given), min(given), max(given))
        return any(math.isclose(value, figure, rel_tol=1e-3, abs_tol=0.0051) for figure in figures)

    return [
        c for c in suspects if all(is_derived(*cell) for cell in islice(numbers[c].items(), 50))
    ]


def _read_across(
    table: Table, layout: Layout, numbers: dict[Column, dict[int, float]]
) -> Replications:
    table.note("each row is read as one design's replications")
    design_in = {rows[0]: design for design, rows in _named_groups(table, layout.designs).items()}
    found: Replications = {design: [] for design in design_in.values()}
    for column, by_row in numbers.items():
        for row, value in by_row.items():
            found[design_in[row]].append(Replication(column.index, row, value))
    return found


def _note_lookalikes(table: Table, names: list[str]) -> None:
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(loose(name).rstrip("."), []).append(name)
    if alike := [" and ".join(map(quoted, group[:3])) for group in spellings.values() if group[1:]]:
        table.note(f"names that are nearly the same are read as different designs: {some(alike)}")
