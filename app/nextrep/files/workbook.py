"""The rows of a workbook: xlsx, xlsb, xls or ods."""

import json
import subprocess
import sys

from nextrep.errors import invalid
from nextrep.files.cells import Row, loose, quoted, some
from nextrep.files.numbers import is_number

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SECONDS = 120


def is_workbook(content: bytes) -> bool:
    """Whether the content is a workbook, whatever its file is called."""
    return content.startswith(_SIGNATURES)


def read_workbook(
    content: bytes, filename: str, sheet: str | None, subject: str, notes: list[str]
) -> tuple[list[Row], str]:
    """The rows that are not empty of one sheet, and its name.

    Unless `sheet` names one, it is the sheet called `subject`, or the only one that holds a table.
    """
    sheets, hidden = _unpack(content, filename)
    names = some(list(map(quoted, sheets)))
    if sheet is not None:
        for matches in ([sheet], [name for name in sheets if loose(name) == loose(sheet)]):
            if matches and matches[0] in sheets:
                return sheets[matches[0]], matches[0]
        raise invalid(filename, f"has no sheet {sheet!r}; its sheets are {names}")

    filled = [name for name, rows in sheets.items() if rows]
    if not filled:
        raise invalid(filename, "is empty")
    visible = [name for name in filled if name not in hidden] or filled
    tables = (
        [name for name in visible if loose(name) == subject]
        or [name for name in visible if _has_numbers(sheets[name])]
        or visible
    )
    if len(tables) > 1:
        cause = f"has tables on the sheets {some(list(map(quoted, tables)))}"
        raise invalid(filename, f"{cause}; choose one with --sheet, or name it {subject!r}")
    if others := [quoted(name) for name in filled if name != tables[0]]:
        notes.append(f"{filename}: read the sheet {quoted(tables[0])}, not {some(others)}")
    return sheets[tables[0]], tables[0]


def _has_numbers(rows: list[Row]) -> bool:
    return sum(any(map(is_number, row.cells.values())) for row in rows[:100]) > 1


def _unpack(content: bytes, filename: str) -> tuple[dict[str, list[Row]], set[str]]:
    """Every sheet's rows, and the names of the hidden sheets.

    A few kilobytes of workbook can describe billions of cells, and the parser aborts its whole
    process when memory runs out. So it gets a process of its own, with limits.
    """
    command = [sys.executable, "-P", "-m", "nextrep.files.workbook_process"]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise invalid(filename, "takes too long to unpack; save the table as CSV") from None
    if done.returncode != 0:
        raise invalid(filename, "is damaged or too large to unpack; save the table as CSV")
    answer = json.loads(done.stdout)
    if "error" in answer:
        raise invalid(filename, answer["error"])
    sheets = {
        name: [Row(number, dict(cells)) for number, cells in rows]
        for name, rows in answer["sheets"].items()
    }
    return sheets, set(answer["hidden"])
