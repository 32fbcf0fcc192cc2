"""The points that are raced once the search is over."""

import numpy as np

from nextrep.selection.estimates import Floats
from nextrep.selection.search.batches import can_be_modelled, survey
from nextrep.selection.search.domain import Domain, Memory, Trials, distinct
from nextrep.selection.search.moves import neighbours
from nextrep.selection.search.regions import Region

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

    They are the leaders of the open regions, safer points where there are limits, and the leader's
    neighbours, the most promising first. A race that has only `race_reps` replications gets few
    finalists, and only such as the model thinks nearly as good as the leader.
    """
    rng = np.random.default_rng([seed % 2**64, memory.get("batches", 0)])
    if not can_be_modelled(trials):
        start = trials.points[trials.reps > 0]
        return distinct(np.vstack([start, domain.sample(rng, most)]))[:most]
    leader, *rivals = survey(domain, rng, trials, memory, progress=1.0)[0]
    near = leader.candidates(rng, 300)
    around = neighbours(domain, leader.centre, 8 * len(leader.centre) + most)
    others = [rival.centre for rival in rivals]
    if len(trials.limit) > 1:
        others += [_best(leader, near, caution)[0] for caution in (1.0, 2.0)]
    if race_reps is None:
        others += list(_best(leader, around, -1.0))
    else:
        most = min(most, max(race_reps // REPS_A_FINALIST, 2))
        others += list(_best(leader, distinct(np.vstack([near, around])), 0.5)[:most])
    return distinct(np.vstack([leader.centre, *others]))[:most]


def _best(region: Region, points: Floats, caution: float) -> Floats:
    """The points in order of merit under the region's model."""
    if not len(points):
        return points
    return points[np.lexsort(region.model.judge(points, caution)[::-1])]
