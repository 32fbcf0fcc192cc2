"""What a cell can hold, and how a name survives the trip through a spreadsheet."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from itertools import count, islice
from typing import NamedTuple

Cell = str | float | int | bool
"""Text as it stands in the file, or a value that a workbook or JSON has already typed."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\u200b\ufeff]")
_WORD = re.compile(r"[^\W_]+|#")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


class Row(NamedTuple):
    """A row's number as its user sees it, and its filled cells by their column's index."""

    number: int
    cells: dict[int, Cell]


def row_of(number: int, cells: Iterable[Cell], indexes: Iterable[int] | None = None) -> Row:
    """The row of these cells, less the empty ones."""
    pairs = zip(indexes or count(), cells, strict=False)
    return Row(number, {i: cell for i, cell in pairs if not isinstance(cell, str) or cell.strip()})


def guard(text: str) -> str:
    """Text as a cell that no spreadsheet evaluates, and that `label` gives back exactly."""
    return f"'{text}" if _needs_guard(text) else text


def label(cell: Cell) -> str:
    """A cell as a name: trimmed, with accents composed, and without the apostrophe of `guard`."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    if cell.startswith("'") and _needs_guard(cell[1:]):
        return cell[1:]
    return _tidy(cell)


def words(name: str) -> tuple[str, ...]:
    """A header's words, whatever its case and spacing: `RunID`, `run_id` and `Run id` agree."""
    spaced = _CAMEL_HUMP.sub(" ", unicodedata.normalize("NFKC", name))
    return tuple(_WORD.findall(spaced.casefold()))


def loose(name: str) -> str:
    """A name without its case, spaces and underscores, to match what a user typed elsewhere."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold())


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: in quotes, on one line, and not too long."""
    text = label(cell)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def some(items: Collection[object], limit: int = 6) -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(map(str, islice(items, limit))) + more


def numbered(noun: str, items: Collection[object]) -> str:
    """`row 3`, or `rows 3, 7`."""
    return f"{noun}{'s' * (len(items) > 1)} {some(items)}"


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(_FORMULA_STARTS) or bare != _tidy(bare)


def _tidy(text: str) -> str:
    if text.isascii() and "\x1b" not in text:
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " ").strip())
