"""What the search runs next.

It starts with points spread over the space. Each later batch is shared between the leading region,
its rivals, and the space at large, and is spent on Thompson samples. Batches grow with what has
been spent and the models are of bounded size, so the time grows more slowly than the replications.
"""

from typing import NamedTuple

import numpy as np

from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.search.domain import Domain, Memory, Trials, distinct, squared_distances
from nextrep.selection.search.regions import (
    CAUTION,
    Region,
    follow,
    is_parted,
    new_basins,
    overview,
)
from nextrep.selection.search.surrogate import Surrogate

OPENING = 0.14  # The share of the search that goes to the first, spread points.
EXPLORING = 0.55  # The share of the search after which no region is opened.
GROWTH = 1 / 7  # A batch's size, as a share of what has been spent.
RIVALS = 3  # The most regions that are followed beside the leading one.
GRACE = 2  # The batches that a rival gets before it can be closed.
BENEFIT_OF_DOUBT = 0.75  # How far behind a rival may be at first, toward a typical trial.
SCOUTING = 0.15  # The share of an early batch that goes to random points.
WIDEN = 2.0  # Samples a little farther out than the likely optimum say more about where it is.


class Batch(NamedTuple):
    """Replications to run at each of some distinct points, and what the search thinks so far."""

    points: Floats
    reps: Ints
    memory: Memory
    leader: int | None  # The index of the trial thought best.
    leader_mean: float | None  # Its fitted objective.


class Picks(NamedTuple):
    """Points that one model proposes, and the most replications that each is worth."""

    points: Floats
    useful_reps: Floats


def default_search_reps(domain: Domain, budget: int | None, is_fixed_budget: bool) -> int:
    """The replications for the search, where the user does not say.

    A fixed budget goes mostly to the search, which learns from all its trials at once. A study
    that must reach a confidence keeps at least half of its budget for the race.
    """
    wanted = 1000 + 600 * len(domain.levels)
    if budget is None:
        return wanted
    return max(
        budget - max(budget // 20, min(budget // 5, 60))
        if is_fixed_budget
        else min(wanted, budget // 2),
        1,
    )


def next_batch(
    domain: Domain, trials: Trials, memory: Memory, seed: int, reps_left: int, workers: int
) -> Batch:
    """The next replications to run: at least one, and at most `reps_left`, which is positive."""
    number = memory.get("batches", 0)
    rng = np.random.default_rng([seed % 2**64, number])
    spent = int(trials.reps.sum() + trials.pending.sum())
    if not can_be_modelled(trials):
        points, reps = _opening(domain, rng, spent, reps_left, workers)
        return Batch(points, reps, {"batches": number + 1}, None, None)

    progress = spent / (spent + reps_left)
    regions, whole, memory = survey(domain, rng, trials, memory, progress)
    count = 12 + len(domain.levels) // 2
    least = min(2 * count, max((spent + reps_left) // 20, 4))
    size = min(max(int(GROWTH * spent), least, 2 * workers), reps_left)
    count = min(count, max(size // 2, 1))
    picks = _propose(domain, rng, regions, whole, count, progress)
    scouts = int(SCOUTING * size) * (progress < EXPLORING)
    least = size if size == reps_left else min(2 * workers, size)
    points, reps = _share_out(picks, size - scouts, max(least - scouts, 1))
    if scouts:
        random = domain.sample(rng, min(scouts, 2 * count))
        points, reps = np.vstack([points, random]), np.append(reps, _evenly(scouts, len(random)))
    points, reps = _merged(points, reps)
    leader, leader_mean = _leading_trial(trials, regions[0])
    return Batch(points, reps, {**memory, "batches": number + 1}, leader, leader_mean)


def can_be_modelled(trials: Trials) -> bool:
    """Whether enough results are in for a model to say more than chance would."""
    counted, alive = int((trials.reps > 0).sum()), int((trials.reps + trials.pending > 0).sum())
    return counted >= 2 and 2 * counted >= min(alive, 40)


def survey(
    domain: Domain, rng: np.random.Generator, trials: Trials, memory: Memory, progress: float
) -> tuple[list[Region], Surrogate | None, Memory]:
    """Bring the regions up to date: the open ones, best first, the overview, and the new memory.

    Late in a search that has no rivals left, there is no overview.
    """
    axes = len(domain.levels)
    kept = list(memory.get("regions", []))
    closed = list(memory.get("closed", []))
    whole, settings = None, memory.get("overview")
    if progress < EXPLORING or len(kept) != 1:
        whole = overview(domain, trials, settings, refit=memory.get("batches", 0) % 3 == 0)
        settings = whole.settings
        room = 1 + RIVALS - len(kept) if progress < EXPLORING else int(not kept)
        if room:
            taken = np.array([each["centre"] for each in kept] + closed).reshape(-1, axes)
            starts = new_basins(domain, whole, taken, room).tolist()
            kept += [{"centre": start, "settings": None, "age": 0} for start in starts]

    regions: list[Region] = []
    for each in kept:
        fences = np.array([region.centre for region in regions]).reshape(-1, axes)
        regions.append(follow(domain, rng, trials, each, fences))
    regions.sort(key=lambda region: region.standing)
    still_open = regions[:1]
    for rival in regions[1:]:
        if whole is None or _has_joined(domain, whole, rival, still_open):
            continue
        if rival.age < GRACE or _has_hope(rng, whole, rival, regions[0], progress):
            still_open.append(rival)
        else:
            closed.append(rival.centre.tolist())
    remembered = [region.remembered() for region in still_open]
    return still_open, whole, {"overview": settings, "regions": remembered, "closed": closed[-12:]}


def _has_joined(domain: Domain, whole: Surrogate, rival: Region, better: list[Region]) -> bool:
    point = rival.centre[None]
    height = whole.height(point)
    return rival.age > 0 and not all(
        is_parted(domain, whole, point, height, region.centre)[0] for region in better
    )


def _has_hope(
    rng: np.random.Generator, whole: Surrogate, rival: Region, leader: Region, progress: float
) -> bool:
    """Whether the rival beats the leader in some posterior draws, or early on comes near it."""
    if leader.standing.miss > 0:
        return progress < EXPLORING and rival.age < 3 * GRACE
    youth = max(1 - progress / EXPLORING, 0)
    target = whole.worsened(leader.standing.value, BENEFIT_OF_DOUBT * youth**0.5)
    _, least = rival.model.thompson(rng, rival.candidates(rng, 100), 40, 1.5)
    return bool(np.mean(least < target) > 0.1)


def _opening(
    domain: Domain, rng: np.random.Generator, spent: int, reps_left: int, workers: int
) -> tuple[Floats, Ints]:
    """Points spread over the space, of which some are repeated to show the noise."""
    axes = len(domain.levels)
    size = 0 if spent else max(int(OPENING * reps_left), min(10 * axes, reps_left // 3))
    size = min(max(size, 2 * workers, 4), reps_left)
    count = min(max(size * 5 // 6, 1), 220 + 5 * axes)
    pool = domain.sample(rng, 2 * count)
    points = pool[_thinned(domain, pool, count)]
    return points, _evenly(size, len(points))


def _thinned(domain: Domain, pool: Floats, count: int) -> Ints:
    """The indices of `count` points of the pool, each in turn the farther out of two."""
    if len(pool) < 2 * count:
        return np.arange(min(count, len(pool)))
    apart = squared_distances(pool, pool, domain.is_choice, np.ones(pool.shape[1]))
    chosen, nearest = [], np.full(len(pool), np.inf)
    for first in range(0, 2 * count, 2):
        chosen.append(first + int(nearest[first + 1] > nearest[first]))
        nearest = np.minimum(nearest, apart[chosen[-1]])
    return np.array(chosen)


def _propose(
    domain: Domain,
    rng: np.random.Generator,
    regions: list[Region],
    whole: Surrogate | None,
    count: int,
    progress: float,
) -> list[Picks]:
    """About `count` Thompson samples, shared between the regions and the space at large."""
    is_early = progress < EXPLORING
    weights = np.array([1.0] + [1.0 if is_early else 0.4] * (len(regions) - 1) + [0.2 * is_early])
    *shares, at_large = np.diff(
        np.floor(np.cumsum([0, *weights]) / weights.sum() * count + rng.random())
    )
    picks = [
        _in_region(rng, region, int(share), is_leading=region is regions[0])
        for region, share in zip(regions, shares, strict=True)
        if share
    ]
    if whole is not None and at_large:
        picks.append(_sampled(rng, whole, domain.sample(rng, 200), int(at_large)))
    return picks


def _in_region(rng: np.random.Generator, region: Region, count: int, is_leading: bool) -> Picks:
    """The region's centre, which may be a guess of its model's, and Thompson samples round it."""
    candidates = region.candidates(rng, 250 if is_leading else 120)
    if is_leading or region.age:
        points = candidates[region.model.thompson(rng, candidates, count, WIDEN)[0]]
    else:
        points = candidates[rng.integers(len(candidates), size=count)]
    if is_leading or not region.age:
        points[0] = region.centre
    return Picks(points, region.model.useful_reps(points))


def _sampled(rng: np.random.Generator, model: Surrogate, candidates: Floats, count: int) -> Picks:
    points = candidates[model.thompson(rng, candidates, count, WIDEN)[0]]
    return Picks(points, model.useful_reps(points))


def _share_out(picks: list[Picks], size: int, least: int) -> tuple[Floats, Ints]:
    """Spread `size` replications over the picks, or as few as `least` if noise is slight."""
    points = np.vstack([each.points for each in picks])
    useful = np.concatenate([each.useful_reps for each in picks])
    even = _evenly(size, len(points))
    floor = np.maximum(np.ceil(even / 3), _evenly(least, len(points)))
    return points, np.clip(np.ceil(useful), floor, even).astype(np.int64)


def _merged(points: Floats, reps: Ints) -> tuple[Floats, Ints]:
    """Each point that has replications, once."""
    unique = distinct(points)
    totals = ((unique[:, None] == points).all(axis=2) @ reps).astype(np.int64)
    return unique[totals > 0], totals[totals > 0]


def _evenly(total: int, parts: int) -> Ints:
    return total // parts + (np.arange(parts) < total % parts).astype(np.int64)


def _leading_trial(trials: Trials, region: Region) -> tuple[int, float]:
    """The counted trial that the leading region's model thinks best, and its fitted objective."""
    counted = np.flatnonzero(trials.reps)
    distance = np.abs(trials.points[counted] - region.centre).sum(axis=1)
    near = counted[np.argsort(distance, kind="stable")[:12]]
    best = int(near[region.model.ranked(trials.points[near], CAUTION)[0]])
    return best, region.model.standing(trials.points[best], 0).value
