"""Allowed points near a given one, however tight the space's conditions are."""

import itertools

import numpy as np

from nextrep.selection.estimates import Flags, Floats, Ints
from nextrep.selection.search.domain import Domain, distinct, squared_distances

SHORT_STEP = 1 / 25  # Of a continuous range.
LONG_STEP = 1 / 12  # Of a discrete one.
MOST_CHOICES = 8  # How many other values of one choice count as neighbours.
APPROACH = 0.7  # The most of the way to an end of a range that one move covers.
NEAR_AN_END = 0.08  # Of a range, or three of its values. From here a move may reach the end.


def scatter(
    domain: Domain,
    rng: np.random.Generator,
    centre: Floats,
    *,
    radii: tuple[float, float],
    shape: Floats,
    known: Floats,
    count: int,
) -> Floats:
    """The centre, then at most `count` allowed points at distances spread between the `radii`.

    `shape` stretches the moves by axis, and `known` holds allowed points.
    """
    radius = np.exp(rng.uniform(np.log(radii[0]), np.log(radii[1]), (count, 1)))
    points = centre + _free_moves(domain, rng, centre, radius * shape)
    points = domain.snap(_held_back(domain, rng, centre, points))
    is_allowed = domain.allows(points)
    found = [centre[None], points[is_allowed]]
    if not is_allowed.all():
        for moves in (_trades(domain, rng, radius), _differences(domain, rng, known, radius)):
            moved = domain.snap(centre + moves)
            found.append(moved[domain.allows(moved)])
        inside = np.vstack(found)
        outside = points[~is_allowed][: count // 2]
        found.append(
            _to_boundary(domain, inside[rng.integers(len(inside), size=len(outside))], outside)
        )
    near = distinct(np.vstack(found))
    return np.vstack([near[:1], rng.permutation(near[1:])[:count]])


def neighbours(domain: Domain, point: Floats, most: int) -> Floats:
    """At most `most` allowed points round `point`, without it, the nearest kinds first.

    They lie a step each way on each axis, then a longer step, and at other values of each choice.
    Where a condition forbids a step, it is taken together with a step on another axis.
    """
    rng = np.random.default_rng(0)
    short, long = (_stepped(domain, rng, point, is_long) for is_long in (False, True))
    found = distinct(np.vstack([point, short, long]))[1:]
    if len(found) < min(most, 2):
        known = domain.sample(rng, 200)
        shape = np.ones(len(point))
        near = scatter(domain, rng, point, radii=(0.01, 1), shape=shape, known=known, count=1000)
        others = np.vstack([near, known])
        distance = squared_distances(others, point[None], domain.is_choice, shape)[:, 0]
        nearest = distinct(np.vstack([point, found, others[np.argsort(distance, kind="stable")]]))
        found = nearest[1 : 1 + 2 * len(point)]
    return found[:most]


def _stepped(domain: Domain, rng: np.random.Generator, point: Floats, is_long: bool) -> Floats:
    """The allowed points one short or long step away, and pairs of steps for those forbidden."""
    axes, moved = [], []
    for axis in range(len(point)):
        for steps in _steps(domain, rng, point, axis, is_long):
            axes.append(axis)
            moved.append(_move(domain, point, axis, steps))
    if not moved:
        return np.empty((0, len(point)))
    singles = np.array(moved)
    is_allowed = domain.allows(singles)
    found = [singles[is_allowed]]
    for index in np.flatnonzero(~is_allowed):
        found.append(_mended(domain, rng, singles[index], axes[index], is_long))
    return np.vstack(found)


def _steps(
    domain: Domain, rng: np.random.Generator, point: Floats, axis: int, is_long: bool
) -> list[int]:
    levels = int(domain.levels[axis])
    if domain.is_choice[axis]:
        others = np.setdiff1d(np.arange(levels) - int(point[axis] * levels), [0])
        return [] if is_long else list(rng.permutation(others)[:MOST_CHOICES].tolist())
    if is_fine(domain.levels)[axis]:
        return [] if is_long else [-1, 1]
    size = max(round(levels * LONG_STEP), 1) if is_long else 1
    return [-size, size]


def is_fine(levels: Ints) -> Flags:
    """Which axes are continuous, or have so many values that one step changes nothing."""
    fine: Flags = (levels == 0) | (levels > 1000)
    return fine


def _move(domain: Domain, point: Floats, axis: int, steps: int) -> Floats:
    moved = point[None].copy()
    if is_fine(domain.levels)[axis] and not domain.is_choice[axis]:
        moved[0, axis] += steps * SHORT_STEP
        if (moved := domain.snap(moved))[0, axis] != point[axis] or not domain.levels[axis]:
            return np.array(moved[0])
    return np.array(domain.step(moved, axis, steps)[0])


def _mended(
    domain: Domain, rng: np.random.Generator, forbidden: Floats, axis: int, is_long: bool
) -> Floats:
    """Up to two allowed points that differ from a forbidden one along one other axis."""
    levels = int(domain.levels[axis])
    size = max(round(levels * LONG_STEP), 1) if is_long else 1
    others = [int(other) for other in rng.permutation(len(forbidden)) if other != axis]
    for multiple in (1, 2, 3):
        pairs = itertools.product(others, (-size * multiple, size * multiple))
        tries = np.array([_move(domain, forbidden, other, steps) for other, steps in pairs])
        if len(tries) and (is_allowed := domain.allows(tries)).any():
            return np.array(tries[is_allowed][:2])
    return np.empty((0, len(forbidden)))


def _free_moves(domain: Domain, rng: np.random.Generator, centre: Floats, reach: Floats) -> Floats:
    """Normal moves of deviation `reach`, each along a random share of the axes."""
    count, axes = reach.shape
    share = np.exp(rng.uniform(np.log(1 / axes), 0.5, (count, 1)))
    is_moved = rng.random((count, axes)) < share
    is_moved[np.arange(count), rng.integers(axes, size=count)] = True
    # A move much shorter than the gap between two values would never leave the centre.
    moves = rng.standard_normal((count, axes)) * np.maximum(reach, 0.6 * _gaps(domain))
    is_switched = rng.random((count, axes)) < np.maximum(reach, 0.3)
    switches = np.where(is_switched, rng.random((count, axes)) - centre, 0)
    return np.where(domain.is_choice, switches, moves) * is_moved


def _held_back(domain: Domain, rng: np.random.Generator, centre: Floats, points: Floats) -> Floats:
    """The points, with each move that goes too far toward an end of its range cut short at random.

    A simulator often blows up at an end, as a cost of 1/x does. With many axes most long moves
    would meet one, and the model would learn to shun that whole side. So ends are neared by stages.
    """
    way = np.where(points < centre, 0, 1) - centre
    is_near = (np.abs(way) <= np.maximum(NEAR_AN_END, 3 * _gaps(domain))) | domain.is_choice
    is_too_far = np.abs(points - centre) > np.where(is_near, 1, APPROACH) * np.abs(way)
    share = np.minimum(rng.random(points.shape) * np.where(is_near, 1.1, APPROACH), 1)
    return np.where(is_too_far, centre + share * way, points)


def _trades(domain: Domain, rng: np.random.Generator, radius: Floats) -> Floats:
    """Moves that give to one axis about the steps that they take from another."""
    count, gaps = len(radius), _gaps(domain)
    rows = np.arange(count)
    giver, taker = rng.integers(len(gaps), size=(2, count))
    size = np.maximum(radius[:, 0], gaps[giver])
    is_discrete = (gaps[giver] > 0) & (gaps[taker] > 0)
    steps = np.round(size / np.where(is_discrete, gaps[giver], 1))
    moves = np.zeros((count, len(gaps)))
    moves[rows, giver] = -np.where(is_discrete, steps * gaps[giver], size)
    moves[rows, taker] = np.where(is_discrete, steps * gaps[taker], size)
    return moves


def _differences(domain: Domain, rng: np.random.Generator, known: Floats, radius: Floats) -> Floats:
    """Moves along differences of allowed points, which keep any linear equality."""
    a, b, c, d = known[rng.integers(len(known), size=(4, len(radius)))]
    moves = (a - b + rng.standard_normal(radius.shape) * (c - d)) * ~domain.is_choice
    longest = np.maximum(np.abs(moves).max(axis=1, keepdims=True), 1e-12)
    scaled: Floats = moves * 2 * radius / longest
    return scaled


def _to_boundary(domain: Domain, inside: Floats, outside: Floats) -> Floats:
    """Bisect toward the edge of what is allowed, where the best design of a budget often lies."""
    for _ in range(6):
        middle = domain.snap(np.where(domain.is_choice, inside, (inside + outside) / 2))
        is_allowed = domain.allows(middle)[:, None]
        inside, outside = (
            np.where(is_allowed, middle, inside),
            np.where(is_allowed, outside, middle),
        )
    return inside


def _gaps(domain: Domain) -> Floats:
    """About how far apart the values of each axis are; 0 if it is continuous."""
    return np.where(domain.levels > 0, 1 / np.maximum(domain.levels, 1), 0)
