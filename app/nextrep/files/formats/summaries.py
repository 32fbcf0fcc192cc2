"""A table with each design's number of replications, mean and standard deviation."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from nextrep.files import factors
from nextrep.files.cells import label, loose, quoted, words
from nextrep.files.column import Array, Column
from nextrep.files.decimals import read_numbers
from nextrep.files.headers import Role
from nextrep.files.margins import is_summary
from nextrep.files.records import read_records
from nextrep.files.result_table import LARGEST, ResultTable, Summary
from nextrep.files.table import Table, named

_FIGURES = {
    "n": r"(?:(?:n|num|no|number)(?: of)? )?"
    r"(?:n|count|reps|replications|runs|samples|obs|observations|trials|sample size)",
    "error": r"se|sem|(?:std|standard) ?err(?:or)?(?: of)?(?: the)?(?: mean)?",
    "std": r"sd|(?:std?|standard) ?dev(?:iation)?|std",
    "variance": r"var|variance",
    "mean": r"mean|average|avg",
}
_SPREADS = ("std", "variance", "error")


def turn_description(table: Table) -> None:
    """Turn a table whose rows are those figures, as from pandas' `describe`, on its side."""
    if not 3 < len(table.rows) < 16 or any(column.name for column in table.columns):
        return
    header, *rows = table.excerpt(0)
    index = table.columns[0].index
    titles = [label(row.cells.get(index, "")) for row in rows]
    kinds = [_figure(title)[0] for title in titles]
    are_figures = all(
        k or is_summary(t) or t.endswith("%") for k, t in zip(kinds, titles, strict=True)
    )
    if are_figures and kinds.count("mean") == kinds.count("n") == 1:
        designs = {i: label(name) for i, name in header.cells.items() if i != index}
        records = (
            {"design": name} | {t: row.cells.get(i) for t, row in zip(titles, rows, strict=True)}
            for i, name in designs.items()
        )
        read_records(table, records)


def read_summaries(table: Table, wanted: Sequence[str], *, is_allowed: bool) -> ResultTable | None:
    """The table's figures, if it has those three for each design. Otherwise None."""
    figures = {_figure(column.name): column for column in reversed(table.columns) if column.sample}
    outputs = [output for kind, output in reversed(figures) if kind == "mean"]
    found = {output: own for output in outputs if (own := _columns(figures, output, len(outputs)))}
    if not found or table.tool or table.reading.form == "wide" or table.reading.run_column:
        return None
    if all(_figure(column.name)[0] for column in table.columns if column.sample):
        raise table.error("has means, but no column of designs beside them")
    if not (designs := _design_columns(table, min(c.index for c in next(iter(found.values()))))):
        return None
    if not is_allowed:
        raise table.error(
            "holds each design's mean, where its single replications are needed; "
            "`nextrep analyze` can judge such a table, without --paired"
        )
    asked = [
        o for o in found for name in wanted if loose(name) in (loose(o), loose(found[o][1].name))
    ]
    if len(wanted) > 1 or len(chosen := asked if wanted and any(found) else list(found)) != 1:
        options = [f"--value-column {shlex.quote(own[1].name)}" for own in found.values()]
        cause = f"has means, which are judged one output at a time; give {' or '.join(options)}"
        raise table.error(cause, options=options)
    columns = found[chosen[0]]
    reps, means, spreads = _checked(table, columns)
    kind = _figure(columns[2].name)[0]
    stds = {"std": spreads, "variance": np.sqrt(spreads), "error": spreads * np.sqrt(reps)}[kind]
    names = table.designs_by(designs)[0]
    rows = zip(names, map(int, reps), means.tolist(), stds.tolist(), strict=True)
    table.leave_out((c for c in table.columns if c not in (*designs, *columns)), "not needed")
    by, total = f"{len(names):,} designs by {named(designs)}", int(reps.sum())
    sentence = table.sentence("as a table of means", by, named(columns), f"{total:,} replications")
    summaries = {name: Summary(*own) for name, *own in rows}
    return ResultTable({}, None, table.notes, sentence, summaries=summaries)


def _figure(name: str) -> tuple[str, str]:
    """The figure that a column so named holds, and of which output: `wait_sd` is (std, wait)."""
    text = " ".join(words(name))
    for kind, pattern in _FIGURES.items():
        if found := re.fullmatch(rf"(?:(.*?) )??(?:{pattern})(?: (.*))?", text):
            return kind, " ".join(filter(None, found.groups()))
    return "", text


def _columns(figures: dict[tuple[str, str], Column], output: str, outputs: int) -> list[Column]:
    """An output's columns of n, mean and spread, or none if it lacks one."""
    owners = (output, "") if outputs == 1 else (output,)
    reps = figures.get(("n", output)) or figures.get(("n", ""))
    spread = next((figures[k, o] for k in _SPREADS for o in owners if (k, o) in figures), None)
    return [reps, figures["mean", output], spread] if reps and spread else []


def _design_columns(table: Table, first_figure: int) -> list[Column]:
    """The columns that give each row a design of its own. If none do, rows are replications."""
    designs = [table.find(name) for name in table.reading.design_column]
    if any(
        column.role in (Role.RUN, Role.SEED) and column not in designs
        for column in table.columns
        if not _figure(column.name)[0]
    ):
        return []
    others = [
        column
        for column in table.columns
        if column.filled.all()
        and not _figure(column.name)[0]
        and column.role not in (Role.INDEX, Role.REMARK, Role.STEP)
        and (
            column.is_text
            or (column.name and (column.index < first_figure or factors.varies(column)))
        )
    ]
    for column in sorted(others, key=lambda c: (c.role is not Role.DESIGN, not c.is_text)):
        if not table.reading.design_column and factors.divides(column, designs):
            designs.append(column)
    is_complete = factors.groups(designs) == len(table.rows)
    return sorted(designs, key=lambda column: column.index) if is_complete else []


def _checked(table: Table, columns: list[Column]) -> list[Array]:
    reps, means, spreads = numbers = read_numbers(table, columns)
    checks = (
        ((reps >= 2) & (reps < 2**53) & (reps == np.floor(reps)), "a whole number of 2 or more"),
        (abs(means) <= LARGEST, "a number"),
        ((spreads >= 0) & (spreads <= LARGEST), "a number of 0 or more"),
    )
    for column, (is_good, needed) in zip(columns, checks, strict=True):
        if not is_good.all():
            at = is_good.argmin()
            raise table.error(f"{quoted(column.text(at))} is not {needed}", at, column)
    return numbers
