"""The one place that decides what a table's columns are: designs, runs, steps or results.

Each stage takes columns out of `free`, those that have no job yet. What the user or a tool's
adapter has said is not questioned. Where two readings fit the evidence, both are offered.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from nextrep.files.cells import loose, quoted, some, words
from nextrep.files.column import Column
from nextrep.files.factors import (
    could_be_steps,
    counts_up,
    divides,
    groups,
    is_even,
    is_like_results,
    is_numbering,
    is_patterned,
    is_step,
    may_be_setting,
    moves_in_a_run,
    varies,
)
from nextrep.files.headers import Role, hinted_role, is_course, role_of
from nextrep.files.numbers import is_number, stands_for_a_number
from nextrep.files.table import Table, flags

_NUMBERED = re.compile(r"(?:(?:rep\w*|run|trial|seed|sample|obs|r)[\W_]*)?[0-9]+", re.I)
_MOST_FACTORS = 64
_CLOCKS = ("time", "t")
_RESULTS = (Role.VALUE, Role.OUTPUT)
_NO_FACTORS = (*_RESULTS, Role.REMARK)


class Layout:
    """The jobs of a table's columns. Those without one are left out, with a note.

    In `long` form a row belongs to one design, and each value column is an output. In `wide` form
    each value column is a design. In `across` form a row is a design and each value a replication.
    Rows that agree in `designs` and `runs` are one replication, whose course `step` follows.
    """

    def __init__(self, table: Table, wanted: Sequence[str]) -> None:
        self.table, self.reading, self.rows = table, table.reading, len(table.rows)
        self.values = [table.find(name) for name in wanted]
        self.designs = [table.find(name) for name in self.reading.design_column]
        claimed = {*self.values, *self.designs}
        table.leave_out((c for c in table.columns if not (c.sample or c in claimed)), "no values")
        self.free = [column for column in table.columns if column not in claimed]
        for column in self.free:
            if column.role in (None, Role.TIME) and hinted_role(column.name) and column.is_whole:
                column.role = hinted_role(column.name)
        self.seed = next(iter(self._with(Role.SEED)), None)
        self.runs = self._take(map(table.find, self.reading.run_column))
        self.numbering = self._take(self._with(Role.SEED, Role.RUN, Role.INDEX))
        self.is_long = bool(self.reading.form or table.tool or self._with(Role.VALUE))
        self.is_long |= len(self.values) == 1
        if not self.designs and self.reading.form != "wide":
            self.designs = self._take(self._named_designs())
        self.runs = self.runs or self._likely_runs()
        self.step = self._find_step()
        doubtful = self._find_factors() if self.reading.form != "wide" else []
        self._find_entities()
        self._find_counters()
        self.form = self._form()
        self.values = self.values or self._take(self._results())
        for column in (c for c in doubtful if c in self.free and divides(c, self.designs)):
            raise self._divided(column, [column], may_ignore=True)
        used = [*self.designs, *(self.runs if self.reading.per_run else ())]
        table.leave_out((c for c in self.numbering if c not in used), "numbering, not results")
        table.leave_out(self.free, "not read as results")

    def _with(self, *roles: Role) -> list[Column]:
        return [column for column in self.free if column.role in roles]

    def _take(self, columns: Iterable[Column]) -> list[Column]:
        taken = dict.fromkeys(columns)
        self.free = [column for column in self.free if column not in taken]
        return list(taken)

    def _runs_repeat(self, *more: Column) -> bool:
        """Whether some run has several rows that even these further columns do not tell apart."""
        sizes = range(1, len(self.runs) + 1)
        return all(groups([*self.designs, *more, *self.runs[:n]]) < self.rows for n in sizes)

    def _named_designs(self) -> list[Column]:
        """The columns that a tool marks as settings, or else the likeliest one to hold names."""
        if declared := self._with(Role.FACTOR):
            return [c for c in declared if len(c.levels[0]) > 1] or declared[:1]
        full = [c for c in self.free if 2 * c.filled.sum() > self.rows]
        named = [column for column in full if column.role is Role.DESIGN]
        found = [column for column in named if words(column.name) == ("design",)]
        named = [c for c in named if self.is_long or c.is_text or is_patterned(c)]
        texts = [c for c in [*full, *self.numbering] if c.is_text and c.role not in _NO_FACTORS]
        texts = [c for c in texts if not (self.table.tool and c.role is Role.STEP)]
        texts.sort(key=lambda column: column.role is not None)
        return (found or list(filter(varies, [*named, *texts])) or named)[:1]

    def _likely_runs(self) -> list[Column]:
        """The columns named for runs and seeds, or else an index whose numbers come back."""
        rest = [column for column in self.numbering if column not in self.designs]
        named = [c for role in (Role.RUN, Role.SEED) for c in rest if c.role is role]
        if moving := [column for column in named if divides(column, self.designs)]:
            # In a log, each entity may have a seed of its own.
            is_log = self._with(Role.STEP) and moving[0].role is Role.RUN and not self.table.tool
            return [column for column in named if column.role is Role.RUN or not is_log]
        return [column for column in rest if column not in named and varies(column)][:1] or named

    def _find_step(self) -> Column | None:
        steps = self._with(Role.STEP) if self.table.tool else []
        named = [] if steps else self._with(Role.STEP, Role.TIME)
        if named and self._runs_repeat():
            steps = [column for column in named if is_step(column, self.designs)]
            # Beside a column of agents, the clock stands still while they are listed.
            clocks = [c for c in named if steps and c not in steps and loose(c.name) in _CLOCKS]
            steps += [column for column in clocks if varies(column) and could_be_steps(column, [])]
        elif named and loose(self.runs[0].name) == "id":  # It may as well count a run's entities.
            clocks = [column for column in named if column.role is Role.TIME and not varies(column)]
            steps = [column for column in clocks if is_step(column, self.designs)]
        others = [column for column in self.free if column not in steps and not column.is_text]
        if named and not self.values and all(map(is_patterned, others)):  # `time` is the result
            steps = [c for c in steps if c.role is Role.STEP or c.is_whole or is_patterned(c)]
        if not (self.designs or self.is_long or self.runs) or self.reading.form == "wide":
            # In wide form a design may be called `t`, and a clock anything.
            steps = [column for column in steps if not is_like_results(column, others)]
            if not steps and others[1:] and not is_numbering(first := others[0]):
                is_clock = first.name and is_even(first) and not any(map(is_even, others[1:]))
                steps = [first] if is_clock and not counts_up(first, [], 3) else []
        self.numbering += self._take(steps)
        steps.sort(key=lambda c: (c.role is not Role.TIME, not is_course(c.name), -len(c.counts)))
        return next(iter(steps), None)

    def _find_factors(self) -> list[Column]:
        """Add every other column of settings to the designs. Return those that only may be so."""
        numeric = [column for column in self.free if column.name and not column.is_text]
        can_spare = self.values or (
            numeric[1:] and sum(divides(c, self.designs) for c in numeric) > 1
        )
        free = [c for c in self.free if c.role not in _NO_FACTORS and (can_spare or c.is_text)]
        free = [column for column in free if varies(column) or column.role is Role.FACTOR]
        free = [column for column in free if divides(column, self.designs)]
        if step := self.step:
            free = [c for c in free if not moves_in_a_run(c, step, [*self.designs, *self.runs])]
        sure = [*self._with(Role.FACTOR), *self._shown_by_runs(free)]
        full = [column for column in free if 2 * column.filled.sum() > self.rows]
        likely = {*sure, *(column for column in full if column.is_text or is_patterned(column))}
        found = [column for column in free if column in likely]
        if not self.designs:
            found = self._first_factors(found, full, is_long=bool(sure))
        elif not (self.runs and self._runs_repeat()) and (
            counters := list(filter(is_numbering, found))
        ):
            found = self._without_counter(found, counters)
        for column in sorted(found, key=lambda column: not column.is_text):
            if not self.designs or divides(column, self.designs):
                self._add_factor(column, [c for c in found if c in self.free], column in sure)
        self.designs.sort(key=lambda column: 0 if self.reading.design_column else column.index)
        doubtful = list(filter(may_be_setting, full)) if self.designs else []
        return doubtful if doubtful and not self._is_complete() else []

    def _is_complete(self) -> bool:
        """Whether designs share run numbers, each once. Another factor would repeat them."""
        return bool(self.runs) and groups(self.runs[:1]) < self.rows and not self._runs_repeat()

    def _shown_by_runs(self, columns: list[Column]) -> list[Column]:
        """The columns that hold through each long run, or tell apart runs of the same number."""
        if not (0 < len(columns) <= _MOST_FACTORS and self.runs and self._runs_repeat()):
            return []
        run, step = [*self.designs, *self.runs], [self.step] if self.step else []
        steady = [c for c in columns if not divides(c, run) and 2 * len(c.counts) <= groups(run)]
        needed = [column for column in columns if np.median(column.counts) > 1]
        if self._runs_repeat(*needed, *step):
            return steady
        for column in sorted(needed, key=lambda c: (is_patterned(c), -len(c.counts))):
            if not self._runs_repeat(*(rest := [c for c in needed if c is not column]), *step):
                needed = rest
        return steady + needed

    def _first_factors(
        self, found: list[Column], full: list[Column], is_long: bool
    ) -> list[Column]:
        """The factors of a table without names of designs, which may as well be in wide form."""
        others = [column for column in self.free if column not in found and not column.is_text]
        if self.is_long or (is_long and others):
            found = found or full or [c for c in self.free if c.is_text and not c.role][:1]
            if not found and (self.reading.form or self.table.tool):
                raise self.table.error("has no column of designs; name it with --design-column")
            return found
        if not found and not all(c.is_whole or varies(c) for c in others):
            found = list(filter(may_be_setting, full))
        if not found and (self.step or (self.runs and self._runs_repeat())):
            found = [column for column in others if len(column.counts) == 1]
        if found and (self.values or others):
            cause = "repeats a few numbers, so it may hold designs rather than one design's results"
            raise self.table.ask(cause, [flags("design-column", found), "--form wide"], found[0])
        return []

    def _without_counter(self, found: list[Column], counters: list[Column]) -> list[Column]:
        """Where the factors would leave each design one row, one that counts numbers the runs."""
        if groups([*self.designs, *found]) < self.rows:
            return found
        number = max(counters, key=lambda column: np.count_nonzero(np.diff(column.keys)))
        rest = [column for column in found if column is not number]
        for other in (column for column in counters if column is not number):
            options = [flags("design-column", [*self.designs, *rest]), flags("run-column", [other])]
            if not self.reading.design_column:
                raise self.table.ask("may hold a setting or number the runs", options, other)
        self.numbering += self._take([number])
        return rest

    def _add_factor(self, column: Column, found: list[Column], is_sure: bool) -> None:
        others = [other for other in found if other is not column]
        is_open = self.runs and not self.step and column.role is not Role.FACTOR
        if is_open and not self._runs_repeat(*found) and could_be_steps(column, self.runs):
            if self.reading.per_run and column is max(found, key=lambda c: len(c.counts)):
                self.step = self._take([column])[0]
                return
            if (self.designs or others) and not self.reading.per_run and is_sure:
                options = [flags("design-column", [*self.designs, *found]), "--per-run mean"]
                raise self.table.ask("may hold a setting or the steps of a run", options, column)
        is_doubtful = column.role is Role.STATUS or (not is_sure and self._is_complete())
        if self.reading.design_column or (self.designs and is_doubtful):
            raise self._divided(column, found, may_ignore=not is_sure)
        self.designs += self._take([column])

    def _divided(self, column: Column, more: list[Column], *, may_ignore: bool) -> Exception:
        options = [flags("design-column", [*self.designs, *more]), flags("ignore", [column])]
        levels = some(list(map(quoted, column.levels[0])), 3)
        cause = f"divides each design's rows further ({levels}), so it may hold a setting"
        return self.table.ask(cause, options[: 1 + may_ignore], column)

    def _find_entities(self) -> None:
        """Many names like `Customer 7` that complete the designs may be a run's rows instead."""
        if self.reading.design_column or len(self.designs) < 2 or not self._is_complete():
            return
        for column in [c for c in self.designs if c.is_text and len(c.counts) > 12]:
            stem = column.sample[0].rstrip("0123456789")
            if column.role is not Role.FACTOR and Role.STEP in (column.role, role_of(stem)):
                if not self.reading.per_run:
                    options = ["--per-run mean", flags("design-column", self.designs)]
                    raise self.table.ask("may name a run's entities or designs", options, column)
                self.designs.remove(column)
                self.numbering.append(column)

    def _find_counters(self) -> None:
        """Set aside the columns that count up by one, and choose the one that orders the runs."""
        numeric = [column for column in self.free if not column.is_text]
        # Three or four results in a row may be 1, 2, 3 by chance, if results are whole numbers.
        shortest = 5 if all(column.is_whole for column in numeric) else 3
        counters = [
            c for c in numeric if c.role not in _RESULTS and counts_up(c, self.designs, shortest)
        ]
        # pandas and R save a nameless index first, which sorting or filtering may have shuffled.
        leading = [c for c in numeric if c is self.table.columns[0] and not c.name and c.is_whole]
        are_results = not self.values and counters == numeric
        self.numbering += self._take(leading if are_results else [*leading, *counters])
        numbers = [c for c in self.numbering if c.name and c.role in (None, Role.RUN, Role.INDEX)]
        numbers = [c for c in [*self.runs, *numbers] if c is not self.seed]
        self.number = next((c for c in numbers if divides(c, self.designs)), None)
        is_marked = self.table.tool and any(column.role is Role.RUN for column in self.runs)
        is_told = is_marked or self.reading.per_run or self.reading.run_column
        if not is_told and not any(divides(column, self.designs) for column in self.runs):
            self.runs = []  # One seed for all rows says nothing about them.

    def _form(self) -> str:
        # Numbers under no name are a design that lost its header, or the halves of split cells.
        for column in (c for c in self.free if not c.name and any(map(is_number, c.sample))):
            cause = f"{quoted(column.sample[0])} has no name above it; put quotes around a number "
            cause += f"with a comma, name the column, or give --ignore {column.letter}"
            raise self.table.error(cause, column.filled.argmax(), column)
        if not self.designs or self.values or groups(self.designs) < self.rows:
            return "long" if self.designs else "wide"
        if any(words(column.name)[-1:] in (("mean",), ("average",)) for column in self.free):
            cause = "holds each design's mean, but not the columns n and sd that must go with it"
            raise self.table.error(f"{cause} where there are no single replications")
        return "across" if sum(bool(_NUMBERED.fullmatch(c.name)) for c in self.free) > 1 else "long"

    def _results(self) -> list[Column]:
        """The columns with numbers, or with failed attempts at numbers, which must be seen."""
        if not self.free:
            raise self.table.error("has no column of results; name it with --value-column")
        found = [c for c in self.free if any(map(stands_for_a_number, c.sample))]
        found = [c for c in found if c.role is not Role.REMARK or not c.is_text] or self.free[-1:]
        if self.form != "long" or len(found) == 1:
            return found
        if len(named := [column for column in found if column.role is Role.VALUE]) == 1:
            return named
        found = [c for c in found if c.role not in (Role.REMARK, Role.FACTOR)] or found
        # A parameter is the same within each design. A tool's output may be so too.
        unsure = (c for c in found if c.role is not Role.OUTPUT and c.filled.all())
        fixed = {column for column in unsure if not divides(column, self.designs)}
        return [column for column in found if column not in fixed] or found
