"""The points that are raced once the search is over."""

import numpy as np

from nextrep.selection.estimates import Floats
from nextrep.selection.search.batches import can_be_modelled, survey
from nextrep.selection.search.domain import Domain, Memory, Trials, distinct
from nextrep.selection.search.moves import SHORT_STEP, is_fine, neighbours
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


def _unlike(domain: Domain, points: Floats) -> Floats:
    """The points, less those so near an earlier one that a race could hardly part the two."""
    reach = np.where(is_fine(domain.levels) & ~domain.is_choice, SHORT_STEP / 2, 0)
    kept = [points[0]]
    for point in points[1:]:
        if (np.abs(np.array(kept) - point) > reach).any(axis=1).all():
            kept.append(point)
    return np.array(kept)
