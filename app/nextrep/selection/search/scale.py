"""The scale on which a criterion is modelled, and the noise of each mean on it.

A cliff, such as a queue with too few staff, must not drown the differences between good designs.
So a mean's excess e over an anchor is modelled as s · ln(1 + e/s). The more the means' span dwarfs
their noise, the smaller s is. A smooth criterion is better left nearly as it is, by a large s, so
there is a gentle scale too, and `Surrogate` takes whichever foretells the good trials better.
"""

from dataclasses import dataclass

import numpy as np

from nextrep.selection.estimates import Floats, Ints

POOLED_WEIGHT = 8  # In degrees of freedom, against those of a trial's own variance.
EVEN_SPAN = 10  # In standard deviations. Means that span less are hardly bent.
LEAST_BEND = 2  # The smallest s, in standard deviations.
GENTLENESS = 30  # How many times larger s is on the gentle scale.
LOOSENESS = 0.12  # How far a model may stray from a mean far up a cliff, as a share of its height.


@dataclass(frozen=True)
class Scale:
    """A rising map from a criterion's own units to values of unit spread, with 0 at `anchor`."""

    anchor: float  # The limit, or the best decile of an objective.
    bend: float  # s, in the criterion's units.
    spread: float
    is_two_sided: bool  # Whether means below the anchor are drawn in too, as round a limit.

    def apply(self, means: Floats) -> Floats:
        """The means on this scale."""
        ratio = (means - self.anchor) / self.bend
        bent = np.sign(ratio) * np.log1p(np.abs(ratio))
        return np.where(self.is_two_sided | (ratio > 0), bent, ratio) / self.spread

    def log_slope(self, means: Floats) -> Floats:
        """The logarithm of the map's slope at each mean."""
        ratio = (means - self.anchor) / self.bend
        bent = np.where(self.is_two_sided | (ratio > 0), np.log1p(np.abs(ratio)), 0)
        slope: Floats = -bent - np.log(self.bend) - np.log(self.spread)
        return slope

    def undo(self, values: Floats) -> Floats:
        """Values on this scale in the criterion's own units."""
        bent = values * self.spread
        ratio = np.sign(bent) * np.expm1(np.minimum(np.abs(bent), 100))
        return self.anchor + self.bend * np.where(self.is_two_sided | (bent > 0), ratio, bent)


def rescale(
    mean: Floats, variance: Floats, reps: Ints, nearby: Floats, limit: float, is_gentle: bool
) -> tuple[Scale, Floats, Floats]:
    """The scale for these trials, their means on it, and the variances of those.

    `nearby` is the typical mean of each trial's neighbours, and `limit` may be NaN.
    """
    is_limited = not np.isnan(limit)
    origin = limit if is_limited else float(mean.min())
    unit = float(np.abs(mean - origin).max()) or 1.0  # Keeps any size of output from overflowing.
    seen, freedom = (mean - origin) / unit, np.maximum(reps - 1, 0)
    own = np.minimum(np.where(freedom > 0, variance, 0) / unit / unit, 1e12)

    # Noise goes with the true mean. Judged by its own, a lucky trial would pass for a sure one. So
    # each mean is drawn toward its neighbours', though no farther than luck could have moved it.
    luck = 3 * np.sqrt(_usual_variance(own, freedom, seen - seen.min()) / np.maximum(reps, 1))
    expected = seen + np.clip((nearby - mean) / unit * 8 / (8 + reps), -luck, luck)
    usual = _usual_variance(own, freedom, expected - expected.min())
    anchor = 0.0 if is_limited else float(np.quantile(expected, 0.1, method="lower"))
    excess = expected - anchor
    shrunk = (POOLED_WEIGHT * usual + freedom * own) / (POOLED_WEIGHT + freedom)

    # Where there is little noise, the differences between the best means take its place.
    gaps = np.abs(excess[excess != 0])
    near = float(np.quantile(gaps, 0.15, method="lower")) if gaps.size else 1.0
    deviation = max(float(np.sqrt(usual[np.abs(excess).argmin()])), near, 1e-100)
    bend = deviation * max(LEAST_BEND, EVEN_SPAN**2 * deviation) * GENTLENESS**is_gentle

    values = Scale(anchor, bend, 1, is_limited).apply(expected)
    slope = 1 / (1 + np.where(is_limited | (excess > 0), np.abs(excess) / bend, 0))
    noise = shrunk / np.maximum(reps, 1) * (slope / bend) ** 2
    noise += (LOOSENESS * values * (1 - slope)) ** 2
    # Bending the noise too would make a mean of few replications look better than one of many.
    values += (seen - expected) * slope / bend
    spread = float(values.std()) or float(np.abs(values).max()) or 1.0
    return (
        Scale(origin + anchor * unit, bend * unit, spread, is_limited),
        values / spread,
        noise / spread**2,
    )


def _usual_variance(variance: Floats, freedom: Ints, rise: Floats) -> Floats:
    """The variance to expect of each trial, given its mean's `rise` above the lowest.

    Noise often grows with the mean, and by orders of magnitude beyond a cliff. So the variance is
    taken to be v · (1 + rise / b)^p, with the most likely v, b and p. A large b makes it constant.
    """
    noisy = np.flatnonzero(variance)
    if not noisy.size:
        return np.zeros_like(variance)
    # A lucky mean of a skewed or 0/1 output comes with a small variance. That is no trend, so b
    # is kept well above the noise of the low means.
    low = noisy[np.argsort(rise[noisy], kind="stable")[: max(noisy.size // 5, 5)]]
    least = max(5 * np.sqrt(np.median(variance[low])), 1e-50)
    growth = np.log1p(rise / np.geomspace(least, 100 + least, 16)[:, None])
    shapes = np.vstack([growth, 2 * growth])
    levels = (variance * np.exp(-shapes)) @ freedom / freedom.sum()
    best = np.argmin(shapes @ freedom + freedom.sum() * np.log(np.maximum(levels, 1e-300)))
    usual: Floats = levels[best] * np.exp(shapes[best])
    return usual
