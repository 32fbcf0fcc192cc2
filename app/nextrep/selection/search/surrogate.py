"""A model of every criterion, fitted to some of the trials, that says which points look best."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from nextrep.selection.estimates import Flags, Floats, Ints
from nextrep.selection.search.domain import Trials, squared_distances
from nextrep.selection.search.process import Observations, Process, fit
from nextrep.selection.search.scale import Scale, rescale

NEIGHBOURS = 7  # The trials that say what mean to expect of one among them.
CLEARLY_BETTER = 5  # In log likelihood. The gentle scale is the riskier, so it must earn its use.
MISS_PENALTY = 5  # What a miss of a limit weighs against the objective, both in their spreads.

Settings = list[list[float]]
"""The settings of each criterion's process, as they are kept between batches."""


class Standing(NamedTuple):
    """How good a point is thought to be. The smaller of two is the better."""

    miss: float  # Of the limits, summed; 0 if it meets them.
    value: float  # Of the objective, in its own units.


class Fitted(NamedTuple):
    """The `means` of one criterion, and their process on some scale."""

    means: Floats
    scale: Scale
    process: Process

    def skill(self) -> float:
        """How well each mean is foretold by the others, comparably between scales.

        Of the worse means it matters only that they are bad, which is the censored likelihood of
        Diks, Panchenko and van Dijk (2011).
        """
        threshold = np.quantile(self.means, 0.4, keepdims=True)
        mean, deviation = self.process.leave_one_out()
        error = np.minimum(np.abs(self.process.seen.values - mean) / deviation, 6)
        density = self.scale.log_slope(self.means) - np.log(deviation) - error**2 / 2
        is_bad = log_ndtr(np.maximum((mean - self.scale.apply(threshold)) / deviation, -6))
        return float(np.where(self.means <= threshold, density, is_bad).sum())


class Surrogate:
    """A process for each criterion, on the trials at `indices`.

    Each fit takes `steps` steps from the settings in `start`. One that `is_thorough` also tries the
    objective on the gentle scale, whose settings come last.
    """

    def __init__(
        self,
        trials: Trials,
        indices: Ints,
        is_choice: Flags,
        start: Settings | None,
        steps: int,
        is_thorough: bool = False,
    ) -> None:
        self.points = trials.points[indices]
        self.reps = np.maximum(trials.reps[indices], 1)
        apart = squared_distances(self.points, self.points, is_choice, np.ones(len(is_choice)))
        nearest = np.argsort(apart, axis=1)[:, 1 : 1 + NEIGHBOURS]

        def fitted(row: int, place: int, is_gentle: bool) -> Fitted:
            means = _means(trials, row)[indices]
            variance, limit = trials.variance[row, indices], float(trials.limit[row])
            nearby = np.median(means[nearest], axis=1)
            scale, values, noise = rescale(
                means, variance, trials.reps[indices], nearby, limit, is_gentle
            )
            seen = Observations(self.points, is_choice, values, noise)
            settings = np.array(start[place if place < len(start) else row]) if start else None
            return Fitted(means, scale, fit(seen, settings, steps))

        fits = [fitted(row, row, False) for row in range(len(trials.limit))]
        objective = fits[trials.objective]
        self._limited = [each.process for each in fits if each is not objective]
        if is_thorough and np.ptp(objective.means) > 0.2 * objective.scale.bend:
            fits.append(fitted(trials.objective, len(fits), True))
            if fits[-1].skill() > objective.skill() + CLEARLY_BETTER:
                objective = fits[-1]
        _, self._scale, self._objective = objective
        self._processes = [self._objective, *self._limited]
        self.settings: Settings = [each.process.settings.tolist() for each in fits]

    @property
    def shape(self) -> Floats:
        """How far to move along each axis for a like effect; about 1 on the typical axis."""
        lengths = np.min([each.lengths for each in self._processes], axis=0)
        shape: Floats = np.clip(lengths / np.exp(np.log(lengths).mean()), 0.3, 3)
        return shape

    def judge(self, points: Floats, caution: float, reps: float = np.inf) -> tuple[Floats, Floats]:
        """Each point's miss and objective, both taken `caution` deviations on the bad side.

        A missed limit is worse than a poor objective, so limits get three times the caution.
        They must also be met by so much that a mean of `reps` replications would show it.
        """
        miss = np.zeros(len(points))
        for process in self._limited:
            margin = 2 * np.sqrt(self._noise(process) / reps)
            miss += np.maximum(_bound(process, points, 3 * caution) + margin, 0)
        return miss, self._scale.undo(_bound(self._objective, points, caution))

    def ranked(self, points: Floats, caution: float, reps: float = np.inf) -> Ints:
        """The indices of the points, best first, as `judge` sees them."""
        return np.lexsort(self.judge(points, caution, reps)[::-1])

    def standing(self, point: Floats, caution: float) -> Standing:
        """The miss and the objective of one point, as `judge` gives them."""
        miss, value = self.judge(point[None], caution)
        return Standing(float(miss[0]), float(value[0]))

    def worsened(self, value: float, share: float) -> float:
        """An objective that lies this share of the way from `value` to that of a typical trial."""
        start = self._scale.apply(np.array(value))
        way = max(float(np.median(self._objective.seen.values) - start), 0.0)
        return float(self._scale.undo(start + share * way))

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
            doubt = process.predict(points)[1] ** 2 + process.nugget
            useful = np.maximum(useful, 30 * self._noise(process) / doubt)
        return useful

    def _noise(self, process: Process) -> float:
        """The variance of one replication, at the trials that lie near the anchor."""
        near = np.argsort(np.abs(process.seen.values), kind="stable")[: len(self.reps) // 4 + 1]
        return float(np.median((process.seen.noise * self.reps)[near]))


def _bound(process: Process, points: Floats, deviations: float) -> Floats:
    if not deviations:
        return process.mean(points)
    mean, deviation = process.predict(points)
    return mean + deviations * deviation


def _means(trials: Trials, row: int) -> Floats:
    """One criterion's means. A point at which the simulator fails counts as the worst seen."""
    means: Floats = trials.mean[row]
    return np.where(trials.reps > 0, means, means[trials.reps > 0].max())
