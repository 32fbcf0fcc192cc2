"""The form of `auto` for a budget of few replications a design.

A variance from two or three values is too poor to allocate by, so the plan comes from the budget,
as in sequential halving (Karnin, Koren and Somekh 2013). Only the *contenders* are run, and their
number halves with each equal part of the budget. They are the designs of the closest claims,
chosen afresh at each step, so any goal is served and a design that was dropped can come back.
"""

import math

import numpy as np

from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.rounding import toward
from nextrep.selection.snapshot import USUAL_INITIAL_REPS, Snapshot

_FEWEST_STEPS = 25
# A claim's variance is pulled toward the mean of all, as if by this many replications.
_POOLED_REPS = 8
# With this many a design for the first round, the usual start does as well, and its APCS says more.
_AMPLE_FIRST_ROUND = 6
_LARGEST_FIRST_SHARE = 0.3


def initial_reps_for(designs: int, reps_each: float) -> int:
    """The start for a budget of `reps_each` a design: halving's first round, or the usual one."""
    first_round = int(reps_each * min(1 / math.log2(designs), _LARGEST_FIRST_SHARE) + 1e-9)
    return max(first_round, 2) if first_round < _AMPLE_FIRST_ROUND else USUAL_INITIAL_REPS


def is_called_for(snapshot: Snapshot) -> bool:
    """Whether the study spends a small budget, and has begun with fewer replications than usual."""
    if snapshot.assessment.method.stop != "budget" or snapshot.initial_reps >= USUAL_INITIAL_REPS:
        return False
    designs, budget = len(snapshot.reps), snapshot.reps.sum() + _left(snapshot)
    return (
        math.isfinite(budget) and initial_reps_for(designs, budget / designs) < USUAL_INITIAL_REPS
    )


def largest_step(snapshot: Snapshot) -> int:
    """A step small enough for the contenders to be chosen anew about twice in each halving."""
    return max(math.ceil((_spent(snapshot) + _left(snapshot)) / _FEWEST_STEPS), 1)


def to_contenders(snapshot: Snapshot, step: int) -> Ints:
    """Bring the contenders level, or in proportion to 1/√cost where they are not paired."""
    distance = snapshot.claims.min_by_design(_distance(snapshot), len(snapshot.reps))
    last = _contenders(snapshot, step) - 1
    weights = (distance <= np.partition(distance, last)[last]).astype(float)
    if not snapshot.assessment.method.paired:
        weights /= np.sqrt(snapshot.cost)
    return toward(weights, snapshot.reps, step)


def _spent(snapshot: Snapshot) -> int:
    """The replications beyond those that every design has."""
    return int((snapshot.reps - snapshot.reps.min()).sum())


def _left(snapshot: Snapshot) -> float:
    """The replications that the limits leave, if they cost what those so far did."""
    mean_cost = float(snapshot.cost @ snapshot.reps / snapshot.reps.sum())
    affordable = max(snapshot.cost_left / mean_cost, 0.0)
    return affordable if snapshot.reps_left is None else min(affordable, snapshot.reps_left)


def _contenders(snapshot: Snapshot, step: int) -> int:
    """How many designs are still run, halfway through this step."""
    claims, designs = snapshot.claims, len(snapshot.reps)
    spent = _spent(snapshot)
    budget = spent + max(_left(snapshot), step)
    # At first, as many as one part of the budget can give half as many replications again.
    first = min(2 * budget / math.log2(designs) / snapshot.reps.min(), 0.75 * designs)
    # In the end one duel is left of `best`, and more of a goal that has more places to fill.
    places = min(np.count_nonzero(np.bincount(side + 1)) for side in claims.designs)
    last = min(math.sqrt(places), first)
    count: float = first * (last / first) ** ((spent + step / 2) / budget)
    return max(math.ceil(count), 2)


def _distance(snapshot: Snapshot) -> Floats:
    """By claim: its gap in standard deviations, plus one standard error.

    Among many designs with few replications some look close by luck alone. The standard error
    keeps them from crowding out those that have stayed close for longer.
    """
    assessment, output = snapshot.assessment, snapshot.claims.output
    gap, error, _, reps = assessment.evidence
    own = (error**2 * reps if assessment.method.paired else assessment.variance.sum(axis=0)) / 2
    pooled = np.bincount(output, own)[output] / np.bincount(output)[output]
    std = np.sqrt(own + (pooled - own) * (_POOLED_REPS / (_POOLED_REPS + reps - 1)))
    is_open = (std > 0) & ~assessment.doubts.tied
    with np.errstate(over="ignore"):
        gaps = np.divide(np.abs(gap), std, out=np.full_like(std, np.inf), where=is_open)
    distance: Floats = gaps + 1 / np.sqrt(reps)
    return distance
