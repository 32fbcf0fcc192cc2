"""What replications cost, and how many more a study's limits allow."""

import numpy as np

from nextrep.selection.estimates import Floats, Ints
from nextrep.specs import StudySpec
from nextrep.studies.tallies import Tallies

# Sums of costs like 0.1 miss their true value by a hair, which must not forfeit a replication.
_COST_SLACK = 1 + 1e-12


class Budget:
    """Reads `max_reps` and `max_cost` against all that has been planned."""

    def __init__(self, spec: StudySpec, tallies: Tallies) -> None:
        self._spec, self._tallies = spec, tallies
        self._given_cost = np.array([design.cost for design in spec.catalog])

    def costs(self) -> Floats:
        """The cost of one replication, by design. One not yet timed is taken to cost the mean."""
        if self._spec.cost == "given":
            return self._given_cost
        seconds, timed = self._tallies.seconds, self._tallies.timed
        cost = np.full(len(timed), seconds.sum() / max(timed.sum(), 1))
        np.divide(seconds, timed, out=cost, where=timed > 0)
        return cost

    def reps_left(self) -> int:
        return self._spec.reps_budget - int(self._tallies.planned.sum())

    def cost_left(self) -> float:
        """What `max_cost` leaves. It is negative if measured costs have risen since the plan."""
        if self._spec.max_cost is None:
            return np.inf
        return self._spec.max_cost * _COST_SLACK - float(self._tallies.planned @ self.costs())

    def allows(self, designs: Ints, reps: Ints) -> bool:
        """Whether the `designs` can have that many more `reps` each."""
        cost = reps @ self.costs()[designs]
        return bool(reps.sum() <= self.reps_left() and cost <= self.cost_left())

    def affordable(self, designs: Ints, increments: Ints) -> Ints:
        """The increments of the `designs`, scaled down to what `max_cost` leaves."""
        if self._spec.max_cost is None:
            return increments
        left, cost = max(self.cost_left(), 0.0), self.costs()[designs]
        if increments @ cost <= left:
            return increments
        scaled: Ints = (increments * (left / (increments @ cost))).astype(np.int64)
        left -= float(scaled @ cost)
        for place in np.flatnonzero(increments > scaled).tolist():
            if cost[place] <= left:
                scaled[place] += 1
                left -= cost[place]
        return scaled
