"""The cells of a table that is saved as JSON or JSON Lines."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from nextrep.errors import invalid
from nextrep.files.cells import Row, guard
from nextrep.files.documents import parse_json
from nextrep.files.headers import output_header
from nextrep.files.table import Table


def is_json(content: bytes) -> bool:
    """Whether the text starts as a JSON object or a list of them, whatever its file is called."""
    return re.match(rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])', content) is not None


def parse(text: str, filename: str) -> Any:
    """The document, or the list of them if each line has one."""
    if not re.match(r"\s*\{.*\}[ \t\r]*\n\s*\{", text):
        return parse_json(text, filename)
    return [parse_json(x, filename, n) for n, x in enumerate(text.split("\n"), 1) if x.strip()]


def read_document(table: Table, document: Any) -> None:
    """Fill the table from a list of objects, alone or under `items`, or `{design: [values]}`."""
    items = document if isinstance(document, list) else document.get("items")
    if items is not document:
        if isinstance(items, list) and all(isinstance(i, dict) and "design" in i for i in items):
            if document.get("next") is not None:
                raise table.error("is only one page of a study's results; export them all")
        elif not all(isinstance(values, list) for values in document.values()):
            raise table.error("must hold a list of rows, or a list of values for each design")
        elif any(len(name) > 1000 for name in document):
            raise table.error("has a design's name of more than 1,000 characters")
        else:
            items = ({"design": name, "value": v} for name in document for v in document[name])
    read_records(table, items)


def read_records(table: Table, records: Iterable[Any]) -> None:
    """Fill the table with a row for each record, under the records' keys."""
    indexes: dict[str, int] = {}

    def rows() -> Iterator[Row]:
        for number, record in enumerate(records, 1):
            cells, place = {}, f"{table.source}, row {number}"
            if not isinstance(record, dict):
                raise invalid(place, "must be an object")
            if isinstance(record.get("value"), dict):
                record |= {output_header(name): v for name, v in record.pop("value").items()}
            elif record.get("value", 0) is None:
                record["value"] = "null"
            for name, cell in record.items():
                if isinstance(cell, list | dict):
                    cause = "must be a number or text, not a list or object"
                    raise invalid(f"{place}, column {name!r}", cause)
                if cell is not None and cell != "":
                    index = indexes.setdefault(name, len(indexes))
                    cells[index] = guard(cell) if isinstance(cell, str) else cell
            if cells:
                yield Row(number, cells)

    table.fill(rows())
    table.name_columns({index: name for name, index in indexes.items()})
