"""From rows to replications: each run counts once, however many rows it has."""

from typing import NamedTuple

import numpy as np

from nextrep.files.column import Array, Column, by_appearance, combined, count_distinct
from nextrep.files.factors import divides, groups, is_patterned
from nextrep.files.headers import Role, is_course
from nextrep.files.layout import Layout
from nextrep.files.table import flags, named

_REDUCERS = {"mean": np.add, "sum": np.add, "min": np.minimum, "max": np.maximum}


class Results(NamedTuple):
    """For each result: its design's index, the position of its row, and its outputs."""

    design: Array
    at: Array
    values: Array

    def take(self, which: Array) -> "Results":
        """These results only, in this order."""
        return Results(*(array[which] for array in self))


def keys_of(columns: list[Column], at: Array) -> Array:
    """What these rows share with others of their run. A row without a number shares nothing."""
    keys = combined(*(column.keys[at] for column in columns))
    return np.where(np.any([column.filled[at] for column in columns], axis=0), keys, -1 - at)


def one_per_run(layout: Layout, found: Results) -> Results:
    """Reduce each run's rows to one result as `per_run` says, or refuse if it does not say."""
    table, how = layout.table, layout.reading.per_run
    if not layout.runs or layout.form == "across":
        if how and not table.tool:
            raise table.error("has no column of runs for --per-run; name it with --run-column")
        return found
    if layout.runs[0] is not layout.seed and (blank := ~layout.runs[0].filled).sum() > 1:
        cause = "is empty, where the run should be numbered; fill it, or remove such rows"
        raise table.error(cause, blank.argmax(), layout.runs[0])
    # The first column is mostly enough, and much quicker.
    for size in sorted({1, len(layout.runs)}):
        run = combined(found.design, keys_of(layout.runs[:size], found.at))
        if (runs := count_distinct(run)) == len(run):
            return found
    if not how:
        if layout.runs == [layout.seed] and not layout.step and 3 * runs >= 2 * len(run):
            return found  # a seed that came up twice, which is noted
        raise _several_rows(layout, found, run, runs)
    return _reduced(layout, found, by_appearance(run)[0], how)


def _reduced(layout: Layout, found: Results, run: Array, how: str) -> Results:
    step = layout.step.keys[found.at] if layout.step and not layout.step.is_text else found.at
    order = np.lexsort((step, run))
    found, starts = found.take(order), np.flatnonzero(np.diff(run[order], prepend=-1))
    sizes = np.diff(starts, append=len(run))
    last = found.take(starts + sizes - 1)
    if how == "last":
        if not layout.step or not (is_course(layout.step.name) or is_patterned(layout.step)):
            return last
        at_end = step[order] == np.repeat(step[order][starts + sizes - 1], sizes)
        found, sizes = found.take(at_end), np.add.reduceat(at_end, starts, dtype=int)
        if np.array_equal(found.values, np.repeat(last.values, sizes, axis=0), equal_nan=True):
            return last
        layout.table.note(
            "a run's last step has several rows, as of agents, so their mean is taken"
        )
        starts, how = sizes.cumsum() - sizes, "mean"
    values = _REDUCERS[how].reduceat(found.values, starts)
    return last._replace(values=values / sizes[:, None] if how == "mean" else values)


def _several_rows(layout: Layout, found: Results, run: Array, runs: int) -> Exception:
    step = layout.step
    options = [f"--per-run {'last' if step and is_course(step.name) else 'mean'}"]
    cause = (
        f"has {len(run):,} results for {runs:,} runs, numbered by "
        f"{named(layout.runs)}, and a run is one replication. Say how "
        f"its rows become one value with {options[0]} (the choices are mean, last, sum, min, max)"
    )
    is_open = not step and not layout.table.tool
    if is_open and (outer := _outer_numbers(layout)):
        options.insert(0, flags("design-column", [*layout.designs, *outer]))
        cause += f", or give {options[0]} if the runs are numbered anew for each design"
    elif is_open and np.diff(run).all():
        # Two batches that were each numbered from 1 look the same, but a run's rows lie apart.
        options.append(flags("ignore", layout.runs))
        cause += f", or give {options[1]} if every row is an independent replication"
    return layout.table.error(cause, options=options)


def _outer_numbers(layout: Layout) -> list[Column]:
    """The numbers that change less often than the run's, and so do not count within a run."""
    indexes = [c for c in layout.numbering if c.role is Role.INDEX and c not in layout.runs]
    changes = {c: np.count_nonzero(np.diff(c.keys)) for c in (*indexes, layout.runs[0])}
    slower = [column for column in indexes if changes[column] < changes[layout.runs[0]]]
    return [column for column in slower if divides(column, layout.designs)]


def series_doubt(layout: Layout, by_design: list[Array]) -> str | None:
    """A sentence on why the rows look like the course of one run, if nothing numbers the runs."""
    is_told = layout.reading.per_run or layout.reading.run_column
    if is_told or any(column.role is not Role.INDEX for column in layout.runs):
        return None
    if layout.step:
        sign = f"column {named([layout.step])} follows steps, time or entities"
        remedy = f", or give {flags('run-column', [layout.step])} if each row is independent"
        if layout.designs and groups(both := [*layout.designs, layout.step]) <= layout.rows / 2:
            remedy = f", or give {flags('design-column', both)} if it is a setting"
    else:
        # Sorted results are alike from row to row for another reason.
        series = [own[:100_000, 0] for own in by_design[:200] if len(own) >= 10]
        moving = [x - x.mean() for x in series if (np.diff(x) < 0).any() and (np.diff(x) > 0).any()]
        scaled = [x / abs(x).max() for x in moving]
        correlation = np.median([x[1:] @ x[:-1] / (x @ x) for x in scaled] or [0])
        # Independent results pass 3.3 standard errors less than once in 2,000 times.
        if correlation < max(0.3, 3.3 / np.sqrt(np.median([len(x) for x in scaled] or [1]))):
            return None
        sign, remedy = f"neighbouring results have a correlation of {correlation:.2f}", ""
    return (
        f"The rows look like a series rather than independent replications ({sign}); "
        f"name a column of runs with --run-column{remedy}."
    )
