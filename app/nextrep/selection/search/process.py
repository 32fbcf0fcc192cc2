"""A Gaussian process for the means of one criterion (Rasmussen and Williams, 2006).

The kernel is Matérn 5/2 with a length for each axis, and each mean has its own noise (Ankenman,
Nelson and Staum, 2010). A vector of *settings* holds the logarithms of the lengths, and of the
variances of the signal, the trend and the nugget. The trend is a parabola along each axis, which
all trials help to fit however many axes there are. The nugget stands for any roughness left over.
"""

from typing import NamedTuple

import numpy as np
import scipy  # It loads `linalg` and `optimize` on first use, which a study of a list never makes.

from nextrep.selection.estimates import Flags, Floats
from nextrep.selection.search.domain import squared_distances

SIGNAL, TREND, NUGGET = -3, -2, -1  # Their places in the settings, after the lengths.
STRETCH = 0.08
JITTER = 1e-10  # Of the signal's variance; keeps the covariance positive definite.


class Observations(NamedTuple):
    """Means to be fitted, scaled to a spread of about one."""

    points: Floats
    is_choice: Flags
    values: Floats
    noise: Floats  # The variance of each value.


class Process:
    """The posterior under given settings, round the most likely constant `level`."""

    def __init__(self, seen: Observations, settings: Floats) -> None:
        self.seen = seen
        self.settings = settings
        self.lengths = np.exp(settings[:SIGNAL])
        self.signal, self.trend, self.nugget = np.exp(settings[SIGNAL:])
        self._kernel, self._decay = self._matern(seen.points, seen.points)
        ordered = seen.points[:, ~seen.is_choice]
        self._middle, self._width = ordered.mean(axis=0), ordered.std(axis=0) + 1e-9
        self._terms = self._trend_terms(seen.points)
        covariance = self._kernel + self._terms @ self._terms.T
        covariance.flat[:: len(covariance) + 1] += seen.noise + self.nugget + JITTER * self.signal
        self._factor = _factorise(covariance, self.signal)
        ones = np.ones(len(covariance))
        solved = scipy.linalg.cho_solve(
            (self._factor, True), np.column_stack([ones, seen.values]), check_finite=False
        )
        self.level = solved[:, 1].sum() / solved[:, 0].sum()
        self._weights = solved[:, 1] - self.level * solved[:, 0]

    def mean(self, points: Floats) -> Floats:
        """The posterior mean at each point."""
        mean: Floats = self.level + self._cross(points) @ self._weights
        return mean

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The posterior mean and standard deviation at each point."""
        mean, explained = self._condition(points)
        variance = (
            self.signal + (self._trend_terms(points) ** 2).sum(axis=1) - (explained**2).sum(axis=0)
        )
        return mean, np.sqrt(np.maximum(variance, 0))

    def draw(self, rng: np.random.Generator, points: Floats, count: int, widen: float) -> Floats:
        """Joint draws from the posterior, `count` × points, with `widen` times its deviation."""
        mean, explained = self._condition(points)
        terms = self._trend_terms(points)
        covariance = self._matern(points, points)[0] + terms @ terms.T - explained.T @ explained
        normals = rng.standard_normal((count, len(points)))
        draws: Floats = mean + widen * normals @ _factorise(covariance, self.signal).T
        return draws

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """The mean and standard deviation of each observed value, given all the others."""
        precision = scipy.linalg.lapack.dpotri(self._factor, lower=True)[0].diagonal()
        return self.seen.values - self._weights / precision, precision**-0.5

    def surprise(self) -> tuple[float, Floats]:
        """Minus the log likelihood, less a constant, and its gradient by the settings."""
        misfit = 0.5 * (self.seen.values - self.level) @ self._weights
        loss = misfit + np.log(self._factor.diagonal()).sum()
        lower = scipy.linalg.lapack.dpotri(self._factor, lower=True)[0]
        by_covariance = lower + lower.T
        np.fill_diagonal(by_covariance, lower.diagonal())
        by_covariance -= np.outer(self._weights, self._weights)
        by_covariance *= 0.5
        gradient = np.empty_like(self.settings)
        gradient[:SIGNAL] = self._by_lengths(by_covariance * self._decay)
        gradient[SIGNAL] = np.vdot(by_covariance, self._kernel)
        gradient[TREND] = np.vdot(by_covariance @ self._terms, self._terms)
        gradient[NUGGET] = by_covariance.trace() * self.nugget
        return float(loss), gradient

    def _by_lengths(self, pull: Floats) -> Floats:
        """The sum over pairs of `pull` times their squared scaled distance along each axis."""
        points = _stretched(self.seen.points)
        centred = points - points.mean(axis=0)
        sums: Floats = 2 * (pull.sum(axis=0) @ centred**2 - (centred * (pull @ centred)).sum(0))
        for axis in np.flatnonzero(self.seen.is_choice):
            sums[axis] = np.vdot(pull, points[:, axis, None] != points[:, axis])
        sums /= self.lengths**2
        return sums

    def _condition(self, points: Floats) -> tuple[Floats, Floats]:
        cross = self._cross(points)
        explained = scipy.linalg.solve_triangular(
            self._factor, cross.T, lower=True, check_finite=False
        )
        return self.level + cross @ self._weights, explained

    def _cross(self, points: Floats) -> Floats:
        """The prior covariance of the points with the observed ones."""
        trend: Floats = self._trend_terms(points) @ self._terms.T
        return trend + self._matern(points, self.seen.points)[0]

    def _trend_terms(self, points: Floats) -> Floats:
        """The trend's terms at each point. They level off far from the observed points."""
        offsets = np.clip((points[:, ~self.seen.is_choice] - self._middle) / self._width, -2, 2)
        terms: Floats = np.hstack([offsets, (offsets**2 - 1) / 2])
        terms *= np.sqrt(self.trend / max(offsets.shape[1], 1))
        return terms

    def _matern(self, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """The kernel, and the factor that its derivatives by the log lengths share."""
        squares = squared_distances(
            _stretched(a), _stretched(b), self.seen.is_choice, self.lengths / np.sqrt(5)
        )
        distance = np.minimum(np.sqrt(squares), 60)  # Beyond, the exponential is slow and nil.
        falling = self.signal * np.exp(-distance)
        linear = (1 + distance) * falling
        return linear + distance**2 / 3 * falling, 5 / 3 * linear


def fit(seen: Observations, start: Floats | None, steps: int) -> Process:
    """The process after at most `steps` steps toward the most probable settings."""
    axes = seen.points.shape[1]
    ordered = seen.points[:, ~seen.is_choice]
    extent = max(float(np.sqrt(ordered.var(axis=0).sum())), 1e-7)
    usual_lengths = np.where(seen.is_choice, 1.5, 1.5 * extent)
    usual = np.append(np.log(usual_lengths), [-1, -1.5, -3])
    # A weak normal prior keeps few or noisy means from giving wild settings.
    precision = np.append(np.full(axes, 1 + axes / 6), [0.2, 0.2, 0.02])
    low = np.append(usual[:SIGNAL] - 4, [-6, -8, -18])
    high = np.append(usual[:SIGNAL] + 4, [8, 3, 0.5])
    settings = np.clip(usual if start is None else start, low, high)

    def loss(settings: Floats) -> tuple[float, Floats]:
        surprise, gradient = Process(seen, settings).surprise()
        pull = precision * (settings - usual)
        return surprise + 0.5 * pull @ (settings - usual), gradient + pull

    if steps:
        # L-BFGS-B first steps by the whole gradient, so the loss is taken per mean.
        count = len(seen.values)
        settings = scipy.optimize.minimize(
            lambda settings: tuple(part / count for part in loss(settings)),
            settings,
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([low, high]),
            options={"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-5, "gtol": 2e-3},
        ).x
    return Process(seen, settings)


def _stretched(points: Floats) -> Floats:
    """The points, with the ends of each range drawn out.

    A simulator often blows up at an end, as where a rate nears zero, which says little of the rest.
    """
    stretched: Floats = points + STRETCH * np.log((points + 0.004) / (1.004 - points))
    return stretched


def _factorise(covariance: Floats, signal: float) -> Floats:
    """The lower Cholesky factor, after adding to the diagonal as little as rounding demands."""
    jitter = 1e-13 * signal
    while True:
        covariance.flat[:: len(covariance) + 1] += jitter
        try:
            factor: Floats = scipy.linalg.cholesky(covariance, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            jitter *= 100
            if jitter > signal:
                raise
        else:
            return factor
