"""A plain `Domain`, and a loop that runs a search in it on a function of the unit cube."""

import json

import numpy as np

from nextrep.selection.search import Trials, finalists, next_batch


class Cube:
    """`levels` by axis, 0 for a continuous one. `where` is given the `values` of some points."""

    def __init__(self, levels, choices=(), where=None):
        self.levels = np.array(levels)
        self.is_choice = np.isin(np.arange(len(levels)), choices)
        self.where = where

    def values(self, points):
        """The index of the value on a discrete axis, and the coordinate on a continuous one."""
        indices = np.clip(np.floor(points * self.levels), 0, self.levels - 1)
        return np.where(self.levels > 0, indices, np.clip(points, 0, 1))

    def snap(self, points):
        values = self.values(points)
        return np.where(self.levels > 0, (values + 0.5) / np.maximum(self.levels, 1), values)

    def step(self, points, axis, steps):
        moved = points.copy()
        moved[:, axis] += steps / self.levels[axis]
        return self.snap(moved)

    def allows(self, points):
        return self.where(self.values(points).T) if self.where else np.ones(len(points), bool)

    def sample(self, rng, count):
        points = self.snap(rng.random((20_000 if self.where else count, len(self.levels))))
        return rng.permutation(np.unique(points[self.allows(points)], axis=0))[:count]


class Search:
    """`simulate(values, rng)` gives a value, one for each of `limits`, or None if it fails."""

    def __init__(self, cube, simulate, limits=(np.nan,), seed=0):
        self.cube, self.simulate, self.seed = cube, simulate, seed
        self.limits = np.array(limits, float)
        self.rng = np.random.default_rng([seed, 1, 1])
        self.results, self.moments, self.memory, self.batches = {}, {}, {}, []

    @property
    def trials(self):
        points = np.array(list(self.results)).reshape(-1, len(self.cube.levels))
        reps = np.array([len(results) for results in self.results.values()], int)
        moments = np.reshape(list(self.moments.values()), (-1, 2, len(self.limits)))
        mean, variance = moments.transpose(1, 2, 0)
        return Trials(points, reps, 0 * reps, mean, variance, self.limits, 0 * self.limits)

    def run(self, reps_left):
        while reps_left:
            batch = next_batch(self.cube, self.trials, self.memory, self.seed, reps_left, 1)
            self.batches.append(batch)
            self.memory = json.loads(json.dumps(batch.memory, allow_nan=False))
            for point, reps in zip(batch.points, batch.reps, strict=True):
                self._replicate(point, reps)
            reps_left -= int(batch.reps.sum())
        return self

    def finalists(self, most=12, race_reps=None):
        """Their values, the leader's first."""
        points = finalists(self.cube, self.trials, self.memory, self.seed, most, race_reps)
        return self.cube.values(points)

    def _replicate(self, point, reps):
        results = self.results.setdefault(tuple(point), [])
        outputs = [self.simulate(self.cube.values(point), self.rng) for _ in range(reps)]
        results += [np.atleast_1d(output) for output in outputs if output is not None]
        unknown = np.full(len(self.limits), np.nan)
        self.moments[tuple(point)] = (
            np.mean(results, axis=0) if results else unknown,
            np.var(results, axis=0, ddof=1) if len(results) > 1 else unknown,
        )
