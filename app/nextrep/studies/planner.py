"""From a study's tallies to the mathematics and back: assessments and steps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nextrep.selection.estimates import Estimates, Floats, Ints
from nextrep.selection.evidence.paired import Reader, Span
from nextrep.selection.judge import Assessment, Judge
from nextrep.selection.rounding import toward, whole
from nextrep.selection.snapshot import USUAL_INITIAL_REPS, Snapshot
from nextrep.specs.study import StudySpec
from nextrep.studies.archive import Archive
from nextrep.studies.budget import Budget
from nextrep.studies.progress import Progress
from nextrep.studies.tallies import Tallies

#: How many leases a worker may finish ahead of a straggler before the workers wait for it.
LEAD_PER_WORKER = 4
# An archive gives its rows as tuples, which take ten times the memory of an array.
_SPANS_AT_ONCE = 2_000


class Planner:
    """Judges one set of designs, and decides what to run next. Directions become signs here.

    Attributes:
        in_play: The designs being compared, ascending. The mathematics numbers them from 0.
        side_judge: For comparisons that no claim makes. Its pairs are its own, so that looking at
            a study never changes it.
    """

    def __init__(
        self,
        spec: StudySpec,
        in_play: Ints,
        tallies: Tallies,
        budget: Budget,
        progress: Progress,
        archive: Archive,
    ) -> None:
        self._spec, self.in_play, self._tallies, self._budget = spec, in_play, tallies, budget
        self._progress, self._archive = progress, archive
        criteria = spec.criteria
        self.signs = np.array([criterion.sign for criterion in criteria])
        self._columns = [criterion.column for criterion in criteria]
        # Where the tallies' moments are: a row for each criterion, a column for each design.
        self._cells = in_play * len(spec.measures) + np.array(self._columns)[:, None]
        self._limit = self.signs * [np.nan if c.limit is None else c.limit for c in criteria]
        self._tolerance = np.array(spec.tolerances)
        self._exact = np.array([criterion.exact for criterion in criteria])
        relative = np.array([criterion.relative for criterion in criteria])
        self._relative = relative if relative.any() else None
        self._assessed: tuple[int, Assessment] | None = None
        self._first_short = 0  # Every design before this place has its initial replications.
        self._judge = Judge(replace(spec.method, has_retired=progress.has_retired))
        self._judge_changed = spec.method.paired
        self.side_judge = Judge(spec.method)

    def including(self, design: int) -> "Planner":
        """A planner that has this design in play as well, to compare the others with it."""
        designs = np.union1d(self.in_play, [design]).astype(np.int64)
        parts = self._tallies, self._budget, self._progress, self._archive
        return Planner(self._spec, designs, *parts)

    def ready(self) -> bool:
        """Whether every design in play has its initial replications counted."""
        counted, in_play, initial = self._tallies.counted, self.in_play, self._spec.initial_reps
        while self._first_short < len(in_play):
            if counted.item(in_play.item(self._first_short)) < initial:
                return False
            self._first_short += 1
        return True

    def fewest_reps(self) -> int:
        return int(self._tallies.counted[self.in_play].min())

    def assess(self, total_reps: int) -> Assessment:
        """Judge the `total_reps` replications that are counted now."""
        if self._assessed is None or self._assessed[0] != total_reps:
            self._assessed = total_reps, self._judge.assess(self._estimates(), self.reader)
            self._judge_changed = self._spec.method.paired
        return self._assessed[1]

    @property
    def reader(self) -> Reader | None:
        """What reads the raw results for a judge; None if only their moments are known."""
        return self._read if self._tallies.has_raw_results else None

    def _estimates(self) -> Estimates:
        tallies, signs, cells = self._tallies, self.signs[:, None], self._cells
        reps = tallies.counted[self.in_play]
        mean = (tallies.origin.take(cells) + tallies.offset.take(cells)) * signs
        variance = tallies.squares.take(cells) / np.maximum(reps - 1, 1)
        variance[self._exact] = 0.0
        ends = tallies.lowest.take(cells) * signs, tallies.highest.take(cells) * signs
        tolerance = self._tolerance
        if self._relative is not None:
            tolerance = tolerance + self._relative * np.abs(mean).min(axis=1)
        return Estimates(
            reps=reps,
            mean=mean,
            variance=variance,
            limit=self._limit,
            tolerance=tolerance,
            binary=~tallies.non_binary.take(cells).any(axis=1),
            relative=self._relative,
            exact=self._exact,
            extremes=np.array((np.minimum(*ends), np.maximum(*ends))),
        )

    def drift(self) -> Floats:
        """The tallies' `drift` as it is now, by criterion and design in play."""
        drift: Floats = self._tallies.drift.take(self._cells)
        return drift

    def _read(self, spans: Sequence[Span]) -> Floats:
        if len(spans) > _SPANS_AT_ONCE:
            starts = range(0, len(spans), _SPANS_AT_ONCE)
            return np.concatenate([self._read(spans[at : at + _SPANS_AT_ONCE]) for at in starts])
        spans = [(self.in_play.item(design), start, stop) for design, start, stop in spans]
        values = np.array(self._archive.read(spans))
        if priors := self._spec.prior_values:  # They are stored in another order than judged.
            at = 0
            for design, start, stop in spans:
                judged = priors[design][start:stop] if design in priors else values[:0]
                values[at : at + len(judged)] = judged
                at += stop - start
        signed: Floats = self._spec.measuring.values(values).take(self._columns, 1) * self.signs
        return signed

    def next_step(self, total_reps: int) -> Ints:
        """More replications for each design in play: none if the budget or a straggler forbids."""
        promised = self._tallies.planned[self.in_play]
        reps_left = self._budget.reps_left()
        step = min(self._spec.step_after(total_reps), reps_left)
        if step <= 0:
            return np.zeros_like(promised)
        if not self.ready():
            return self._budget.affordable(self.in_play, self._initial_step(promised, step))
        cost = self._budget.costs()[self.in_play]
        if self._spec.cost == "measured":  # A timer may report 0, which no rule can divide by.
            cost = np.maximum(cost, 1e-6 * cost.max() or 1.0)
        limits = reps_left, self._budget.cost_left()
        assessment = self.assess(total_reps)
        snapshot = Snapshot(assessment, promised, cost, *limits, self._spec.initial_reps)
        if self._spec.step_reps is None:
            step = self._spec.allocator.step_size(snapshot, step)
        increments = self._share_out(snapshot, step)
        increments[self._tallies.blocked[self.in_play]] = 0
        return self._budget.affordable(self.in_play, increments)

    def _share_out(self, snapshot: Snapshot, step: int) -> Ints:
        """Give the step to the rule, or to the selected designs so that rare losses can show.

        Those get it once nothing else is in doubt, so that none is spent on a passing leader.
        A fixed budget has no such moment, and gives them half of each step.
        """
        assessment, rule = snapshot.assessment, self._spec.allocator
        if self._progress.awaits_reach and assessment.ending:
            return _part_of(assessment.reach.owed(snapshot.reps), step)
        if assessment.method.stop != "budget" or not assessment.lacks_reach:
            return rule.plan(snapshot, step)
        increments = _part_of(assessment.reach.owed(snapshot.reps), step // 2)
        return increments + rule.plan(snapshot, step - int(increments.sum()))

    def _initial_step(self, promised: Ints, step: int) -> Ints:
        """The initial replications; once they are out, a bounded number more for idle workers."""
        lacking = np.maximum(self._spec.initial_reps - promised, 0)
        if lacking.any():
            return _part_of(lacking, self._budget.reps_left())
        if self._progress.leases_ahead >= LEAD_PER_WORKER * self._progress.leasing.most_workers:
            return lacking
        if self._spec.stop == "budget" and self._spec.initial_reps < USUAL_INITIAL_REPS:
            step = min(step, self._progress.leasing.most_workers)  # A small budget has no spare.
        return toward(np.ones(len(promised)), promised, step)

    def take_pairs(self) -> bytes | None:
        """The paired evidence, if it has changed since the last call."""
        changed, self._judge_changed = self._judge_changed, False
        return self._judge.dump() if changed else None

    def load_pairs(self, pairs: bytes | None) -> None:
        if pairs and self._spec.method.paired:
            self._judge.load(pairs)
            self._judge_changed = False


def _part_of(wanted: Ints, most: int) -> Ints:
    """The replications `wanted` by design, scaled down to `most` in all if they are more."""
    return wanted if wanted.sum() <= most else whole(wanted.astype(float), most)
