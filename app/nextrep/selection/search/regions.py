"""The basins that the search follows, each with a model of its own neighbourhood.

Several local models stand beside one another, as in Eriksson et al. (2019). A model of the whole
space tells basins apart: two points lie in different ones if there is a hill on the line between
them (Ursem, 1999), or if they differ in a choice.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nextrep.selection.estimates import Flags, Floats, Ints
from nextrep.selection.search.domain import Domain, Trials, squared_distances
from nextrep.selection.search.moves import scatter
from nextrep.selection.search.surrogate import Settings, Standing, Surrogate

CAUTION = 0.5  # Posterior deviations that count against a point when the best is named.
HILL = 0.05  # The least rise that parts two basins, in spreads of the means.
FIRST_STEPS, LATER_STEPS = 25, 5  # Of the likelihood's ascent, from nothing and from the last fit.
MOST_TRIALS = 600  # In one model, whose time grows with their cube.


@dataclass(frozen=True)
class Region:
    """A basin, the best point known in it, and the model of the trials round that point."""

    domain: Domain
    model: Surrogate
    centre: Floats
    standing: Standing  # Of its best trial.
    age: int  # In batches.
    fences: Floats  # The centres of better regions, to whose side this one does not reach.

    def candidates(self, rng: np.random.Generator, count: int) -> Floats:
        """The centre and at most `count` points round it, from very near to far."""
        return _around(self.domain, rng, self.model, self.centre, self.fences, count, 0.25)

    def remembered(self) -> dict[str, Any]:
        """What `follow` needs to take the region up again in the next batch."""
        return {
            "centre": self.centre.tolist(),
            "settings": self.model.settings,
            "age": self.age + 1,
        }


def follow(
    domain: Domain, rng: np.random.Generator, trials: Trials, kept: dict[str, Any], fences: Floats
) -> Region:
    """Fit a remembered region to the trials nearest its centre, and move to its best point."""
    centre, axes = np.array(kept["centre"]), len(domain.levels)
    size = 15 + 8 * axes if len(fences) else min(140 + 30 * axes, MOST_TRIALS)
    steps = LATER_STEPS if kept["age"] else FIRST_STEPS // 2
    settled = trials.settled
    distance = _apart(domain, trials.points[settled], centre[None])[:, 0]
    nearest = settled[np.argsort(distance, kind="stable")[:size]]
    model = Surrogate(trials, nearest, domain.is_choice, kept["settings"], steps, not len(fences))
    if len(fences) and not kept["age"]:
        # A narrow basin shows at first in one trial, which any model takes for luck.
        return Region(domain, model, centre, model.standing(centre, CAUTION), 0, fences)
    tried = model.points[_is_within(domain, model.points, centre, fences)]
    proven = tried[model.ranked(tried, CAUTION)[0]] if len(tried) else centre
    tried = np.vstack([centre, proven])
    best = tried[model.ranked(tried, CAUTION)[0]]
    for _ in range(2 if len(fences) else 3 + axes // 6):
        best = _improve(domain, rng, model, best, fences)
    # Regions are compared where they have been run, since a model can be wild beyond its trials.
    return Region(domain, model, best, model.standing(proven, CAUTION), kept["age"], fences)


def overview(domain: Domain, trials: Trials, start: Settings | None, refit: bool) -> Surrogate:
    """A model of the whole space, on the latest trials and others that are well spread."""
    indices = trials.settled
    size = 240 + 5 * len(domain.levels)
    if len(indices) > size:
        indices = indices[
            _spread(domain, trials.points[indices], trials.mean[trials.objective, indices], size)
        ]
    steps = FIRST_STEPS if start is None else LATER_STEPS * refit
    return Surrogate(trials, indices, domain.is_choice, start, steps)


def new_basins(domain: Domain, whole: Surrogate, taken: Floats, most: int) -> Floats:
    """The best trials, at most `most`, that lie in none of the basins of `taken` or each other."""
    heights = whole.height_of_trials()
    order = np.argsort(heights, kind="stable")[: max(2 * len(heights) // 3, 1)]
    points, heights = whole.points[order], heights[order]
    found: list[Floats] = []
    for centre in taken:
        is_apart = is_parted(domain, whole, points, heights, centre)
        points, heights = points[is_apart], heights[is_apart]
    while len(points) and len(found) < most:
        found.append(points[0])
        is_apart = is_parted(domain, whole, points, heights, points[0])
        points, heights = points[is_apart], heights[is_apart]
    return np.array(found).reshape(-1, len(domain.levels))


def is_parted(
    domain: Domain, whole: Surrogate, points: Floats, heights: Floats, centre: Floats
) -> Flags:
    """Which of the points, of the given heights, lie in another basin than `centre`."""
    if not len(points):
        return np.zeros(0, dtype=bool)
    shares = np.array([0.12, 0.3, 0.55])[:, None, None]
    between = points + shares * (centre - points) * ~domain.is_choice
    ridge = whole.height(between.reshape(-1, len(centre))).reshape(len(shares), -1).max(axis=0)
    has_hill = ridge > np.maximum(heights, whole.height(centre[None])) + HILL
    is_far = np.abs(points - centre).max(axis=1) > 0.05
    parted: Flags = (has_hill & is_far) | (points != centre)[:, domain.is_choice].any(axis=1)
    return parted


def _improve(
    domain: Domain, rng: np.random.Generator, model: Surrogate, point: Floats, fences: Floats
) -> Floats:
    """One step of descent on the model: the best of nearby points and of their best blends."""
    near = _around(domain, rng, model, point, fences, 120, 0.1)
    good = near[model.ranked(near, CAUTION)[:15]]
    # With many axes, the sum of several good moves beats any one of them.
    moves = np.cumsum(good - point, axis=0) * ~domain.is_choice
    blends = point + np.vstack([moves, moves / 2, moves / 5])
    blends = domain.snap(np.clip(blends, point / 2, (1 + point) / 2))  # No leap to an end.
    blends = blends[domain.allows(blends) & _is_within(domain, blends, point, fences)]
    tried = np.vstack([good[0], blends])
    return np.array(tried[model.ranked(tried, CAUTION)[0]])


def _around(
    domain: Domain,
    rng: np.random.Generator,
    model: Surrogate,
    centre: Floats,
    fences: Floats,
    count: int,
    farthest: float,
) -> Floats:
    # The moves shrink as the trials close in, so that an optimum of any width can be found.
    distance = np.sort(np.abs(model.points - centre).max(axis=1))
    nearest = float(np.clip(distance[min(10, len(distance) - 1)] / 10, 1e-9, 0.02))
    radii = (nearest, min(farthest, 300 * nearest))
    points = scatter(
        domain, rng, centre, radii=radii, shape=model.shape, known=model.points, count=count
    )
    return points[_is_within(domain, points, centre, fences)]


def _is_within(domain: Domain, points: Floats, centre: Floats, fences: Floats) -> Flags:
    """Which points are no nearer to any of the `fences` than to `centre`."""
    distance = _apart(domain, points, np.vstack([centre, fences]))
    is_within: Flags = distance[:, 0] <= distance.min(axis=1) + 1e-12
    if len(fences):  # A rival keeps its choices, so that they are judged at their own best.
        is_within &= (points == centre)[:, domain.is_choice].all(axis=1)
    return is_within


def _apart(domain: Domain, a: Floats, b: Floats) -> Floats:
    """Squared distances in which another value of a choice is half a range away."""
    return squared_distances(a, b, domain.is_choice, np.where(domain.is_choice, 2.0, 1.0))


def _spread(domain: Domain, points: Floats, means: Floats, size: int) -> Ints:
    """The indices of the last few points, and then again and again of the farthest from those.

    A low mean makes a point seem farther, since it may be the only sign of a basin.
    """
    weight = 1 / (0.1 + np.argsort(np.argsort(means, kind="stable")) / len(means))
    chosen = list(range(len(points) - size // 5, len(points)))
    distance = _apart(domain, points, points[chosen]).min(axis=1)
    distance[chosen] = -1
    while len(chosen) < size:
        chosen.append(int((distance * weight).argmax()))
        distance = np.minimum(distance, _apart(domain, points, points[chosen[-1:]])[:, 0])
        distance[chosen[-1]] = -1
    return np.array(chosen)
