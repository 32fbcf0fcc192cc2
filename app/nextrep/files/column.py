"""A column of cells, and the facts about it that the readers weigh, as arrays.

pyarrow loads pandas, which takes longer than a million rows do, as soon as it converts a Python
object. So arrays pass between it and numpy as buffers.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from nextrep.files.cells import label, quoted
from nextrep.files.headers import Role
from nextrep.files.numbers import is_missing, is_number, readings, whole

Array = NDArray[Any]

_SAMPLE = 200
_PLAIN = r"^-?[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]{1,3})?$"
_LIKE_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


@dataclass(eq=False)
class Column:
    """A column's index from 0, its name (empty if it has none), and a text for every row.

    `typed` marks the cells that the file holds as numbers, whose point is a decimal point.
    """

    index: int
    name: str
    cells: pa.ChunkedArray
    typed: Array
    role: Role | None = None

    def keep(self, rows: slice | Array) -> None:
        """Keep only the rows at these positions."""
        cells = self.cells[rows] if isinstance(rows, slice) else _take(self.cells, rows)
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        self.__dict__ = own | {
            "cells": cells,
            "typed": self.typed[rows],
            "filled": self.filled[rows],
        }

    def text(self, at: Any) -> str:
        """The cell at a position, as a name."""
        return label(self.cells[int(at)].as_py())

    @cached_property
    def filled(self) -> Array:
        """Which cells hold something."""
        return (as_numpy(pc.binary_length(self.cells)) > 0) & ~as_mask(pc.utf8_is_space(self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """Some of the filled cells, from top to bottom."""
        rows = np.flatnonzero(self.filled)
        return [self.text(at) for at in rows[:: len(rows) // _SAMPLE + 1]]

    @cached_property
    def is_text(self) -> bool:
        """Whether most cells are words, rather than numbers or failed attempts at them."""
        numbers, size = sum(map(is_number, self.sample)), len(self.sample)
        return 2 * numbers < size and numbers + sum(map(is_missing, self.sample)) < size

    @cached_property
    def levels(self) -> tuple[list[str], Array]:
        """The distinct labels in order of appearance, and the index of each cell's among them."""
        texts, codes = _distinct(self.cells)
        names: dict[str, int] = {}
        merged = [names.setdefault(label(text), len(names)) for text in texts]
        return list(names), np.array(merged, np.int32)[codes]

    @cached_property
    def readings(self) -> tuple[Array, Array]:
        """Each cell's value if the decimal mark is a point, and if it is a comma; else NaN."""
        cells, has_comma = self.cells, np.zeros(len(self.cells), bool)
        try:
            values = as_numpy(cells.cast(pa.float64()))
        except pa.ArrowInvalid:
            cells = pc.ascii_trim_whitespace(cells)
            has_comma = as_mask(pc.match_substring(cells, ","))
            is_plain = pc.match_substring_regex(cells, _PLAIN)
            plain = pc.replace_substring(cells.filter(is_plain), ",", ".")
            values = np.full(len(cells), np.nan)
            values[as_mask(is_plain)] = as_numpy(plain.cast(pa.float64()))
        has_point = as_mask(pc.match_substring(cells, ".")) & ~self.typed
        point, comma = values, values.copy()
        if (has_point | has_comma).any():
            # Under the other mark, 1.234 is 1234, and 1.5 is no number.
            grouped = as_mask(pc.match_substring_regex(cells, _LIKE_THOUSANDS))
            for own, is_other in ((point, has_comma), (comma, has_point)):
                own[is_other & grouped] = np.round(1000 * own[is_other & grouped])
                own[is_other & ~grouped] = np.nan
        # Most cells are as a program prints them. The rest are looked at one by one.
        if len(odd := np.flatnonzero(~np.isfinite(np.fmin(point, comma)) & self.filled)):
            texts, codes = _distinct(_take(cells, odd))
            point[odd], comma[odd] = np.array(list(map(readings, texts)), float)[codes].T
        return point, comma

    @cached_property
    def keys(self) -> Array:
        """The cells as numbers that are equal where the cells are, and keep any order."""
        if not self.is_text:
            with contextlib.suppress(pa.ArrowInvalid):
                return as_numpy(self.cells.cast(pa.int64()))
            numbers = np.fmin(*self.readings)
            if (abs(numbers[self.filled]) < 2**53).all():
                return np.nan_to_num(numbers, nan=-1)
        return self.levels[1]

    @cached_property
    def is_whole(self) -> bool:
        """Whether the column holds whole numbers."""
        return not self.is_text and all(whole(text) is not None for text in self.sample)

    @cached_property
    def counts(self) -> Array:
        """How often each distinct cell occurs."""
        return np.unique(self.keys[self.filled], return_counts=True)[1]

    @property
    def letter(self) -> str:
        """What a spreadsheet calls the column."""
        letters, rest = "", self.index + 1
        while rest:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return letters

    def __str__(self) -> str:
        return f"{self.letter} ({quoted(self.name)})" if self.name else self.letter


def combined(*keys: Array) -> Array:
    """A whole number for each row, which two rows share if they agree in every key."""
    joint = np.zeros(1, np.int64)
    for key in keys:
        if key.dtype.kind == "f" or int(key.max()) - int(key.min()) >= 2**31:
            key = np.unique(key, return_inverse=True)[1]
        if joint.max() >= 2**31:
            joint = np.unique(joint, return_inverse=True)[1]
        joint = joint * (int(np.ptp(key)) + 1) + (key - key.min())
    return joint


def count_distinct(key: Array) -> int:
    """How many different values there are."""
    ordered = np.sort(key)
    return int(np.count_nonzero(ordered[1:] != ordered[:-1])) + bool(len(key))


def by_appearance(key: Array) -> tuple[Array, Array]:
    """Number the values in order of appearance. Return each row's number, and where each starts."""
    codes = as_numpy(pa.chunked_array([_as_arrow(key)]).dictionary_encode(), "indices")
    return codes, np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def text_array(texts: Sequence[str]) -> pa.ChunkedArray:
    """The texts as a column's cells."""
    encoded = [text.encode(errors="replace") for text in texts]
    buffers = [np.cumsum([0, *map(len, encoded)], dtype=np.int32), b"".join(encoded)]
    array = pa.Array.from_buffers(pa.string(), len(texts), [None, *map(pa.py_buffer, buffers)])
    return pa.chunked_array([array])


def as_numpy(array: pa.ChunkedArray, part: str = "") -> Array:
    """The numbers of an array without nulls, or of that part of each of its chunks."""
    chunks = [np.from_dlpack(getattr(chunk, part, chunk)) for chunk in array.chunks if len(chunk)]
    return np.concatenate(chunks) if chunks else np.zeros(0, np.int32)


def as_mask(array: pa.ChunkedArray) -> Array:
    """The booleans of an array without nulls."""
    return as_numpy(array.cast(pa.uint8())).astype(bool)


def _as_arrow(numbers: Array) -> pa.Array:
    buffer = pa.py_buffer(np.ascontiguousarray(numbers, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(numbers), [None, buffer])


def _take(cells: pa.ChunkedArray, rows: Array) -> pa.ChunkedArray:
    # Gathered into one chunk, the text may pass the 2 GiB that short offsets can address.
    return (cells.cast(pa.large_string()) if cells.nbytes > 2**30 else cells).take(_as_arrow(rows))


def _distinct(cells: pa.ChunkedArray) -> tuple[list[str], Array]:
    encoded = cells.dictionary_encode()
    texts = encoded.chunks[-1].dictionary.to_pylist() if len(cells) else []
    return texts, as_numpy(encoded, "indices")
