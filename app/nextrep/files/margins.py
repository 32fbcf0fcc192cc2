"""Telling a table from its margins: titles above, a row of units, totals and remarks below."""

import re
from collections import Counter
from statistics import median_low

from nextrep.files.cells import Cell, Row, label, words
from nextrep.files.headers import is_bookkeeping
from nextrep.files.numbers import is_missing, is_number

LOOK_AHEAD = 60
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-–%$€£¥]|(?:ms|s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|m|km|kg|t|kwh"
    r"|usd|eur|gbp|pcs|units?)(?:/\w+)?",
    re.I,
)
_FOOTER = re.compile(r"# |```|[^\W\d][\w ]{0,40}: ")
_SUMMARY_WORDS = (
    "total totals subtotal sum mean average avg median min minimum max maximum std sd stdev "
    "stddev deviation variance var count summe gesamt mittelwert moyenne"
)
_SUMMARIES = frozenset(_SUMMARY_WORDS.split())
_SUMMARY_QUALIFIERS = frozenset(["grand", "overall", "standard", "sample", "dev"])


def find_header(head: list[Row]) -> int:
    """The position of the row of names: the first row that is not a title or a comment."""
    width = median_low(len(row.cells) for row in head[len(head) // 2 :])
    start = next((at for at in range(len(head)) if not _is_title(head, at, width)), 0)
    header = start
    for at in range(start + 1, len(head) - 1):
        if _has_number(head[at]):
            if len(head[at].cells) >= width and len(head[header].cells) >= width - 1:
                break
        elif _outranks(head, at, head[header], width):
            header = at
    return header


def is_units(header: Row, row: Row) -> bool:
    """Whether the row below the header gives the columns' units."""
    texts = [label(cell) for cell in row.cells.values()]
    names_a_design = any(
        is_bookkeeping(label(header.cells.get(index, ""))) and label(cell).isalpha()
        for index, cell in row.cells.items()
    )
    return all(_UNIT.fullmatch(text) for text in texts) and not names_a_design


def count_footers(rows: list[Row]) -> int:
    """How many of the last rows are lone remarks, such as `Source: plant 2` or `# end`."""
    count = 0
    for row in reversed(rows[1:]):
        if len(row.cells) > 1 or not _FOOTER.match(label(next(iter(row.cells.values())))):
            break
        count += 1
    return count if len(rows[0].cells) > 1 else 0


def count_summaries(rows: list[Row], *, only_totals: bool) -> int:
    """How many of the last rows are totals or, unless `only_totals`, means and the like."""
    count = 0
    for row in reversed(rows[1:][-12:]):
        name = _summary_label(row)
        if name is None or (only_totals and "total" not in words(label(name))):
            break
        count += 1
    if count == 0:
        return 0
    # A design may be called "mean" or "max", but then its name is found in other rows too.
    uses = Counter(_summary_label(row) for row in rows)
    while count and uses[_summary_label(rows[-count])] > 1:
        count -= 1
    return count


def is_summary(cell: Cell) -> bool:
    """Whether the cell says something like `Total` or `Std. dev.`."""
    parts = set(words(label(cell))) - _SUMMARY_QUALIFIERS
    return bool(parts) and parts <= _SUMMARIES


def _summary_label(row: Row) -> Cell | None:
    texts = (cell for cell in row.cells.values() if isinstance(cell, str) and cell[:1].isalpha())
    return next((text for text in texts if is_summary(text)), None)


def _is_title(head: list[Row], at: int, width: int) -> bool:
    row = head[at]
    first = label(next(iter(row.cells.values())))
    following = head[at + 1] if at + 1 < len(head) else None
    if following is None:
        return False
    if first.startswith("# "):
        # NumPy writes its header as a comment.
        is_last = not label(next(iter(following.cells.values()))).startswith("#")
        return not (is_last and len(row.cells) == len(following.cells) and _has_number(following))
    if first.endswith(":") and len(row.cells) <= 2:
        return True
    # One name above two cells is a header whose index column has no name.
    is_beside_index = width == 2 and 1 in row.cells and _has_number(following)
    return len(row.cells) == 1 and width > 1 and not is_beside_index


def _outranks(head: list[Row], at: int, header: Row, width: int) -> bool:
    """Whether a later row of text is the header, and the one taken so far only leads up to it."""
    row, below = head[at], head[at + 1 :]
    names = list(row.cells.values())
    could_be_names = (
        len(set(names)) == len(names) >= width - 1
        and not any(map(is_missing, names))
        and not is_units(header, row)
        and not any(other.cells.get(i) == cell for other in below for i, cell in row.cells.items())
    )
    if not could_be_names or (_has_role(header) and len(header.cells) >= width):
        return False
    if _has_role(row):
        return True
    is_set_apart = row.number > head[at - 1].number + 1
    return _has_number(below[0]) and (is_set_apart or len(names) > len(header.cells))


def _has_number(row: Row) -> bool:
    return any(is_number(cell) and label(cell).casefold() != "no" for cell in row.cells.values())


def _has_role(row: Row) -> bool:
    return any(is_bookkeeping(label(cell)) for cell in row.cells.values())
