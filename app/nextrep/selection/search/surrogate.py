"""A model of every criterion, fitted to some of the trials, that says which points look best."""

from typing import NamedTuple

import numpy as np

from nextrep.selection.estimates import Flags, Floats, Ints
from nextrep.selection.search.domain import Trials
from nextrep.selection.search.process import WARP, Observations, Process, fit

POOLED_WEIGHT = 8  # In degrees of freedom, against those of a trial's own variance.
MISS_PENALTY = 5  # What a miss of a limit weighs against the objective, both in their spreads.

Settings = list[list[float]]
"""The settings of each criterion's process, as they are kept between batches."""


class Standing(NamedTuple):
    """How good a point is thought to be. The smaller of two is the better."""

    miss: float  # Of the limits, summed; 0 if it meets them.
    value: float  # Of the objective, in its own units.


class Criterion(NamedTuple):
    """A process, and the anchor and unit in which it sees its criterion."""

    process: Process
    anchor: float
    unit: float


class Surrogate:
    """A process for each criterion, on the trials at `indices`."""

    def __init__(
        self, trials: Trials, indices: Ints, is_choice: Flags, start: Settings | None, steps: int
    ) -> None:
        self.points = trials.points[indices]
        self._reps = np.maximum(trials.reps[indices], 1)
        self._criteria = [
            _fit_criterion(trials, row, indices, is_choice, start[row] if start else None, steps)
            for row in range(len(trials.limit))
        ]
        self._objective = self._criteria[trials.objective]
        self._limited = [each.process for each in self._criteria if each is not self._objective]

    @property
    def settings(self) -> Settings:
        """The settings, with the warp in the criterion's own units, which do not change."""
        kept = [each.process.settings.tolist() for each in self._criteria]
        for settings, criterion in zip(kept, self._criteria, strict=True):
            settings[WARP] += float(np.log(criterion.unit))
        return kept

    @property
    def shape(self) -> Floats:
        """How far to move along each axis for a like effect; about 1 on the typical axis."""
        lengths = np.min([each.process.lengths for each in self._criteria], axis=0)
        shape: Floats = np.clip(lengths / np.exp(np.log(lengths).mean()), 0.3, 3)
        return shape

    def judge(self, points: Floats, caution: float) -> tuple[Floats, Floats]:
        """Each point's miss and objective, both taken `caution` deviations on the bad side.

        A missed limit is worse than a poor objective, so limits get three times the caution.
        """
        miss = np.zeros(len(points))
        for process in self._limited:
            miss += np.maximum(_bound(process, points, 3 * caution), 0)
        return miss, self._in_own_units(_bound(self._objective.process, points, caution))

    def standing(self, point: Floats, caution: float) -> Standing:
        """The miss and the objective of one point, as `judge` gives them."""
        miss, value = self.judge(point[None], caution)
        return Standing(float(miss[0]), float(value[0]))

    def height(self, points: Floats) -> Floats:
        """The objective plus a penalty for misses, as one landscape of about unit spread."""
        misses = sum(np.maximum(process.mean(points), 0) for process in self._limited)
        return self._objective.process.mean(points) + MISS_PENALTY * misses

    def height_of_trials(self) -> Floats:
        """The height of each fitted trial, or less where its own results clearly say so."""
        process = self._objective.process
        observed = process.warped.values + 2 * np.sqrt(process.warped.noise)
        dip: Floats = np.minimum(observed - process.mean(self.points), 0)
        return self.height(self.points) + dip

    def thompson(
        self, rng: np.random.Generator, points: Floats, count: int, widen: float
    ) -> tuple[Ints, Floats]:
        """The best of `points` in each of `count` posterior draws, and its objective there.

        A draw in which no point meets the limits gives the nearest miss, and infinity.
        """
        values = self._objective.process.draw(rng, points, count, widen)
        miss = np.zeros_like(values)
        for process in self._limited:
            miss += np.maximum(process.draw(rng, points, count, widen), 0)
        values[miss > 0] = np.inf
        least = values.min(axis=1)
        picks = np.where(np.isfinite(least), values.argmin(axis=1), miss.argmin(axis=1))
        return picks, np.where(np.isfinite(least), self._in_own_units(least), np.inf)

    def useful_reps(self, points: Floats) -> Floats:
        """The replications beyond which a mean at each point is far surer than the model is."""
        useful = np.ones(len(points))
        for process, _, _ in self._criteria:
            noise = np.median(process.warped.noise * self._reps)
            doubt = process.predict(points)[1] ** 2 + process.nugget
            useful = np.maximum(useful, 4 * noise / doubt)
        return useful

    def _in_own_units(self, values: Floats) -> Floats:
        process, anchor, unit = self._objective
        return anchor + unit * process.unwarp(values)


def _bound(process: Process, points: Floats, deviations: float) -> Floats:
    if not deviations:
        return process.mean(points)
    mean, deviation = process.predict(points)
    return mean + deviations * deviation


def _fit_criterion(
    trials: Trials, row: int, indices: Ints, is_choice: Flags, start: list[float] | None, steps: int
) -> Criterion:
    reps, limit = trials.reps[indices], float(trials.limit[row])
    # Where the simulator fails, the search should keep away as from the worst that it has seen.
    mean = np.where(reps > 0, trials.mean[row, indices], trials.mean[row, trials.reps > 0].max())
    is_limited = not np.isnan(limit)
    anchor = limit if is_limited else float(np.quantile(mean, 0.1, method="lower"))
    unit = float(np.abs(mean - anchor).max()) or 1.0
    excess = (mean - anchor) / unit
    freedom = np.maximum(reps - 1, 0)
    variance = np.where(freedom > 0, trials.variance[row, indices], 0) / unit / unit
    variance = np.minimum(variance, 1e12)
    pooled = _pool(variance, freedom, np.abs(excess))
    shrunk = (POOLED_WEIGHT * pooled + freedom * variance) / (POOLED_WEIGHT + freedom)
    gaps = np.abs(excess[excess != 0])
    near = float(np.quantile(gaps, 0.1, method="lower")) if gaps.size else 1.0
    seen = Observations(
        points=trials.points[indices],
        is_choice=is_choice,
        excess=excess,
        noise=shrunk / np.maximum(reps, 1),
        least_warp=max(np.sqrt(pooled), near, 1e-100),
        is_two_sided=is_limited,
    )
    settings = None if start is None else np.array(start)
    if settings is not None:
        settings[WARP] -= np.log(unit)
    return Criterion(fit(seen, settings, steps), anchor, unit)


def _pool(variance: Floats, freedom: Ints, remoteness: Floats) -> float:
    """The pooled variance, capping those that dwarf the variances of the trials that matter."""
    noisy = np.flatnonzero(variance > 0)
    if not noisy.size:
        return 0.0
    nearest = noisy[np.argsort(remoteness[noisy], kind="stable")[: max(noisy.size // 3, 5)]]
    capped = np.minimum(variance, 10 * np.median(variance[nearest]))
    return float(capped @ freedom / freedom.sum())
