"""From a file's bytes to a table with named columns. The content decides the kind of file."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow.compute as pc

from nextrep.files import margins, records
from nextrep.files.cells import Row, label, numbered, quoted
from nextrep.files.column import as_mask
from nextrep.files.delimited import read_delimited
from nextrep.files.formats import arrow
from nextrep.files.headers import Role, role_of
from nextrep.files.options import Reading
from nextrep.files.table import Table
from nextrep.files.text import as_utf8
from nextrep.files.workbook import is_workbook, read_workbook

# A name is repeated for every cell below it, so a small file could ask for a huge answer.
_NAME_BYTES = 20_000_000
_LONG_NAME = 200
_MARGIN_ROWS = 100


def load(
    content: bytes,
    filename: str,
    reading: Reading,
    subject: str,
    read_json: Callable[[Table, Any], None] = records.read_document,
) -> Table:
    """The rows that are not empty. `subject` says what is sought, in case a sheet is so called."""
    table = Table(filename, reading, len(content))
    if is_workbook(content):
        rows, sheet = read_workbook(content, filename, reading.sheet, subject, table.notes)
        table.source = f"{filename}, sheet {quoted(sheet)}"
        table.fill(rows)
    elif not arrow.read_parquet(table, content) and not arrow.read_export(table, content):
        content = as_utf8(content, filename, table.notes, reading.encoding)
        if records.is_json(content):
            read_json(table, records.parse(content.decode(), filename))
        else:
            read_delimited(table, content)
    if not len(table.rows):
        raise table.error("is empty")
    return table


def take_header(table: Table, subject: str, row: int | None = None) -> None:
    """Name the columns, unless the file has done so, and leave out the table's margins."""
    wanted = row or table.reading.header_row
    if any(column.name for column in table.columns):
        return
    if wanted == 0:
        table.name_columns({column.index: column.letter for column in table.columns})
        return
    if wanted and wanted not in table.rows:
        raise table.error(f"has nothing in row {wanted}, so that cannot be the header")
    head = table.excerpt(0, margins.LOOK_AHEAD)
    at = int(np.searchsorted(table.rows, wanted)) if wanted else margins.find_header(head)
    if at and not row:
        table.note(f"left out {numbered('row', table.rows[:at])} above the header")
    header, again = table.excerpt(at, at + 1)[0], np.ones(len(table.rows), bool)
    for column in table.columns:
        again &= as_mask(pc.equal(column.cells, column.cells[at])) if again.sum() > 1 else again
    table.header_row = header.number
    table.keep(slice(at + 1, None))
    if not len(table.rows):
        raise table.error("has a header but no rows below it")
    names = {index: label(cell) for index, cell in header.cells.items()}
    # An export has no margins, and its designs may well be called "total".
    if Role.COUNTED not in map(role_of, names.values()):
        # A header of numbers can equal a row of results by chance.
        has_words = any(name[:1].isalpha() for name in names.values())
        table.leave_out_rows(again[at + 1 :] & has_words, ": the header again")
        _leave_out_margins(table, header, subject)
    if names.get(0, "").startswith("# "):
        names[0] = names[0][2:]
    shift = _has_row_names(table, header)
    names = {index + shift: name for index, name in names.items()}
    table.name_columns(names)
    if len(table.rows) * sum(len(n) for n in names.values() if len(n) > _LONG_NAME) > _NAME_BYTES:
        raise table.error("has names too long for its number of rows; shorten the header")


def _leave_out_margins(table: Table, header: Row, subject: str) -> None:
    if margins.is_units(header, table.excerpt(0, 1)[0]):
        table.leave_out_rows(table.rows == table.rows[0], ", which holds units")
    rows = table.excerpt(0, _MARGIN_ROWS)
    rows += table.excerpt(max(_MARGIN_ROWS, len(table.rows) - _MARGIN_ROWS))
    if count := margins.count_footers(rows):
        table.leave_out_rows(table.rows >= rows[-count].number, ": a remark below the table")
        del rows[-count:]
    if count := margins.count_summaries(rows, only_totals=subject == "designs"):
        table.leave_out_rows(table.rows >= rows[-count].number, ": totals or averages")


def _has_row_names(table: Table, header: Row) -> bool:
    """R's `write.table` numbers the rows without leaving room for that column in the header."""
    first, count = table.columns[0], len(table.rows)
    is_wider = 0 in header.cells and max(table.excerpt(0, 1)[0].cells) == max(header.cells) + 1
    return count > 2 and is_wider and np.array_equal(first.keys, np.arange(1, count + 1))
