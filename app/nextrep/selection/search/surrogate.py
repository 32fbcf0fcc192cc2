"""A model of every criterion, fitted to some of the trials, that says which points look best."""

from typing import NamedTuple

import numpy as np

from nextrep.selection.estimates import Flags, Floats, Ints
from nextrep.selection.search.domain import Trials
from nextrep.selection.search.process import Observations, Process, fit
from nextrep.selection.search.scale import Scale, rescale

MISS_PENALTY = 5  # What a miss of a limit weighs against the objective, both in their spreads.

Settings = list[list[float]]
"""The settings of each criterion's process, as they are kept between batches."""


class Standing(NamedTuple):
    """How good a point is thought to be. The smaller of two is the better."""

    miss: float  # Of the limits, summed; 0 if it meets them.
    value: float  # Of the objective, in its own units.


class Surrogate:
    """A process for each criterion, on the trials at `indices`."""

    def __init__(
        self, trials: Trials, indices: Ints, is_choice: Flags, start: Settings | None, steps: int
    ) -> None:
        self.points = trials.points[indices]
        self._reps = np.maximum(trials.reps[indices], 1)
        observed = [_observe(trials, row, indices, is_choice) for row in range(len(trials.limit))]
        self._processes = [
            fit(seen, np.array(start[row]) if start else None, steps)
            for row, (_, seen) in enumerate(observed)
        ]
        self._scale = observed[trials.objective][0]
        self._objective = self._processes[trials.objective]
        self._limited = [each for each in self._processes if each is not self._objective]

    @property
    def settings(self) -> Settings:
        """The settings, from which a later fit can start."""
        return [each.settings.tolist() for each in self._processes]

    @property
    def shape(self) -> Floats:
        """How far to move along each axis for a like effect; about 1 on the typical axis."""
        lengths = np.min([each.lengths for each in self._processes], axis=0)
        shape: Floats = np.clip(lengths / np.exp(np.log(lengths).mean()), 0.3, 3)
        return shape

    def judge(self, points: Floats, caution: float) -> tuple[Floats, Floats]:
        """Each point's miss and objective, both taken `caution` deviations on the bad side.

        A missed limit is worse than a poor objective, so limits get three times the caution.
        """
        miss = np.zeros(len(points))
        for process in self._limited:
            miss += np.maximum(_bound(process, points, 3 * caution), 0)
        return miss, self._scale.undo(_bound(self._objective, points, caution))

    def standing(self, point: Floats, caution: float) -> Standing:
        """The miss and the objective of one point, as `judge` gives them."""
        miss, value = self.judge(point[None], caution)
        return Standing(float(miss[0]), float(value[0]))

    def height(self, points: Floats) -> Floats:
        """The objective plus a penalty for misses, as one landscape of about unit spread."""
        misses = sum(np.maximum(process.mean(points), 0) for process in self._limited)
        return self._objective.mean(points) + MISS_PENALTY * misses

    def height_of_trials(self) -> Floats:
        """The height of each fitted trial, or less where its own results clearly say so."""
        process = self._objective
        observed = process.seen.values + 2 * np.sqrt(process.seen.noise)
        dip: Floats = np.minimum(observed - process.mean(self.points), 0)
        return self.height(self.points) + dip

    def thompson(
        self, rng: np.random.Generator, points: Floats, count: int, widen: float
    ) -> tuple[Ints, Floats]:
        """The best of `points` in each of `count` posterior draws, and its objective there.

        A draw in which no point meets the limits gives the nearest miss, and infinity.
        """
        values = self._objective.draw(rng, points, count, widen)
        miss = np.zeros_like(values)
        for process in self._limited:
            miss += np.maximum(process.draw(rng, points, count, widen), 0)
        values[miss > 0] = np.inf
        least = values.min(axis=1)
        picks = np.where(np.isfinite(least), values.argmin(axis=1), miss.argmin(axis=1))
        return picks, np.where(np.isfinite(least), self._scale.undo(least), np.inf)

    def useful_reps(self, points: Floats) -> Floats:
        """The replications beyond which a mean at each point is far surer than the model is."""
        useful = np.ones(len(points))
        for process in self._processes:
            noise = np.median(process.seen.noise * self._reps)
            doubt = process.predict(points)[1] ** 2 + process.nugget
            useful = np.maximum(useful, 4 * noise / doubt)
        return useful


def _bound(process: Process, points: Floats, deviations: float) -> Floats:
    if not deviations:
        return process.mean(points)
    mean, deviation = process.predict(points)
    return mean + deviations * deviation


def _observe(
    trials: Trials, row: int, indices: Ints, is_choice: Flags
) -> tuple[Scale, Observations]:
    """One criterion of some trials, on the scale that suits them."""
    reps = trials.reps[indices]
    # Where the simulator fails, the search should keep away as from the worst that it has seen.
    mean = np.where(reps > 0, trials.mean[row, indices], trials.mean[row, trials.reps > 0].max())
    scale, noise = rescale(mean, trials.variance[row, indices], reps, float(trials.limit[row]))
    return scale, Observations(trials.points[indices], is_choice, scale.apply(mean), noise)
