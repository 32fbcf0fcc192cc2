"""What a user can say about a table that does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from nextrep.errors import InvalidInputError, Problem, invalid

_CHOICES = {
    "decimal": (".", ","),
    "form": ("long", "wide"),
    "per_run": ("mean", "last", "sum", "min", "max"),
}
_LISTS = ("design_column", "value_column", "ignore", "run_column")


class AmbiguousTableError(InvalidInputError):
    """A table needs an option. `options` has those that would each do, as typed in a command."""

    def __init__(self, *problems: Problem, options: Sequence[str] = ()) -> None:
        super().__init__(*problems)
        self.options = options


@dataclass(frozen=True)
class Reading:
    """Options that settle an ambiguous table. Each is worked out from the file unless given.

    Attributes:
        sheet: The name of the workbook's sheet.
        encoding: The text's encoding, such as `cp1251`.
        delimiter: The character between cells; `tab` stands for a tab.
        decimal: The decimal mark, `.` or `,`.
        header_row: The number of the row of names, from 1, or 0 if there is none.
        form: `long` (a row a replication) or `wide` (a column a design).
        design_column: The columns that together name a row's design.
        value_column: The columns that hold results.
        ignore: Columns to leave out.
        skip_missing: Whether to leave out cells such as `NA`, rather than refuse them.
        run_column: The columns that, with the design, tell which rows are one replication.
        per_run: How a run's rows become one value: `mean`, `last`, `sum`, `min` or `max`.
    """

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    form: str | None = None
    design_column: Sequence[str] = ()
    value_column: Sequence[str] = ()
    ignore: Sequence[str] = ()
    skip_missing: bool = False
    run_column: Sequence[str] = ()
    per_run: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise invalid(name, f"must be {' or '.join(map(repr, choices))}")
        for name in ("sheet", "encoding", "delimiter"):
            if not isinstance(getattr(self, name), str | None):
                raise invalid(name, "must be text")
        for name in _LISTS:
            given = getattr(self, name)
            names = given if isinstance(given, list | tuple) else [given]
            object.__setattr__(self, name, tuple(map(str, names)))
        if self.delimiter in ("tab", "\\t"):
            object.__setattr__(self, "delimiter", "\t")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise invalid("delimiter", "must be one character, or 'tab'")
        if not isinstance(self.header_row, int | None) or (self.header_row or 0) < 0:
            raise invalid("header_row", "must be a row's number, or 0 if there is no header")
        if not isinstance(self.skip_missing, bool):
            raise invalid("skip_missing", "must be true or false")

    @classmethod
    def from_mapping(cls, options: Mapping[str, Any]) -> Self:
        """The options as a study file gives them, refusing unknown ones."""
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise invalid(name, f"is not an option of a table; these are: {', '.join(known)}")
        return cls(**options)
