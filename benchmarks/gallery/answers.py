"""What is right, given the true means. Written apart from nextrep's goals, so as to check them.

`means` is by design and output, and an answer is a list of groups of design indices.
"""

from itertools import combinations

import numpy as np

from nextrep.specs import StudySpec

Groups = list[list[int]]


def right_answer(spec: StudySpec, means: np.ndarray) -> Groups:
    """The selection that a study would make if it knew the means."""
    losses, is_limit = _losses(spec, means)
    if spec.goal.kind == "pareto":
        beats = (losses[:, None] <= losses).all(axis=2) & (losses[:, None] < losses).any(axis=2)
        return [np.flatnonzero(~beats.any(axis=0)).tolist()]
    feasible = (losses[:, is_limit] <= 0).all(axis=1)
    order = [i for i in losses[:, ~is_limit][:, 0].argsort().tolist() if feasible[i]]
    ends = np.cumsum(spec.goal.sizes or [spec.goal.m or 1])
    return [group.tolist() for group in np.split(np.array(order, int), ends)[:-1]]


def agrees(spec: StudySpec, means: np.ndarray, groups: Groups) -> bool:
    """Whether `groups` is right to within the study's tolerances."""
    losses, is_limit = _losses(spec, means)
    tolerance = np.array(spec.tolerances)
    # By i, j and output: i is no more than the tolerance worse than j.
    as_good = (losses[:, None] <= losses + tolerance)[:, :, ~is_limit]
    chosen = [design for group in groups for design in group]
    rest = [design for design in range(len(means)) if design not in chosen]

    if spec.goal.kind == "pareto":
        covers = as_good.all(axis=2) & ~np.eye(len(means), dtype=bool)
        return bool(as_good[chosen].any(axis=2).all() and covers[:, rest].any(axis=0).all())
    if spec.goal.kind == "best_feasible":
        nearly_feasible = (losses <= tolerance)[:, is_limit].all(axis=1)
        clearly_feasible = (losses < -tolerance)[:, is_limit].all(axis=1)
        if not chosen:
            return not clearly_feasible.any()
        return bool(nearly_feasible[chosen[0]] and as_good[chosen[0], clearly_feasible].all())
    pairs = combinations([*groups, rest], 2)
    return all(as_good[np.ix_(better, worse)].all() for better, worse in pairs)


def _losses(spec: StudySpec, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means with less always better and each limit at zero, and which outputs have limits."""
    outputs = spec.measures
    sign = [-1 if o.direction == "max" or o.at_least is not None else 1 for o in outputs]
    is_limit = np.array([output.limit is not None for output in outputs])
    return (means - [output.limit or 0 for output in outputs]) * sign, is_limit
