"""A table: columns that know their place in a file, and a record of what was left out of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nextrep.errors import InvalidInputError, invalid
from nextrep.files.cells import Row, label, loose, numbered, quoted, row_of, some
from nextrep.files.column import Array, Column, by_appearance, combined, text_array
from nextrep.files.headers import output_name, role_of
from nextrep.files.options import AmbiguousTableError, Reading

_COLUMNS = 100_100
# Empty cells count too, so a small file that is ragged could ask for any amount of memory.
_CELLS_OF_ANY_FILE = 10_000_000


@dataclass
class Table:
    """A file's columns. `rows` has the number by which its user knows the row at each position."""

    source: str
    reading: Reading
    file_bytes: int
    tool: str | None = None
    delimiter: str | None = None
    header_row: int = 0
    rows: Array = field(default_factory=lambda: np.zeros(0, int))
    columns: list[Column] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns_left_out: list[Column] = field(default_factory=list)
    rows_left_out: int = 0

    @property
    def most_cells(self) -> int:
        """How many cells the table may have, to keep memory in proportion to the file."""
        return max(_CELLS_OF_ANY_FILE, self.file_bytes)

    def fill(self, rows: Iterable[Row]) -> None:
        """Replace the table's cells by these rows, under no names."""
        numbers: list[int] = []
        texts: dict[int, list[str]] = {}
        typed: dict[int, list[int]] = {}
        for at, (number, cells) in enumerate(rows):
            numbers.append(number)
            for index, cell in cells.items():
                own = texts.setdefault(index, [])
                own += [*[""] * (at - len(own)), cell if isinstance(cell, str) else label(cell)]
                if not isinstance(cell, str):
                    typed.setdefault(index, []).append(at)
            if len(texts) > _COLUMNS or at * len(texts) > self.most_cells:
                raise invalid(f"{self.source}, row {number}", "has too many cells to be read")
        self.rows, self.columns = np.array(numbers, int), []
        for index, own in sorted(texts.items()):
            padded = text_array(own + [""] * (len(numbers) - len(own)))
            self.columns.append(Column(index, "", padded, np.zeros(len(numbers), bool)))
            self.columns[-1].typed[typed.get(index, [])] = True

    def name_columns(self, names: dict[int, str]) -> None:
        """Name the columns by index, and forget those that have neither a name nor a cell."""
        for column in self.columns:
            column.name = names.get(column.index, "")
            column.role = role_of(column.name)
        self.columns = [column for column in self.columns if column.name or column.filled.any()]

    def excerpt(self, start: int, stop: int | None = None) -> list[Row]:
        """The rows between two positions."""
        cells = zip(*(column.cells[start:stop].to_pylist() for column in self.columns), strict=True)
        indexes = [column.index for column in self.columns]
        numbered_cells = zip(self.rows[start:stop].tolist(), cells, strict=False)
        return [row_of(number, own, indexes) for number, own in numbered_cells]

    def keep(self, rows: slice | Array) -> None:
        """Keep only the rows at these positions."""
        self.rows = self.rows[rows]
        for column in self.columns:
            column.keep(rows)

    def leave_out_rows(self, gone: Array, why: str) -> None:
        """Remove the rows of a mask, and note why, in words that follow their numbers."""
        if gone.any():
            self.note(f"left out {numbered('row', self.rows[gone])}{why}")
            self.rows_left_out += int(gone.sum())
            self.keep(np.flatnonzero(~gone))
        if not len(self.rows):
            raise self.error("has a header but no rows below it that can be used")

    def leave_out(self, columns: Iterable[Column], why: str) -> None:
        """Remove columns, and note why."""
        if gone := dict.fromkeys(columns):
            self.columns = [column for column in self.columns if column not in gone]
            self.columns_left_out += gone
            self.note(f"left out {numbered('column', list(gone))}: {why}")

    def note(self, text: str) -> None:
        """Record something that was left out or assumed."""
        self.notes.append(f"{self.source}: {text}")

    def sentence(self, form: str, designs: str, results: str, reps: str) -> str:
        """The sentence on how the table was read, and what was left out."""
        gone, rows = sorted(self.columns_left_out, key=lambda c: c.index), self.rows_left_out
        left = [f"column{'s' * (len(gone) > 1)} {named(gone)}"] if gone else []
        left += [f"{rows:,} row{'s' * (rows > 1)}"] if rows else []
        return (
            f"Read {self.source} {f'as an export of {self.tool}' if self.tool else form}: "
            f"{designs}, with results from {results}; {len(self.rows):,} rows make {reps}; "
            f"left out {' and '.join(left) or 'nothing'}."
        )

    def ask(self, cause: str, options: Sequence[str], column: Column | None = None) -> Exception:
        """The error for a table that each of these options would read in a way of its own."""
        return self.error(f"{cause}; give {' or '.join(options)}", None, column, options)

    def designs_by(self, columns: list[Column]) -> tuple[list[str], Array]:
        """The designs' names, like `s=600,S=700` from several columns, and each row's design."""
        for column in (c for c in columns if not self.tool and not c.filled.all()):
            cause = "is empty, where the design should be named"
            raise self.error(cause, column.filled.argmin(), column)
        names, codes = columns[0].levels
        if columns[1:]:
            codes, firsts = by_appearance(combined(*(c.levels[1] for c in columns)))
            parts = ([f"{c.name}={c.text(at)}" for c in columns if c.filled[at]] for at in firsts)
            names = list(map(",".join, parts))
        if len(set(names)) < len(names):
            raise self.error(f"gives two designs one name, by {named(columns)}")
        return [name or "(none)" for name in names], codes

    def error(
        self, cause: str, at: Any = None, column: Column | None = None, options: Sequence[str] = ()
    ) -> InvalidInputError:
        """The error for a fault in the file, or at a position, where -1 stands for the header.

        `options` are the alternatives, as typed on a command line, that would each settle it.
        """
        row = None if at is None else self.header_row if at < 0 else self.rows[at]
        place = self.source + (f", row {row}" if row else "")
        error = invalid(place + (f", column {column}" if column else ""), cause)
        return AmbiguousTableError(*error.problems, options=options) if options else error

    def refuse_twins(self, columns: Iterable[Column]) -> None:
        """Refuse two columns of one name, since one would hide the other."""
        seen: dict[str, Column] = {}
        for column in columns:
            if (twin := seen.setdefault(column.name, column)) is not column:
                raise self.error(f"has the name of column {twin.letter}", -1, column)

    def get(self, name: str) -> Column | None:
        """The column that a user means: by its name in any case and spacing, or else its letter."""
        for key in (str, loose):
            matches = [c for c in self.columns if key(output_name(c.name or c.letter)) == key(name)]
            if matches:
                # An export's own `seconds` gives way to an output of that name.
                return max(matches, key=lambda column: column.name != output_name(column.name))
        return None

    def find(self, name: str) -> Column:
        """The column that `get` gives, which must exist."""
        if column := self.get(name):
            return column
        names = some([quoted(column.name) for column in self.columns if column.name], 12)
        raise self.error(f"has no column {name!r}; its columns are {names}")


def flags(option: str, columns: Sequence[Column]) -> str:
    """An option for each column, as it would be typed in a shell."""
    names = (output_name(c.name or c.letter).replace("'", r"'\''") for c in columns)
    return " ".join(f"--{option} '{name}'" for name in names)


def named(columns: Sequence[Column]) -> str:
    """The first few of these columns, as a sentence names them."""
    return some([quoted(output_name(c.name)) if c.name else c.letter for c in columns])
