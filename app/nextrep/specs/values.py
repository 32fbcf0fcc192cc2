"""Checking the results that a worker posts."""

import hashlib
import math
import numbers
from array import array
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np

from nextrep.errors import invalid
from nextrep.phrases import glimpse, listed
from nextrep.specs.documents import MAX_MAGNITUDE

#: One replication's outputs, in the study's order and the user's own signs.
Row: TypeAlias = tuple[float, ...]

_MAX_SECONDS = 1e12


def parse_values(values: object, outputs: Sequence[str] | None, field: str = "values") -> list[Row]:
    """One row an entry, or `InvalidInputError` that names the first bad entry.

    `outputs` is None for a study with a single, unnamed output.
    """
    if not isinstance(values, list | tuple):
        raise invalid(field, f"must be a list with one entry a replication, not {glimpse(values)}")
    if outputs is None:
        return [
            (value,)
            if type(value) is float and -MAX_MAGNITUDE <= value <= MAX_MAGNITUDE
            else (_number(value, f"{field}[{index}]"),)
            for index, value in enumerate(values)
        ]
    return [_named(value, outputs, f"{field}[{index}]") for index, value in enumerate(values)]


def unnamed_keys(values: object, outputs: Sequence[str] | None) -> list[str]:
    """The keys of checked results that the study does not name, and so leaves out."""
    if outputs is None or not isinstance(values, list | tuple):
        return []
    fuller = (entry for entry in values if isinstance(entry, Mapping) and len(entry) > len(outputs))
    keys = dict.fromkeys(key for entry in fuller for key in entry if key not in outputs)
    return [glimpse(key).strip("'") for key in keys]


def refuse_second_values(
    rows: Sequence[Row], known: Row | None, exact: Mapping[int, str], field: str = "values"
) -> None:
    """Refuse a design's `rows` if an `exact` output differs among them, or from a `known` row."""
    for output, name in exact.items():
        for index, row in enumerate(rows):
            first = (known or rows[0])[output]
            # The same sum, added up in another order, may differ in its last digits.
            if not math.isclose(row[output], first, rel_tol=1e-12):
                raise invalid(
                    f"{field}[{index}].{name}",
                    f"is {row[output]:.15g}, but `{name}` is marked exact and was {first:.15g} in "
                    "another replication of this design; mend the simulator, or remove the mark",
                )


def parse_seconds(seconds: object, reps: int) -> list[float] | None:
    """Each replication's run time, from the lease's total or from a list of them."""
    if seconds is None:
        return None
    if not isinstance(seconds, list | tuple):
        return [_duration(seconds, "seconds") / reps] * reps
    if len(seconds) != reps:
        raise invalid("seconds", f"has {len(seconds)} entries; give {reps}, or their total")
    return [
        entry
        if type(entry) is float and 0 <= entry <= _MAX_SECONDS
        else _duration(entry, f"seconds[{index}]")
        for index, entry in enumerate(seconds)
    ]


def digest(rows: list[Row]) -> str:
    """A fingerprint that tells the same results, posted again, from different ones."""
    return hashlib.blake2b(array("d", chain.from_iterable(rows)), digest_size=12).hexdigest()


def _named(entry: object, outputs: Sequence[str], field: str) -> Row:
    if not isinstance(entry, Mapping):
        if len(outputs) == 1:
            return (_number(entry, field),)
        raise invalid(field, f"must be an object with {listed(outputs, 32)}, not {glimpse(entry)}")
    for name in outputs:
        if name not in entry:
            others = [glimpse(key) for key in entry if key not in outputs]
            instead = f", and this one has {listed(others)}" if others else ""
            raise invalid(
                f"{field}.{name}", f"is missing; a result has {listed(outputs, 32)}{instead}"
            )
    return tuple([_number(entry[name], field, name) for name in outputs])


def _number(value: object, field: str, output: str | None = None) -> float:
    if not isinstance(value, float | int | numbers.Real | np.bool_):
        cause = f"must be a number or a boolean, not {glimpse(value)}"
    elif (
        not -MAX_MAGNITUDE
        <= (number := value if isinstance(value, int) else float(value))
        <= MAX_MAGNITUDE
    ):
        cause = f"must be finite and at most {MAX_MAGNITUDE:g} in size, not {glimpse(value)}"
    else:
        return float(number)
    raise invalid(field if output is None else f"{field}.{output}", cause)


def _duration(value: object, field: str) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, float | int)
        or not 0 <= value <= _MAX_SECONDS
    ):
        raise invalid(field, f"must be a number from 0 to {_MAX_SECONDS:g}, not {glimpse(value)}")
    return float(value)
