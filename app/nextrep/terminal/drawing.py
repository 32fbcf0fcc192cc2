"""Pictures in characters, a line for each row of a table."""

import math
from collections.abc import Sequence

from nextrep.findings.gaps import Gaps

_ASCII = str.maketrans("░│─●→", ":|-o>")


def gap_lines(picture: Gaps, width: int, *, ascii_only: bool) -> dict[str, str]:
    """By design's name: its estimate on its interval, over the tolerance's band and the zero."""
    zero = _cell(picture, 0, width)
    ground = [" "] * width
    if picture.tolerance:
        first, last = (_cell(picture, side * picture.tolerance, width) for side in (-1, 1))
        # However narrow the band is, it must show, since the caption speaks of it.
        first, last = min(first, zero - 1), min(max(last, zero + 1), width - 1)
        ground[first : last + 1] = "░" * (last + 1 - first)
    lines = {}
    for row in picture.rows:
        cells = ground.copy()
        low, high = _cell(picture, row.low, width), _cell(picture, row.high, width)
        # However short the reach beyond zero, it must show, since it keeps a design in the running.
        low = min(low, zero - 1) if row.low < 0 else low
        cells[low : high + 1] = "─" * (high + 1 - low)
        cells[zero] = "│"
        cells[_cell(picture, row.estimate, width)] = "→" if row.is_beyond else "●"
        line = "".join(cells)
        lines[row.design["name"]] = line.translate(_ASCII) if ascii_only else line
    return lines


def zero_mark(picture: Gaps, width: int) -> str:
    """The heading of the `gap_lines`."""
    return " " * _cell(picture, 0, width) + "0"


def bars(counts: Sequence[int], width: int) -> list[str]:
    most = max(counts, default=0) or 1
    return ["━" * math.ceil(width * count / most) for count in counts]


def _cell(picture: Gaps, value: float, width: int) -> int:
    """The first cell is kept for what lies left of zero."""
    share = (value - picture.left) / (picture.right - picture.left)
    return max(round(share * (width - 1)), int(value >= 0))
