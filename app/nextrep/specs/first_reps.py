"""How many replications each design starts with, where a study leaves `initial_reps` out."""

from typing import TYPE_CHECKING

from nextrep.selection.rules.auto import Auto
from nextrep.selection.rules.halving import initial_reps_for
from nextrep.selection.snapshot import USUAL_INITIAL_REPS

if TYPE_CHECKING:
    from nextrep.specs.study import StudySpec


def default_initial_reps(spec: "StudySpec") -> int:
    """The usual 10, or fewer where `auto` is to spend a small budget on listed designs.

    Costs that are still to be measured may leave little, so such a study starts with the fewest.
    """
    if spec.stop != "budget" or not isinstance(spec.allocator, Auto):
        return USUAL_INITIAL_REPS
    costs = [design.cost for design in spec.catalog]
    running = [cost for at, cost in enumerate(costs) if at not in spec.retired_designs]
    # Prior results use up the budget, and help with the start only as far as it reaches.
    surplus = {
        at: len(rows) if at in spec.retired_designs else max(len(rows) - USUAL_INITIAL_REPS, 0)
        for at, rows in spec.prior_rows.items()
    }
    each = (spec.reps_budget - sum(surplus.values())) / len(running)
    if spec.max_cost is not None:
        left = spec.max_cost - sum(costs[at] * reps for at, reps in surplus.items())
        each = min(each, left / sum(running) if spec.cost == "given" else 0)
    return initial_reps_for(len(running), each)
