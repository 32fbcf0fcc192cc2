"""What the adapters share: knowing a file by its columns, and saying what those are."""

from collections.abc import Callable, Iterable

import numpy as np

from nextrep.files.cells import loose, quoted, words
from nextrep.files.column import Array, Column
from nextrep.files.headers import Role, role_of
from nextrep.files.table import Table


def has(table: Table, *names: str) -> bool:
    """Whether the table has all of these columns, whatever their case and spacing."""
    return {loose(column.name) for column in table.columns}.issuperset(map(loose, names))


def assign(table: Table, role: Role | None, names: Iterable[str]) -> None:
    """Give a role to those of the named columns that the table has."""
    wanted = set(map(loose, names))
    for column in table.columns:
        if loose(column.name) in wanted:
            column.role = role


def setting_role(name: str) -> Role:
    """The job of a tool's parameter: `random-seed` is a seed, but `seed-density` a factor."""
    parts = words(name)
    is_seed = role_of(name) is Role.SEED or parts[-1:] == ("seed",)
    return Role.SEED if is_seed or parts[-2:] == ("random", "state") else Role.FACTOR


def where(column: Column, test: Callable[[str], object]) -> Array:
    """Which of a column's cells pass a test."""
    names, codes = column.levels
    return np.array([bool(test(name)) for name in names])[codes]


def leave_out_failed(table: Table, status: Column, is_good: Callable[[str], object]) -> None:
    """Leave out the runs that did not end well, if the user allows it."""
    failed = ~where(status, is_good)
    if failed.any() and not table.reading.skip_missing:
        cause = (
            f"{quoted(status.text(failed.argmax()))} marks a run without a result, and such runs "
            "are often the extreme ones; give --skip-missing to leave them out"
        )
        raise table.error(cause, failed.argmax(), status, ["--skip-missing"])
    table.leave_out_rows(failed, ": the run did not finish")
    status.role = Role.REMARK
