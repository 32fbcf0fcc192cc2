"""Whether a selection is right, going by the true means."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from nextrep.selection.estimates import Floats
from nextrep.selection.goals import BestAndWorst, BestFeasible, Pareto
from nextrep.specs import StudySpec


class Truth:
    """Judges selections for a study's goal, to within its tolerance.

    It shares no code with the goals' claims, so that a fault in those shows as wrong answers.
    """

    def __init__(self, spec: StudySpec, means: Floats) -> None:
        criteria, self._shown = spec.criteria, means.reshape(len(means), -1)
        signs = np.array([criterion.sign for criterion in criteria])
        self._goal, self._retired = spec.method.goal, list(spec.retired_designs)
        self._means = self._shown[:, [criterion.column for criterion in criteria]] * signs
        self._limits = signs * [np.nan if c.limit is None else c.limit for c in criteria]
        self._tolerance = np.array(spec.tolerances)
        self._relative = np.array([criterion.relative for criterion in criteria])

    def _allowed(self, better: Floats) -> Floats:
        """The worst means that are still within the tolerance of the `better` ones."""
        allowed: Floats = better + self._tolerance + self._relative * np.abs(better)
        return allowed

    def accepts(self, groups: list[list[int]]) -> bool:
        """Whether `groups`, laid out like a verdict's, is a right answer. Of equals, any is."""
        left_out = np.ones(len(self._means), bool)
        left_out[[design for group in groups for design in group]] = False
        left_out[self._retired] = False
        chosen, rest = [self._means[group] for group in groups], self._means[left_out]
        if isinstance(self._goal, Pareto):
            return self._is_front(chosen[0], rest)
        if isinstance(self._goal, BestFeasible):
            return self._is_best_feasible(chosen[0], rest)
        chosen.insert(1 if isinstance(self._goal, BestAndWorst) else len(chosen), rest)
        cuts = pairwise(group for group in chosen if len(group))
        return all(better.max() <= self._allowed(worse).min() for better, worse in cuts)

    def is_covered(self, status: Mapping[str, Any]) -> bool:
        """Whether each selected design's interval in a study's `status` holds its true mean."""
        selected = {name for group in status["selection"] or () for name in group}
        for design, means in zip(status["designs"], self._shown, strict=True):
            if design["name"] in selected:
                shown = design["interval"]
                low, high = np.array([*shown.values()] if isinstance(shown, dict) else [shown]).T
                if (means < low).any() or (means > high).any():
                    return False
        return True

    def _is_front(self, front: Floats, rest: Floats) -> bool:
        """None of `front` is dominated by more than the tolerance, and it matches all the rest."""
        lead = front[:, None] - self._allowed(np.concatenate((front, rest)))
        dominated = (lead >= 0).all(axis=2) & (lead > 0).any(axis=2)
        matched = (front[:, None] <= self._allowed(rest)).all(axis=2).any(axis=0)
        return bool(matched.all() and not dominated.any())

    def _is_best_feasible(self, winner: Floats, rest: Floats) -> bool:
        """The `winner`, if there is one, meets its limits and beats the rest that clearly do."""
        objective = np.isnan(self._limits)
        rivals = rest[~(rest > self._limits - self._tolerance).any(axis=1)]
        if not len(winner):
            return not len(rivals)
        misses = winner > self._limits + self._tolerance
        beaten = (winner > self._allowed(rivals))[:, objective]
        return not (misses.any() or beaten.any())
