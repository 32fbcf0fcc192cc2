"""Sequential halving, to measure `auto` against on small budgets, and a list to do it on."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from nextrep.bench.models import Normal
from nextrep.bench.outcome import Outcome
from nextrep.bench.problem import Problem
from nextrep.bench.streams import Streams
from nextrep.bench.truth import Truth
from nextrep.errors import invalid


class Halving:
    """Sequential halving (Karnin, Koren and Somekh 2013). Call it with a seed to run it once.

    Each round shares an equal part of what is left among the surviving designs, at least one
    replication each, and keeps the better half by all their results. Of the study `fields` it
    heeds the direction, `max_reps` and `common_random_numbers`.

    Raises:
        InvalidInputError: The fields do not ask for the best design within `max_reps`.
    """

    def __init__(self, problem: Problem, fields: Mapping[str, Any]) -> None:
        self.spec = spec = problem.spec(fields)
        if spec.goal.kind != "best" or spec.stop != "budget" or spec.max_cost is not None:
            raise invalid("rule", "halving only finds the best, under `stop: budget` by `max_reps`")
        self._model, self._truth = problem.model, Truth(spec, problem.model.means)
        self._cost = np.array([design.cost for design in spec.catalog])

    def __call__(self, seed: int) -> Outcome:
        return self.run_on(Streams(self._model, seed, common=self.spec.common_random_numbers))

    def run_on(self, streams: Streams) -> Outcome:
        """Run once on these results."""
        spec, designs = self.spec, len(self._cost)
        column, sign = spec.criteria[0].column, spec.criteria[0].sign
        alive, reps = np.arange(designs), np.zeros(designs, np.int64)
        for rounds_left in range(math.ceil(math.log2(designs)), 0, -1):
            left = spec.reps_budget - int(reps.sum())
            reps[alive] += min(max(left // rounds_left // len(alive), 1), left // len(alive))
            each = reps.item(alive[0])
            totals = [sign * streams.rows(d, 0, each)[:, column].sum() for d in alive.tolist()]
            alive = alive[np.argsort(totals, kind="stable")[: math.ceil(len(alive) / 2)]]
        spent, cost = int(reps.sum()), float(reps @ self._cost)
        turns = (spent,) if self._truth.accepts([alive.tolist()]) else ()
        return Outcome(turns, spent, cost, cost, "budget")


def noisy_list(designs: int, noise: float = 2.0) -> Problem:
    """Means that lie like a standard normal sample, in no order, under this much `noise`."""
    means = np.random.default_rng(0).standard_normal(designs)
    about = f"{designs:,} designs whose noise is {noise:g} times the spread of their means"
    return Problem("noisy-list", about, Normal(means, noise))
