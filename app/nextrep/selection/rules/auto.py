"""The rule `auto`."""

from dataclasses import dataclass

import numpy as np

from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.rounding import toward
from nextrep.selection.rules import halving
from nextrep.selection.rules.base import Rule
from nextrep.selection.rules.two_step import by_doubt
from nextrep.selection.snapshot import Snapshot


@dataclass(frozen=True)
class Auto(Rule):
    """The two-step rule for any goal's claims, with costs; standard-error weights on a budget.

    Following the doubts is the cheaper way to reach a confidence. When the budget is fixed, weights
    in the style of Choi and Kim (2020) are right more often, since they return sooner to a good
    design that had a bad start. A budget too small for the usual start is spent by `halving`.
    """

    name = "auto"
    reference = "after Choi, Choi and Kim 2019, and Choi and Kim 2020"
    advice = "The default. It serves every goal, and heeds costs, pairing and the stop."

    def step_size(self, snapshot: Snapshot, usual: int) -> int:
        if halving.is_called_for(snapshot):
            return min(usual, halving.largest_step(snapshot))
        return usual

    def plan(self, snapshot: Snapshot, step: int) -> Ints:
        # After two replications, claims with no spread are too common to be served first.
        if halving.is_called_for(snapshot):
            return halving.to_contenders(snapshot, step)
        return super().plan(snapshot, step)

    def allocate(self, snapshot: Snapshot, step: int) -> Ints:
        method = snapshot.assessment.method
        if method.stop == "budget" and not method.paired:
            return toward(_standard_error_weights(snapshot), snapshot.reps, step)
        return by_doubt(snapshot, step, snapshot.cost)


def _standard_error_weights(snapshot: Snapshot) -> Floats:
    """w_i = √Σ (e_i²/gap²)² over the claims of design i, e being its standard error."""
    claims, assessment = snapshot.claims, snapshot.assessment
    error = np.sqrt(assessment.variance / claims.sides(snapshot.reps, np.inf))
    gap = np.maximum(np.abs(assessment.evidence.gap), 1e-9 * error.max(axis=0))
    need = np.divide(error, gap, out=np.zeros_like(error), where=gap > 0) ** 2
    weights: Floats = np.sqrt(claims.sum_by_design(need**2, len(snapshot.reps)) / snapshot.cost)
    return weights
