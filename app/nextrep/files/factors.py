"""The evidence that a column of numbers holds settings or steps, rather than results."""

from collections.abc import Sequence

import numpy as np

from nextrep.files.cells import words
from nextrep.files.column import Array, Column, combined, count_distinct
from nextrep.files.headers import Role


def groups(columns: Sequence[Column], rows: int | None = None) -> int:
    """How many combinations of these columns' cells the first rows have, or all."""
    return count_distinct(combined(*(column.keys[:rows] for column in columns)))


def divides(column: Column, others: Sequence[Column]) -> bool:
    """Whether the column tells apart rows that are alike in the others."""
    # The first rows mostly show it, which saves sorting millions.
    return any(groups([*others, column], rows) > groups(others, rows) for rows in (1000, None))


def varies(column: Column) -> bool:
    """Whether the column has several values, which on the whole come back."""
    return 2 <= len(column.counts) <= np.ceil(column.counts.sum() * 2 / 3)


def is_patterned(column: Column) -> bool:
    """Whether the numbers come back as settings do: in blocks, in a cycle, or equally often."""
    levels = len(column.counts)
    if levels < 2 or (fewest := column.counts.min()) < 2:
        return False
    keys = column.keys[column.filled]
    is_binary = bool(np.isin(keys, (0, 1)).all())
    if is_binary and fewest < 8:  # a few yes-or-no results easily fall into such a pattern
        return False
    in_blocks = np.count_nonzero(np.diff(keys)) == levels - 1
    in_a_cycle = np.array_equal(keys[levels:], keys[:-levels])
    return bool(in_blocks or in_a_cycle or (not is_binary and fewest == column.counts.max() >= 5))


def may_be_setting(column: Column) -> bool:
    """Whether a few numbers each come back often, in stretches or without the 0 of a count."""
    counts, rows = column.counts, len(column.cells)
    if not (2 <= len(counts) <= min(12, rows / 4) and counts.min() >= 3 and counts.sum() == rows):
        return False
    changes_by_chance = rows * (1 - ((counts / rows) ** 2).sum())
    in_stretches = np.count_nonzero(np.diff(column.keys)) < changes_by_chance / 3
    return bool(in_stretches or column.keys.all())


def is_step(column: Column, designs: Sequence[Column]) -> bool:
    """Whether a column that is named for steps, entities or time behaves so."""
    if column.role is Role.STEP:
        levels, first = len(column.counts), None if column.is_text else column.keys.min()
        is_many = levels > 12 and (first in (None, 1) or len(words(column.name)) > 1)
        if is_many or (levels > 3 and first == 0) or counts_up(column, designs, 3):
            return column.is_text or column.is_whole or is_patterned(column)
    # `time` is as likely a result, and `period` a setting, but those do not rise from row to row.
    moves = _moves(column, designs)
    ups, downs = int((moves > 0).sum()), int((moves < 0).sum())
    odds = 2 if is_patterned(column) else 5
    return not column.is_text and bool(ups >= max(odds * max(downs, 1), len(moves) / 2))


def is_even(column: Column) -> bool:
    """Whether the numbers rise by the same amount from row to row, too long for chance."""
    gaps = np.diff(column.keys)
    return not column.is_text and len(gaps) >= 7 and gaps[0] > 0 and np.allclose(gaps, gaps[0])


def is_like_results(column: Column, others: Sequence[Column]) -> bool:
    """Whether the numbers scatter as the others do, which a clock's would not, even if sorted."""
    if column.is_text or not others or is_even(column) or any(map(is_patterned, [column, *others])):
        return False
    own, *rest = (c.keys[c.filled] for c in (column, *others))
    is_among = min(map(np.min, rest)) <= np.median(own) <= max(map(np.max, rest))
    spreads_alike = any(np.ptp(x) / 4 < np.ptp(own) < 4 * np.ptp(x) for x in rest)
    return spreads_alike and bool(is_among or own.min() > np.ptp(own))


def counts_up(column: Column, designs: Sequence[Column], shortest: int) -> bool:
    """Whether the column counts up by one, down the table or within each design."""
    rows = len(column.cells)
    if is_numbering(column) and len(column.counts) == rows >= 5:  # and then shuffled
        return True
    return column.is_whole and any(
        rows >= shortest * groups(within) and (_moves(column, within) == 1).all()
        for within in ([], designs)
    )


def is_numbering(column: Column) -> bool:
    """Whether the column has every whole number from 0 or 1 up to some number above 2."""
    is_from_start = column.is_whole and column.keys.min() in (0, 1) and not column.role
    return is_from_start and len(column.counts) == np.ptp(column.keys) + 1 > 2


def could_be_steps(column: Column, runs: Sequence[Column]) -> bool:
    """Whether the numbers are evenly spaced, and named for time or rising within every run."""
    gaps = np.diff(np.unique(column.keys))
    if column.is_text or len(gaps) < 2 or not np.allclose(gaps, gaps[0]):
        return False
    same_run = _same_as_next(column, runs)
    rises = same_run.mean() > 0.5 and (np.diff(column.keys)[same_run] > 0).all()
    return column.role in (Role.STEP, Role.TIME) or bool(len(gaps) > 2 and rises)


def moves_in_a_run(column: Column, step: Column, runs: Sequence[Column]) -> bool:
    """Whether the column changes from one step of a run to the next, as no setting does."""
    same_run = _same_as_next(column, runs)
    goes_on = same_run & (np.diff(step.keys) > 0)
    is_measured_by_setting = is_patterned(column) and not (step.is_whole or is_patterned(step))
    return bool(np.diff(column.keys)[goes_on].any()) and not is_measured_by_setting


def _same_as_next(column: Column, runs: Sequence[Column]) -> Array:
    return np.equal(np.diff(combined(np.zeros(len(column.keys), int), *(c.keys for c in runs))), 0)


def _moves(column: Column, designs: Sequence[Column]) -> Array:
    """The column's changes between each design's consecutive rows."""
    group = combined(np.zeros(len(column.keys), int), *(design.keys for design in designs))
    order = np.argsort(group, kind="stable")
    return np.diff(column.keys[order]).compress(np.diff(group[order]) == 0)
