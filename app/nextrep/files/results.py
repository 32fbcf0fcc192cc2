"""Past results from a table."""

import re
from collections.abc import Sequence

import numpy as np

from nextrep.files.cells import loose, numbered, quoted, some
from nextrep.files.column import Array, Column, combined, count_distinct
from nextrep.files.decimals import read_numbers
from nextrep.files.formats.known import read_table
from nextrep.files.formats.summaries import read_summaries
from nextrep.files.headers import output_name
from nextrep.files.layout import Layout
from nextrep.files.margins import is_summary
from nextrep.files.numbers import is_missing, is_number
from nextrep.files.options import Reading
from nextrep.files.pairing import line_up, note_reused_seeds
from nextrep.files.result_table import LARGEST, ResultTable
from nextrep.files.runs import Results, keys_of, one_per_run, series_doubt
from nextrep.files.table import Table, flags, named


def read_results(
    content: bytes,
    filename: str,
    reading: Reading | None = None,
    *,
    outputs: Sequence[str] | None = None,
    paired: bool = False,
    to_judge: bool = False,
) -> ResultTable:
    """The results in a CSV, TSV, JSON, Parquet or workbook file.

    Args:
        content: The file's bytes.
        filename: What messages call the file.
        reading: Options that settle an ambiguous file.
        outputs: The outputs to read, each from the column of its name. By default, all.
        paired: Line the replications up, so that the n-th of every design shares a row (wide
            form), or a seed or replication number (long form).
        to_judge: Take a table of means or a series too, which no study may start from.

    Raises:
        InvalidInputError: The file is malformed or ambiguous.
    """
    reading = reading or Reading()
    wanted = reading.value_column or outputs or ()
    table = read_table(content, filename, reading, wanted)
    del content  # It may be as large as all that follows.
    _require_header(table)
    if summaries := read_summaries(table, wanted, is_allowed=to_judge and not paired):
        return summaries
    layout = Layout(table, wanted)
    output_names = _output_names(layout, outputs, to_judge=to_judge)
    names, found = _results(layout)
    found, is_numbered = _in_order(layout, one_per_run(layout, found), names, paired)
    ends = np.bincount(found.design, minlength=len(names)).cumsum()[:-1]
    values = dict(zip(names, np.split(found.values, ends), strict=True))
    seedless = {}
    if seed := layout.seed:
        rows = dict(zip(names, np.split(found.at, ends), strict=True))
        seedless = {name: int((~seed.filled[at]).cumprod().sum()) for name, at in rows.items()}
        if not paired:
            note_reused_seeds(table, seed, rows)
    unsound = series_doubt(layout, list(values.values()))
    if unsound and not to_judge:
        raise table.error(unsound[0].lower() + unsound[1:-1])
    _note_lookalikes(table, names)
    sentence = _sentence(layout, len(names), len(found.at))
    return ResultTable(values, output_names, table.notes, sentence, is_numbered, seedless, unsound)


def _require_header(table: Table) -> None:
    """Refuse to take a first row of results for the names, which would lose it."""
    numeric = [c for c in table.columns if is_number(c.name) and c.name.casefold() != "no"]
    if not numeric or not table.header_row or table.reading.header_row:
        return
    if others := [column for column in table.columns if column.name and not is_number(column.name)]:
        if not any(column.is_text and column.name in column.levels[0] for column in others):
            return
    elif max(_decimals(c.name) for c in numeric) + 1 < max(
        (_decimals(text) for column in numeric for text in column.sample[:10]), default=0
    ):
        table.note(f"the numbers in row {table.header_row} are read as the designs' names")
        return
    advice = f"--header-row {table.header_row} if it is one, or --header-row 0 if there is none"
    raise table.error(f"looks like results rather than names; add a header, or give {advice}", -1)


def _decimals(number: str) -> int:
    return len(fraction[0]) if (fraction := re.search(r"[.,][0-9]+$", number)) else 0


def _output_names(
    layout: Layout, wanted: Sequence[str] | None, *, to_judge: bool
) -> list[str] | None:
    table, columns = layout.table, layout.values
    if layout.form != "across":
        table.refuse_twins(columns)
    if layout.form != "long":
        if wanted and len(wanted) > 1:
            raise table.error("needs a column of designs beside its outputs; give --design-column")
        return None
    if wanted and len(wanted) != len(columns):
        raise table.error(f"needs one --value-column for each of {len(wanted)} outputs")
    names = list(wanted or (output_name(column.name) for column in columns))
    if to_judge and not wanted and len(names) > 1:
        cause = f"has the outputs {some(names[:-1], 12)} and {names[-1]}; choose one with "
        cause += "--value-column, or give each a direction or limit"
        raise table.error(cause, options=[flags("value-column", [c]) for c in columns[:6]])
    return names if wanted or len(names) > 1 else None


def _numbers(table: Table, columns: list[Column]) -> Array:
    """The cells' values by row and column, with NaN for those that are left out."""
    numbers = read_numbers(table, columns)
    for column, values in zip(columns, numbers, strict=True):
        faults = np.flatnonzero(column.filled & ~(abs(values) <= LARGEST))
        for at in faults:
            if not np.isnan(values[at]):
                raise table.error(f"{quoted(column.text(at))} is beyond ±{LARGEST:g}", at, column)
            cause = f"{quoted(text := column.text(at))} is not a number"
            if not is_missing(text):
                raise table.error(cause, at, column)
            if not table.reading.skip_missing:
                cause += "; empty the cell, or give --skip-missing to leave such cells out"
                raise table.error(cause, at, column, ["--skip-missing"])
        if len(faults):
            table.note(f"column {column} has no number in {numbered('row', table.rows[faults])}")
    return np.column_stack(numbers)


def _results(layout: Layout) -> tuple[list[str], Results]:
    """The designs' names, and the result in each row (long form) or cell."""
    table, numbers = layout.table, _numbers(layout.table, layout.values)
    if layout.form == "long":
        names, design = table.designs_by(layout.designs)
        found = Results(design, np.arange(len(design)), numbers)
        if layout.reading.per_run == "last":
            # A run whose last value failed has no result, and must not fall back on an earlier one.
            has_cells = np.all([column.filled for column in layout.values], axis=0)
            found = one_per_run(layout, found.take(has_cells)) if has_cells.any() else found
        if (lacking := np.isnan(found.values).any(axis=1)).any():
            table.note(
                f"left out {numbered('row', table.rows[found.at[lacking]])}: a result is missing"
            )
            table.rows_left_out += int(lacking.sum())
            found = found.take(np.flatnonzero(~lacking))
    elif layout.form == "across":
        names, design = table.designs_by(layout.designs)
        place, at = np.nonzero(~np.isnan(numbers.T))
        found = Results(design[at], at, numbers[at, place, None])
    else:
        at, place = np.nonzero(~np.isnan(numbers := _without_derived(layout, numbers)))
        names, found = [c.name for c in layout.values], Results(place, at, numbers[at, place, None])
        for column in layout.values:
            if len(gaps := table.rows[~column.filled & (column.filled[::-1].cumsum()[::-1] > 0)]):
                where = numbered("row", gaps)
                table.note(f"column {column} is empty in {where}, above its last result")
    if not len(found.at):
        raise table.error("has no results")
    return names, found


def _without_derived(layout: Layout, numbers: Array) -> Array:
    """Leave out columns like `Mean` or `Max` that do hold each row's mean or maximum."""
    is_suspect = np.array([is_summary(column.name) for column in layout.values])
    if layout.reading.value_column or not 0 < is_suspect.sum() <= min(12, len(is_suspect) - 2):
        return numbers
    rest, head = np.ma.masked_invalid(numbers[:50, ~is_suspect]), numbers[:50, is_suspect]
    figures = (f(axis=1).filled(np.nan)[:, None] for f in (rest.sum, rest.mean, rest.min, rest.max))
    fits = np.any([np.isclose(head, figure, rtol=1e-3, atol=0.0051) for figure in figures], axis=0)
    derived = np.flatnonzero(is_suspect)[(fits | np.isnan(head)).all(axis=0)]
    layout.table.leave_out((layout.values[i] for i in derived), "worked out from the other columns")
    layout.values = [column for i, column in enumerate(layout.values) if i not in derived]
    return np.delete(numbers, derived, axis=1)


def _in_order(
    layout: Layout, found: Results, names: list[str], paired: bool
) -> tuple[Results, bool]:
    """The results by design, and whether their order within each is that of their runs."""
    number = layout.number
    # Numbers that lie far apart are only labels.
    is_numbered = bool(number and number.is_whole and np.ptp(number.keys) < 2 * layout.rows)
    if number and is_numbered:
        found = found.take(np.argsort(number.keys[found.at], kind="stable"))
    if paired:
        found = line_up(layout.table, found, _pairing_keys(layout, found), names)
    order = np.argsort(found.design.astype(np.min_scalar_type(len(names))), kind="stable")
    return found.take(order), is_numbered or paired or bool(layout.seed) or layout.form == "across"


def _pairing_keys(layout: Layout, found: Results) -> Array:
    """What a result shares with those of other designs that had the same random numbers."""
    if layout.form == "across":
        return np.nonzero([~np.isnan(np.fmin(*c.readings)) for c in layout.values])[0]
    if layout.form == "wide":
        return keys_of(layout.runs, found.at) if layout.reading.per_run else found.at
    # A number that runs on through the whole file pairs nothing; the order within designs does.
    if key := layout.seed or layout.number:
        keys = keys_of([key], found.at)
        if key is layout.seed or count_distinct(keys) < len(keys):
            return keys
    # A missing result keeps its place in that order.
    rows = found.at if layout.reading.per_run else np.arange(layout.rows)
    design = combined(*(column.keys[rows] for column in layout.designs))
    order, places = np.argsort(design, kind="stable"), np.empty(layout.rows, int)
    places[rows[order]] = np.arange(len(rows)) - np.searchsorted(design[order], design[order])
    return places[found.at]


def _sentence(layout: Layout, designs: int, reps: int) -> str:
    by = f"by {named(layout.designs)}" if layout.designs else "in a column each"
    made = f"{reps:,} replications"
    if layout.reading.per_run and layout.runs:
        made += f" (the {layout.reading.per_run} of each run, by {named(layout.runs)})"
    form = "with a row for each design" if layout.form == "across" else f"in {layout.form} form"
    return layout.table.sentence(form, f"{designs:,} designs {by}", named(layout.values), made)


def _note_lookalikes(table: Table, names: list[str]) -> None:
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(re.sub(r"[.。](?=,|$)", "", loose(name)), []).append(name)
    if alike := [" and ".join(map(quoted, group[:3])) for group in spellings.values() if group[1:]]:
        table.note(f"names that are nearly the same are read as different designs: {some(alike)}")
