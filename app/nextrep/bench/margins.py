"""Whether a status's margins are true, going by the true means; and a problem that tries them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from nextrep.bench.models import Normal
from nextrep.bench.outcome import MarginOutcome
from nextrep.bench.problem import Problem
from nextrep.selection.estimates import Floats
from nextrep.specs import StudySpec

PROBLEMS = (
    Problem(
        "dense",
        "50 normal designs, means spread evenly over 1 σ",
        Normal(np.linspace(0, 1, 50), 1),
        tolerance=0.02,
    ),
)


def judge_margin(status: Mapping[str, Any], spec: StudySpec, means: Floats) -> MarginOutcome | None:
    """For a study that has a leader. The best is that of the designs which it compares."""
    designs = status["designs"]
    compared = [at for at, design in enumerate(designs) if design["behind"]]
    if not compared:
        return None
    by_output = means.reshape(len(means), -1).T
    is_eligible = np.array([design["reps"] > 0 and not design["retired"] for design in designs])
    if not spec.method.shape.limits:
        is_eligible &= np.isin(np.arange(len(designs)), compared)
    for criterion in spec.criteria:
        signed = criterion.sign * by_output[criterion.column]
        if criterion.limit is None:
            objective = signed
        else:
            is_eligible &= signed <= criterion.sign * criterion.limit

    places = {design["name"]: at for at, design in enumerate(designs)}
    shortlist = [places[name] for name in status["shortlist"]]
    behind = objective - objective[shortlist[0]]
    best = behind[is_eligible].min(initial=math.inf)
    within = math.inf if status["within"] is None else status["within"]
    lows = ((at, designs[at]["behind"]["low"]) for at in compared)
    return MarginOutcome(
        within=within,
        within_holds=bool(-best <= within),
        shortlisted=len(shortlist),
        has_the_best=bool((is_eligible & (behind == best))[shortlist].any()),
        lower_ends_hold=all(low is None or low <= behind[at] for at, low in lows),
    )
