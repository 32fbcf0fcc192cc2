"""The cells of CSV, TSV and their relatives.

pyarrow parses them. It takes only rows of one width and does not check quotation marks, so the
other rows, and files whose quoting is irregular, go to the slower `csv` module.
"""

import contextlib
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import count, islice
from statistics import mode

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from nextrep.errors import invalid
from nextrep.files.cells import Row, row_of
from nextrep.files.column import Column, text_array
from nextrep.files.table import Table

_EXCEL_HINT = re.compile(rb'"?sep=([^"\r\n])"?[ \t,;]*(?=[\r\n])', re.I)
_SAMPLE_LINES = 40


def read_delimited(table: Table, content: bytes) -> None:
    """Fill the table with the rows that are not empty, numbered as a spreadsheet would."""
    table.delimiter = table.reading.delimiter
    if hint := _EXCEL_HINT.match(content):
        content, table.delimiter = content[hint.end() :], table.delimiter or hint[1].decode()
    head = re.sub('"[^"]*"', "x", content[:1_000_000].decode(errors="ignore")).splitlines()
    lines = list(islice((x for x in head if x.strip() and not x.startswith("# ")), _SAMPLE_LINES))
    table.delimiter = delimiter = table.delimiter or _sniff([line[:400] for line in lines])
    if delimiter == " " and b'"' not in content:
        content = re.sub(rb"(?m)^ +| +(?= |\r?$)", b"", content)
    width = mode([line.count(delimiter) + 1 for line in reversed(lines)] or [1])
    is_compact = width * content.count(b"\n" if b"\n" in content else b"\r") <= table.most_cells
    if is_compact and delimiter.isascii() and _is_regular(content, delimiter):
        with contextlib.suppress(pa.ArrowInvalid):  # A row is longer than a block.
            return _read_columns(table, content, width)
    # Spaces at a line's end would be a syntax error after a closing quote.
    text = re.sub(rb'(?<=") +(?=[\r\n]|\Z)', b"", content) if b'""' not in content else content
    return table.fill(_rows(table, io.StringIO(text.decode(), newline=""), count(1)))


def _is_regular(content: bytes, delimiter: str) -> bool:
    if b'"' not in content:
        return True
    ends = rf"\x{ord(delimiter):02x}\r\n"
    cell = rf'(?:"(?:[^"]|"")*"|[^"{ends}]*)'
    buffers = [None, pa.py_buffer(np.array([0, len(content)], np.int64)), pa.py_buffer(content)]
    whole = pa.Array.from_buffers(pa.large_binary(), 1, buffers)
    matches = pc.match_substring_regex(whole, rf"^{cell}(?:[{ends}]{cell})*$")
    return delimiter != " " and matches[0].as_py()


def _read_columns(table: Table, content: bytes, width: int) -> None:
    ragged: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        ragged[row.number] = row.text
        return "skip"

    names = list(map(str, range(width)))
    grid = pyarrow.csv.read_csv(
        pa.BufferReader(content),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
        pyarrow.csv.ParseOptions(
            delimiter=table.delimiter,
            newlines_in_values=b'"' in content,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        pa.system_memory_pool(),  # The default pool holds on to what it has freed.
    )
    numbers = np.delete(np.arange(1, len(grid) + len(ragged) + 1), [n - 1 for n in ragged])
    table.fill(_rows(table, ragged.values(), iter(ragged)))
    parts = [{c.index: c.cells for c in table.columns}, dict(enumerate(grid.columns))]
    sizes, indexes = (len(table.rows), len(grid)), sorted({*parts[0], *parts[1]})
    if len(indexes) * sum(sizes) > table.most_cells:
        raise table.error("has too many cells to be read")
    table.rows, table.columns = np.concatenate([table.rows, numbers]), []
    for index in indexes:
        own = (p.get(index) or text_array([""] * n) for p, n in zip(parts, sizes, strict=True))
        cells = pa.chunked_array([chunk for part in own for chunk in part.chunks])
        table.columns.append(Column(index, "", cells, np.zeros(len(cells), bool)))
    rows = np.flatnonzero(np.any([column.filled for column in table.columns], axis=0))
    if len(rows) < len(table.rows) or (np.diff(table.rows) < 0).any():
        table.keep(rows[np.argsort(table.rows[rows], kind="stable")])


def _rows(table: Table, lines: Iterable[str], numbers: Iterator[int]) -> Iterator[Row]:
    csv.field_size_limit(2**31 - 1)
    reader = csv.reader(lines, delimiter=table.delimiter or ",", skipinitialspace=True, strict=True)
    try:
        yield from (row for cells in reader if (row := row_of(next(numbers), cells)).cells)
    except csv.Error as error:
        cause = f"has a stray or unclosed quotation mark ({error})"
        raise invalid(f"{table.source}, row {next(numbers)}", cause) from None


def _sniff(lines: list[str]) -> str:
    sample = "\n".join(lines)
    present = [delimiter for delimiter in "\t;,|" if delimiter in sample]
    if len(present) > 1:
        import clevercsv

        dialect = clevercsv.Sniffer().sniff(sample, delimiters=present)
        return (dialect and dialect.delimiter) or max(present, key=sample.count)
    # A program's printed columns are set apart by spaces; a list of names may only hold them.
    widths = [len(line.split()) for line in lines]
    is_aligned = len(set(widths[1:])) == 1 and widths[0] >= max(2, widths[1] - 1)
    return (
        present[0] if present else " " if is_aligned and re.search(r" -?\d+\.\d", sample) else ","
    )
