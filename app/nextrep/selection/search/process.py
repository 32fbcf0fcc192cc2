"""A Gaussian process for the means of one criterion (Rasmussen and Williams, 2006).

The kernel is Matérn 5/2 with a length for each axis, and each mean has its own noise (Ankenman,
Nelson and Staum, 2010). A cliff must not set the scale, so a mean's excess e over an anchor is
modelled as s · ln(1 + e/s). The likelihood chooses s with the other settings (Snelson, Rasmussen
and Ghahramani, 2004): a large s leaves a smooth criterion as it is.

A vector of *settings* holds the logarithms of the lengths, the signal's variance, the nugget's
variance, and s. The variances are relative to that of the warped means.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular
from scipy.optimize import minimize

from nextrep.selection.estimates import Flags, Floats
from nextrep.selection.search.domain import squared_distances

SIGNAL, NUGGET, WARP = -3, -2, -1  # Their places in the settings, after the lengths.
JITTER = 1e-10  # Of the signal's variance; keeps the covariance positive definite.


@dataclass(frozen=True)
class Observations:
    """Means to be fitted, as their excess over an anchor, scaled to lie within ±1."""

    points: Floats
    is_choice: Flags
    excess: Floats
    noise: Floats  # The variance of each mean.
    least_warp: float  # The smallest s allowed.
    is_two_sided: bool  # Whether means below the anchor are drawn in too, as round a limit.


class Warped(NamedTuple):
    """Warped means in units of their `spread`, with what the likelihood needs of the warp."""

    values: Floats
    noise: Floats
    spread: float
    slope: Floats  # Of the warp at each mean.


class Process:
    """The posterior under given settings. Its values are warped, and 0 is the anchor."""

    def __init__(self, seen: Observations, settings: Floats) -> None:
        self.seen = seen
        self.settings = settings
        self.lengths = np.exp(settings[:SIGNAL])
        self.signal, self.nugget, self.warp = np.exp(settings[SIGNAL:])
        self.warped = _warp(seen, self.warp)
        self._kernel, self._decay = self._matern(seen.points, seen.points)
        covariance = self._kernel.copy()
        covariance.flat[:: len(covariance) + 1] += (
            self.warped.noise + self.nugget + JITTER * self.signal
        )
        self._factor = _factorise(covariance, self.signal)
        ones = np.ones(len(covariance))
        solved = cho_solve(
            (self._factor, True), np.column_stack([ones, self.warped.values]), check_finite=False
        )
        self.level = solved[:, 1].sum() / solved[:, 0].sum()
        self._weights = solved[:, 1] - self.level * solved[:, 0]

    def mean(self, points: Floats) -> Floats:
        """The posterior mean at each point."""
        mean: Floats = self.level + self._matern(points, self.seen.points)[0] @ self._weights
        return mean

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The posterior mean and standard deviation at each point."""
        mean, explained = self._condition(points)
        variance = self.signal - (explained**2).sum(axis=0)
        return mean, np.sqrt(np.maximum(variance, 0))

    def draw(self, rng: np.random.Generator, points: Floats, count: int, widen: float) -> Floats:
        """Joint draws from the posterior, `count` × points, with `widen` times its deviation."""
        mean, explained = self._condition(points)
        covariance = self._matern(points, points)[0] - explained.T @ explained
        normals = rng.standard_normal((count, len(points)))
        draws: Floats = mean + widen * normals @ _factorise(covariance, self.signal).T
        return draws

    def unwarp(self, values: Floats) -> Floats:
        """Turn the process's values back into excesses over the anchor."""
        scaled = values * self.warped.spread
        stretched = self.warp * np.expm1(np.minimum(np.abs(scaled) / self.warp, 100))
        return np.where(self.seen.is_two_sided | (scaled > 0), np.sign(scaled) * stretched, scaled)

    def surprise(self) -> tuple[float, Floats]:
        """Minus the log likelihood of the unwarped means, less a constant, and its gradient."""
        values, noise, spread, slope = self.warped
        loss = (
            0.5 * (values - self.level) @ self._weights
            + np.log(self._factor.diagonal()).sum()
            - np.log(slope / spread).sum()
        )
        lower = lapack.dpotri(self._factor, lower=True)[0]
        by_covariance = lower + lower.T
        np.fill_diagonal(by_covariance, lower.diagonal())
        by_covariance -= np.outer(self._weights, self._weights)
        by_covariance *= 0.5
        by_noise = by_covariance.diagonal()

        gradient = np.empty_like(self.settings)
        gradient[:SIGNAL] = self._by_lengths(by_covariance * self._decay)
        gradient[SIGNAL] = np.vdot(by_covariance, self._kernel)
        gradient[NUGGET] = by_noise.sum() * self.nugget
        shift = values - self.seen.excess * slope / spread  # Of the values, as ln s grows.
        growth = np.mean((values - values.mean()) * shift)  # Of ln spread.
        gradient[WARP] = (
            self._weights @ (shift - growth * values)
            + 2 * by_noise @ (noise * (1 - slope - growth))
            - (1 - slope - growth).sum()
        )
        return float(loss), gradient

    def _by_lengths(self, pull: Floats) -> Floats:
        """The sum over pairs of `pull` times their squared scaled distance along each axis."""
        points = self.seen.points
        centred = points - points.mean(axis=0)
        sums: Floats = 2 * (pull.sum(axis=0) @ centred**2 - (centred * (pull @ centred)).sum(0))
        for axis in np.flatnonzero(self.seen.is_choice):
            sums[axis] = np.vdot(pull, points[:, axis, None] != points[:, axis])
        sums /= self.lengths**2
        return sums

    def _condition(self, points: Floats) -> tuple[Floats, Floats]:
        cross = self._matern(points, self.seen.points)[0]
        explained = solve_triangular(self._factor, cross.T, lower=True, check_finite=False)
        return self.level + cross @ self._weights, explained

    def _matern(self, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """The kernel, and the factor that its derivatives by the log lengths share."""
        squares = squared_distances(a, b, self.seen.is_choice, self.lengths / np.sqrt(5))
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
    least_warp = np.log(seen.least_warp)
    usual = np.append(np.log(usual_lengths), [0, -7, least_warp / 2])
    # A weak normal prior keeps few or noisy means from giving wild settings.
    precision = np.append(np.full(axes, 1.0), [0.2, 0.05, 0.0])
    low = np.append(usual[:SIGNAL] - 4, [-4, -18, least_warp])
    high = np.append(usual[:SIGNAL] + 4, [8, 0.5, max(least_warp, 3)])
    settings = np.clip(usual if start is None else start, low, high)

    def loss(settings: Floats) -> tuple[float, Floats]:
        surprise, gradient = Process(seen, settings).surprise()
        pull = precision * (settings - usual)
        return surprise + 0.5 * pull @ (settings - usual), gradient + pull

    if steps:
        # L-BFGS-B first steps by the whole gradient, so the loss is taken per mean.
        count = len(seen.excess)
        settings = minimize(
            lambda settings: tuple(part / count for part in loss(settings)),
            settings,
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([low, high]),
            options={"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-5, "gtol": 2e-3},
        ).x
    return Process(seen, settings)


def _warp(seen: Observations, scale: float) -> Warped:
    is_bent = seen.is_two_sided | (seen.excess > 0)
    ratio = np.where(is_bent, np.abs(seen.excess) / scale, 0)
    values = np.where(is_bent, np.sign(seen.excess) * scale * np.log1p(ratio), seen.excess)
    spread = float(values.std()) or 1.0
    slope = 1 / (1 + ratio)
    return Warped(values / spread, seen.noise * (slope / spread) ** 2, spread, slope)


def _factorise(covariance: Floats, signal: float) -> Floats:
    """The lower Cholesky factor, after adding to the diagonal as little as rounding demands."""
    jitter = 1e-13 * signal
    while True:
        covariance.flat[:: len(covariance) + 1] += jitter
        try:
            factor: Floats = cholesky(covariance, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            jitter *= 100
            if jitter > signal:
                raise
        else:
            return factor
