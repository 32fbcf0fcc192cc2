"""Files whose typed columns pyarrow reads whole: Parquet, and a study's own export in JSON."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nextrep.files.cells import guard
from nextrep.files.column import Column, text_array
from nextrep.files.headers import output_header
from nextrep.files.table import Table

# Parquet packs repeated cells into almost nothing.
_CELLS_PER_BYTE = 10
_BYTES_PER_CELL = 50


def read_parquet(table: Table, content: bytes) -> bool:
    """Fill the table if the content is Parquet, and say whether it is."""
    if not content.startswith(b"PAR1") or b"\0" not in content:
        return False
    import pyarrow.parquet as pq

    most_cells = max(table.most_cells, _CELLS_PER_BYTE * len(content))
    too_large = table.error("is too large once unpacked; save the table as CSV")
    try:
        about = pq.read_metadata(pa.BufferReader(content))
        size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        if max(about.num_rows * about.num_columns, size / _BYTES_PER_CELL) > most_cells:
            raise too_large
        grid = pq.ParquetFile(pa.BufferReader(content), read_dictionary=about.schema.names).read()
        if sum(map(_unpacked_bytes, grid.columns)) > _BYTES_PER_CELL * most_cells:
            raise too_large
        # pandas keeps an index without a name under one of this kind.
        names = [
            "index" if name.startswith("__index_level_") else name for name in grid.column_names
        ]
        _fill(table, list(zip(names, grid.columns, strict=True)))
    except (pa.ArrowException, OSError) as error:
        raise table.error(f"is not a Parquet file that can be read ({error})") from None
    return True


def read_export(table: Table, content: bytes) -> bool:
    """Fill the table if the content is a large export of a study, which has a record a line."""
    if len(content) < 2**20 or not content.startswith(b'[\n{"design": '):
        return False
    import pyarrow.json

    lines = content.replace(b"},\n", b"}\n")
    texts = pa.schema([("design", pa.large_string()), ("worker", pa.large_string())])
    try:
        grid = pyarrow.json.read_json(
            pa.BufferReader(pa.py_buffer(lines)[2 : lines.rfind(b"]")]),
            parse_options=pyarrow.json.ParseOptions(explicit_schema=texts),
        )
        columns = dict(zip(grid.column_names, grid.columns, strict=True))
        if "counted" not in columns or "value" not in columns or columns["value"].null_count:
            return False
        designs = columns["design"].combine_chunks().dictionary_encode()
        guarded = [guard(name) for name in designs.dictionary.to_pylist()]
        columns["design"] = text_array(guarded).take(designs.indices)
        if pa.types.is_struct(columns["value"].type):
            value = columns.pop("value")
            names = (output_header(field.name) for field in value.type)
            columns |= dict(zip(names, value.flatten(), strict=True))
        _fill(table, list(columns.items()))
    except pa.ArrowException:
        return False
    return True


def _unpacked_bytes(column: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(column.type):
        return 0
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(own).as_py() or 0 for own in lengths)


def _fill(table: Table, named: list[tuple[str, pa.ChunkedArray]]) -> None:
    rows, empty = len(named[0][1]) if named else 0, text_array([""])[0]
    table.rows, table.columns = np.arange(1, rows + 1), []
    for index, (name, values) in enumerate(named):
        if pa.types.is_nested(values.type):
            table.note(f"left out column {name!r}: it holds lists or objects")
            continue
        is_number = pa.types.is_floating(values.type) or pa.types.is_decimal(values.type)
        cells = values.cast(pa.string()).fill_null(empty)
        table.columns.append(Column(index, "", cells, np.full(rows, is_number)))
    table.name_columns({index: name for index, (name, _) in enumerate(named)})
