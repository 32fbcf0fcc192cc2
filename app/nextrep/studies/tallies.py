"""The running totals of each design."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any

import numpy as np

from nextrep.selection.estimates import Floats, Ints
from nextrep.specs.values import Row


class Standing(IntEnum):
    """A design's place in a study, where its source does not keep them all in play."""

    UNTRIED = 0
    IN_PLAY = 1
    DROPPED = 2


class Tallies:
    """Columns by design. For each, counted ≤ issued ≤ planned.

    Attributes:
        counted: The unbroken prefix of replications that the moments cover.
        issued: Replications that have been leased at least once.
        planned: Replications that a step has promised.
        origin: By design and output: the first value. The moments are of the distance from it,
            which keeps them exact for outputs like 1e9 ± 1.
        offset: The mean distance from the origin.
        squares: The sum of squared deviations from the mean.
        lowest, highest: By design and output: the extreme values seen.
        drift: The sum of each deviation from the mean times that of its replication's number.
        non_binary: By design and output: whether a value other than 0 and 1 has been seen.
        seconds: The run time reported for `timed` replications.
        failures: Failed tries, counted by replication.
        blocked: So many results wait behind a missing one that the design gets no new work.
        has_raw_results: False if only the moments were given, so that nothing can be paired.
        changed: The designs whose columns have changed since the last save.
    """

    _MOMENTS = ("origin", "offset", "squares", "drift", "lowest", "highest", "non_binary")
    _COLUMNS = (
        *("counted", "issued", "planned", "seconds", "timed", "failures", "blocked", "standing"),
        *_MOMENTS,
    )

    def __init__(self, designs: int, outputs: int) -> None:
        self.counted, self.issued, self.planned, self.timed = np.zeros((4, designs), np.int64)
        self.origin, self.offset, self.squares = np.zeros((3, designs, outputs))
        self.lowest, self.highest, self.drift = np.zeros((3, designs, outputs))
        self.failures = np.zeros(designs, np.int64)
        self.non_binary = np.zeros((designs, outputs), bool)
        self.seconds = np.zeros(designs)
        self.blocked = np.zeros(designs, bool)
        self.standing = np.zeros(designs, np.int8)
        self.has_raw_results = True
        self.changed: set[int] = set()

    def grow(self, designs: int) -> None:
        """Make room for this many designs in all."""
        if (gained := designs - len(self.counted)) > 0:
            blank = Tallies(gained, self.origin.shape[1])
            for name in self._COLUMNS:
                setattr(self, name, np.concatenate((getattr(self, name), getattr(blank, name))))

    def take_moments(self, other: "Tallies") -> None:
        """Take over the moments of the same replications, for other outputs."""
        for name in self._MOMENTS:
            setattr(self, name, getattr(other, name))

    def count(self, design: int, rows: Sequence[Row]) -> None:
        """Add the design's next replications.

        One value at a time (Welford 1962), so that the moments come out the same to the last bit
        however the replications were split into leases.
        """
        before = self.counted.item(design)
        if not before:
            self.origin[design] = self.lowest[design] = self.highest[design] = rows[0]
        for output, values in enumerate(zip(*rows, strict=True)):
            cell = design, output
            origin, mean = self.origin.item(cell), self.offset.item(cell)
            squares, drift = self.squares.item(cell), self.drift.item(cell)
            for reps, value in enumerate(values, before + 1):
                deviation = value - origin - mean
                mean += deviation / reps
                squares += deviation * (value - origin - mean)
                drift += deviation * (reps - 1) / 2
            self.offset[cell], self.squares[cell], self.drift[cell] = mean, squares, drift
            if (lowest := min(values)) < self.lowest.item(cell):
                self.lowest[cell] = lowest
            if (highest := max(values)) > self.highest.item(cell):
                self.highest[cell] = highest
            if not self.non_binary.item(cell):
                self.non_binary[cell] = not {0.0, 1.0}.issuperset(values)
        self.counted[design] = before + len(rows)
        self.changed.add(design)

    def count_whole(self, design: int, values: Floats) -> None:
        """Take all of a design's replications at once: a row each, a column an output."""
        reps, distance = len(values), values - values[0]
        offset = distance.mean(axis=0)
        distance -= offset
        self.counted[design] = self.issued[design] = self.planned[design] = reps
        self.origin[design], self.offset[design] = values[0], offset
        self.squares[design] = np.einsum("ij,ij->j", distance, distance)
        self.drift[design] = np.einsum("i,ij->j", np.arange(reps) - (reps - 1) / 2, distance)
        self.lowest[design], self.highest[design] = values.min(axis=0), values.max(axis=0)
        self.non_binary[design] = ((values != 0) & (values != 1)).any(axis=0)

    def count_summary(self, design: int, reps: int, mean: Floats, std: Floats) -> None:
        """Take a design's replications of which only the moments are known."""
        self.counted[design] = self.issued[design] = self.planned[design] = reps
        self.origin[design] = self.lowest[design] = self.highest[design] = mean
        self.squares[design], self.non_binary[design] = np.square(std) * (reps - 1), True
        self.has_raw_results = False

    def moments(self, designs: Ints | slice) -> tuple[Floats, Floats]:
        """The mean and sample variance, by output then design. Too few replications give 0."""
        freedom = np.maximum(self.counted[designs] - 1, 1)
        return (self.origin[designs] + self.offset[designs]).T, self.squares[designs].T / freedom

    def take_changes(self) -> dict[int, dict[str, Any]]:
        columns = [(name, getattr(self, name)) for name in self._COLUMNS]
        changed, self.changed = sorted(self.changed), set()
        return {d: {name: column[d].tolist() for name, column in columns} for d in changed}

    def load(self, saved: Mapping[int, Mapping[str, Any]]) -> None:
        if saved:
            self.grow(max(saved) + 1)
            tallies = [one if "drift" in one else _from_first_format(one) for one in saved.values()]
            for name in self._COLUMNS:
                getattr(self, name)[list(saved)] = [tally[name] for tally in tallies]


def _from_first_format(tally: Mapping[str, Any]) -> dict[str, Any]:
    """A tally of format 0001, with values that claim nothing in the columns that it lacks."""
    mean = np.add(tally["origin"], tally["offset"])
    renamed = {"non_binary": tally["graded"], "blocked": tally["jammed"]}
    return {"lowest": mean, "highest": mean, "drift": 0 * mean, "failures": 0, **renamed, **tally}
