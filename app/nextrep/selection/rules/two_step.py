"""The rule `two-step`, and its two ways to serve a claim."""

import heapq
from dataclasses import dataclass

import numpy as np

from nextrep.selection.claims import ZERO
from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.foresight import reps_needed_with_luck
from nextrep.selection.rounding import whole
from nextrep.selection.rules.base import Rule
from nextrep.selection.snapshot import Snapshot

#: Beyond this many claims, handing out one replication a design would be most of a study's work.
MANY_CLAIMS = 1_000


@dataclass(frozen=True)
class TwoStep(Rule):
    """Share the step among the claims by their doubt, then split each share between its designs.

    Choi, Choi and Kim 2019, eq. 19 and 20.
    """

    name = "two-step"
    reference = "Choi, Choi and Kim 2019"
    advice = "To follow that paper. It is `auto` without costs and without its fixed-budget form."

    def allocate(self, snapshot: Snapshot, step: int) -> Ints:
        return by_doubt(snapshot, step, np.ones(len(snapshot.reps)))


def by_doubt(snapshot: Snapshot, step: int, cost: Floats) -> Ints:
    """Spend the step on the doubtful claims, in the way that their evidence can use."""
    spend = _extend_pairs if snapshot.assessment.method.paired else _split_shares
    return spend(snapshot, step, cost)


def _split_shares(snapshot: Snapshot, step: int, cost: Floats) -> Ints:
    """Move each claim's two designs toward N_i : N_j = s_i/√c_i : s_j/√c_j."""
    claims = snapshot.claims
    share = snapshot.doubt / snapshot.doubt.sum() * step
    reps = claims.sides(snapshot.reps, 0.0)
    weight = np.sqrt(snapshot.assessment.variance)
    weight += weight[0] + weight[1] == 0  # With no spread on either side, both weigh 1.
    weight /= claims.sides(np.sqrt(cost), np.inf)
    target = (reps[0] + reps[1] + share) * (weight[0] / (weight[0] + weight[1]))
    to_better = np.minimum(np.maximum(target - reps[0], 0.0), share)
    amounts = np.array((to_better, share - to_better))
    return whole(claims.sum_by_design(amounts, len(snapshot.reps)), step)


def _extend_pairs(snapshot: Snapshot, step: int, cost: Floats) -> Ints:
    """Lengthen the shared run of the most doubtful pair by about 2%, again and again.

    A doubt falls about exponentially with the shared replications, which tells how far an
    extension moves its claim down the queue. Among many claims that a sequence has to show, a pair
    gets at once what it will need even with luck.
    """
    claims, assessment = snapshot.claims, snapshot.assessment
    chosen = (-snapshot.doubt).argsort(kind="stable")[:step]
    chosen = chosen[snapshot.doubt[chosen] > 0]
    least = [0] * len(chosen)
    if assessment.method.stop == "guaranteed" and len(snapshot.doubt) > MANY_CLAIMS:
        least = reps_needed_with_luck(assessment)[chosen].tolist()
    sureties = -np.log(np.minimum(snapshot.doubt[chosen], 0.5))
    prices = np.log(claims.sides(cost, 0.0).sum(axis=0)[chosen])
    surety, price, sides = sureties.tolist(), prices.tolist(), claims.designs[:, chosen].tolist()
    queue = list(zip((sureties + prices).tolist(), range(len(chosen)), strict=True))
    heapq.heapify(queue)

    reps = snapshot.reps.tolist()
    while step:
        _, place = queue[0]
        designs = [side[place] for side in sides if side[place] != ZERO]
        shared = min(reps[designs[0]], reps[designs[-1]])
        target = shared + min(max(1 + shared // 50, least[place] - shared), (step + 1) // 2)
        for design in designs:
            if (added := min(target - reps[design], step)) > 0:
                reps[design] += added
                step -= added
        surety[place] *= target / shared
        heapq.heapreplace(queue, (surety[place] + price[place], place))
    increments: Ints = np.array(reps) - snapshot.reps
    return increments
