"""Turns what a simulator returned or printed into what a study accepts."""

import json
import math
import re
import reprlib
from collections.abc import Iterable
from typing import Any

from nextrep.errors import SimulatorError

#: Among outputs by name, a text stands for what was no number.
Value = float | dict[str, float | str]

LONGEST_TEXT = 60

_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
# Fortran writes D or Q for E, and no letter before three digits. Julia writes f for a Float32.
_EXPONENT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))[dqf]([+-]?\d+)")
_BARE_EXPONENT = re.compile(r"([+-]?\d*\.\d+)([+-]\d{3})")
_FRACTION = re.compile(r"([+-]?\d{1,300})//([1-9]\d{0,300})")
_TRUTH = {"true": 1.0, "t": 1.0, ".true.": 1.0, "false": 0.0, "f": 0.0, ".false.": 0.0}


def as_value(output: Any) -> Value:
    """`output` as a finite float, or a dict of them; else a `SimulatorError` that says why not.

    Booleans, numpy scalars and decimals are numbers. Mappings, pandas series and named tuples are
    outputs by name. What stands for a missing value, such as a masked one, is no number.

    Beside a number, an entry that is none becomes a short text. The study refuses that if it is one
    of its outputs, and otherwise leaves it out.
    """
    if type(output) is float and math.isfinite(output):
        return output
    if hasattr(output, "_asdict"):
        output = output._asdict()
    if hasattr(output, "items"):
        parts = {str(name): _number_or_text(part) for name, part in output.items()}
        if all(isinstance(part, str) for part in parts.values()):
            require_numbers(parts, parts)
        return parts
    if isinstance(number := _number_or_text(output), str):
        raise SimulatorError(f"the output is {reprlib.repr(output)}, not a finite number")
    return number


def require_numbers(value: Value, names: Iterable[str]) -> None:
    """Raise `SimulatorError` if `value` has a text under one of these names."""
    for name in names:
        if isinstance(value, dict) and isinstance(text := value.get(name), str):
            raise SimulatorError(f"the output {name!r} is {text!r}, not a finite number")


def as_values(outputs: Any, count: int) -> list[Any]:
    """What a vectorised function returned, as one entry for each of `count` seeds.

    It may be a sequence or an array, a data frame with a row a seed, or sequences by output name.
    """
    if hasattr(outputs, "_asdict"):
        outputs = outputs._asdict()
    if hasattr(outputs, "items") and getattr(outputs, "ndim", None) != 1:
        columns = {name: _column(part, count) for name, part in outputs.items()}
        return [{name: part[at] for name, part in columns.items()} for at in range(count)]
    return _entries(outputs, count)


def parse_line(line: str) -> Value:
    """The value on a line that a command printed: a number, true, false or a JSON object."""
    line = _COLOURS.sub("", line).strip()
    if line.startswith("{"):
        try:
            return as_value(json.loads(line))
        except (ValueError, RecursionError):
            pass
    elif (number := parse_number(line.removeprefix("[1] "))) is not None:
        return as_value(number)
    raise SimulatorError(
        f"it printed {line[:200]!r}, not a number or a JSON object of outputs; "
        "to pick a number out of text, give --pattern"
    )


def parse_number(text: str) -> float | None:
    """A number or a truth value as C, Fortran, R, Java, Julia or Python prints it, or None."""
    text = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if parts := _EXPONENT.fullmatch(text) or _BARE_EXPONENT.fullmatch(text):
        text = f"{parts[1]}e{parts[2]}"
    elif parts := _FRACTION.fullmatch(text):
        return int(parts[1]) / int(parts[2])
    try:
        return float.fromhex(text) if text.lstrip("+-").startswith("0x") else float(text)
    except (ValueError, OverflowError):
        return _TRUTH.get(text)


def _column(output: Any, count: int) -> list[Any]:
    """One named output's entries. If it has not one for each seed, each is a text that says so."""
    try:
        return _entries(output, count)
    except SimulatorError as error:
        return [str(error).removeprefix("it returned ")] * count


def _entries(outputs: Any, count: int) -> list[Any]:
    # A masked array lists its missing entries as None.
    entries = outputs.tolist() if hasattr(outputs, "tolist") else outputs
    if not isinstance(entries, list | tuple | range):
        raise SimulatorError(f"it returned {reprlib.repr(outputs)}, not a value for each seed")
    if len(entries) != count:
        raise SimulatorError(f"it returned {len(entries)} values for {count} seeds")
    return [x[0] if isinstance(x, list) and len(x) == 1 else x for x in entries]


def _number_or_text(output: Any) -> float | str:
    given = output
    if getattr(output, "size", None) == 1 and hasattr(output, "item"):
        # numpy would give the number that lies under a mask.
        is_masked = hasattr(output, "filled") and output.mask.any()
        output = None if is_masked else output.item()
    try:
        number = math.nan if isinstance(output, str | bytes) else float(output)
    except (TypeError, ValueError, OverflowError, RuntimeError):  # The last is a tensor's.
        number = math.nan
    if math.isfinite(number):
        return number
    text = given if isinstance(given, str) else reprlib.repr(given)
    return text[:LONGEST_TEXT].encode(errors="replace").decode()
