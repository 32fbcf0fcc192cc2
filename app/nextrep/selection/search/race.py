"""The points that are raced once the search is over."""

import numpy as np

from nextrep.selection.estimates import Flags, Floats
from nextrep.selection.search.batches import can_be_modelled, survey
from nextrep.selection.search.domain import Domain, Memory, Trials, distinct
from nextrep.selection.search.moves import LONG_STEP, SHORT_STEP, is_fine, neighbours
from nextrep.selection.search.regions import CAUTION

LIKELY = 3  # Draws of the best point from the model, which may lie off any one axis.
REPS_A_FINALIST = 40  # Under a fixed budget. With fewer, the race would undo the search by luck.


def finalists(
    domain: Domain,
    trials: Trials,
    memory: Memory,
    seed: int,
    most: int,
    race_reps: int | None = None,
) -> Floats:
    """The distinct points to race, the leader first: at most `most`, and two if two are allowed.

    A race that goes on until it is sure gets the leader's neighbours too, so that it can improve on
    the search. One that has only `race_reps` replications gets few finalists, nearly as good as the
    leader: it guards against a model that is badly wrong, and can tell no finer differences.
    """
    rng = np.random.default_rng([seed % 2**64, memory.get("batches", 0)])
    if race_reps is not None:
        most = min(most, max(race_reps // REPS_A_FINALIST, 2 + (len(trials.limit) > 1)))
    if not can_be_modelled(trials):
        start = trials.points[trials.reps > 0]
        return distinct(np.vstack([start, domain.sample(rng, most)]))[:most]
    leader, *rivals = survey(domain, rng, trials, memory, progress=1.0)[0]
    model, near = leader.model, leader.candidates(rng, 300)
    around = neighbours(domain, leader.centre, 8 * len(leader.centre) + most)
    pool = distinct(np.vstack([near, around, model.points]))
    proven = model.points[model.reps >= np.median(model.reps)]
    others = [proven[model.ranked(proven, CAUTION)[0]], *(rival.centre for rival in rivals)]
    # A leader at the edge of a limit may fail it in the race, and then a safer point must be there.
    shown_by = (300, 30) if race_reps is None else (max(race_reps / 3, 1),)
    safer = [
        pool[model.ranked(pool, CAUTION, reps)[0]] for reps in shown_by * (len(trials.limit) > 1)
    ]
    if race_reps is not None:
        closest = pool[model.ranked(pool, CAUTION)[:most]]
        return distinct(np.vstack([leader.centre, *safer, *others, closest]))[:most]
    likely = near[model.thompson(rng, near, LIKELY, 1.0)[0]]
    promising = around[model.ranked(around, -1.0)] if len(around) else around
    unlike = _unlike(domain, np.vstack([leader.centre, *others, likely]))
    return distinct(np.vstack([leader.centre, *safer, unlike, promising]))[:most]


def challengers(
    domain: Domain, winner: Floats, raced: Floats, means: Floats, slight: Floats, most: int
) -> Floats:
    """The neighbours that join a race which `winner` has won: at most `most`.

    `means` are by criterion, then by point of `raced`. Where one step along an axis has changed
    each criterion by less than its `slight`, only the long step is taken. A twin of the winner
    could not improve on it, yet would need as many replications.
    """
    around = neighbours(domain, winner, most)
    for axis in np.flatnonzero((domain.levels * LONG_STEP >= 2) & ~domain.is_choice).tolist():
        one, other = np.nonzero(_are_a_step_apart(domain, raced, raced, axis))
        if one.size and (slight > np.abs(means[:, one] - means[:, other]).T).all():
            around = around[~_are_a_step_apart(domain, around, winner[None], axis)[:, 0]]
    return around


def _are_a_step_apart(domain: Domain, a: Floats, b: Floats, axis: int) -> Flags:
    """By point of `a`, then of `b`: whether they differ by one value of this axis, and no more."""
    moves = np.abs(a[:, None] - b)
    is_step = np.round(moves[..., axis] * domain.levels[axis]) == 1
    are_apart: Flags = is_step & (np.count_nonzero(moves > 1e-12, axis=2) == 1)
    return are_apart


def _unlike(domain: Domain, points: Floats) -> Floats:
    """The points, less those so near an earlier one that a race could hardly part the two."""
    reach = np.where(is_fine(domain.levels) & ~domain.is_choice, SHORT_STEP / 2, 0)
    kept = [points[0]]
    for point in points[1:]:
        if (np.abs(np.array(kept) - point) > reach).any(axis=1).all():
            kept.append(point)
    return np.array(kept)
