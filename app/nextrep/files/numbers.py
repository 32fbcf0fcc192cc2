"""Numbers as people and spreadsheets write them."""

import re

from nextrep.files.cells import Cell, label

BOOLEANS = {
    **dict.fromkeys(["true", "yes", "wahr", "vrai", "verdadero"], True),
    **dict.fromkeys(["false", "no", "falsch", "faux", "falso"], False),
}

_MISSING = re.compile(
    r"n/?a|n\.a\.|<na>|[+-]?nan|null|none|missing|[-–—.?]|#[^\s#]{1,12}[!?]|#n/?[av]|err:\d+", re.I
)
_INFINITE = re.compile(r"[+-]?(?:inf(?:inity)?|∞)", re.I)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN_SIGNS = _FULL_WIDTH | str.maketrans("−–’\u202f\u2009", "--'  ")
_DRESSED = re.compile(
    r"(?P<sign>[+-]?)(?:[$€£¥₹] ?)?(?P<late_sign>-?)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>[eE][+-]?[0-9]{1,4})?"
    r" ?(?P<unit>[%$€£¥₹]?)(?P<last_sign>-?)"
)
_WITH_MARK = {
    mark: re.compile(
        rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    )
    for mark, group in ((".", ","), (",", "."))
}
_WITH_UNIT = re.compile(r"[+-]?[0-9][0-9.,]* ?[^\W\d]{1,8}")
_LONGEST = 400


def readings(cell: Cell) -> tuple[float | None, float | None]:
    """A cell's value if the decimal mark is a point, and if it is a comma; None if it has none.

    Thousands marks, a currency sign, a percent sign and accountants' negatives are understood.
    True and false are 1 and 0.
    """
    text = label(cell).translate(_PLAIN_SIGNS)
    if (truth := BOOLEANS.get(text.casefold())) is not None:
        return float(truth), float(truth)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    parts = _DRESSED.fullmatch(text) if len(text) <= _LONGEST else None
    if parts is None:
        return None, None
    sign = parts["sign"] + parts["late_sign"] + parts["last_sign"]
    if len(sign) > 1:
        return None, None
    # Shifting the exponent keeps 12.3% exactly 0.123, which dividing by 100 would not.
    exponent = int((parts["exponent"] or "e0")[1:]) - 2 * (parts["unit"] == "%")
    return _value(sign, parts["digits"], exponent, "."), _value(
        sign, parts["digits"], exponent, ","
    )


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return readings(cell) != (None, None)


def is_missing(cell: Cell) -> bool:
    """Whether the cell says that there is no value, as `NA`, `NaN` and `#DIV/0!` do."""
    return _MISSING.fullmatch(label(cell)) is not None


def stands_for_a_number(cell: Cell) -> bool:
    """Whether the cell is a number, or a failed one: `NaN`, `inf`, `12 min`."""
    text = label(cell)
    return (
        is_number(cell)
        or is_missing(cell)
        or any(pattern.fullmatch(text) for pattern in (_INFINITE, _WITH_UNIT))
    )


def whole(cell: Cell) -> int | None:
    """The cell as an exact whole number, if it is written as one."""
    digits = re.fullmatch(r"([+-]?[0-9]{1,40})(?:[.,]0{1,2})?", label(cell))
    return int(digits[1]) if digits else None


def _value(sign: str, digits: str, exponent: int, mark: str) -> float | None:
    if not _WITH_MARK[mark].fullmatch(digits):
        return None
    bare = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    return float(f"{sign}{bare}e{exponent}")
