"""The figures that many runs of an experiment give, with their sampling error."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from nextrep.bench.outcome import MarginOutcome, Outcome

_Z = 1.959964  # Intervals cover 95%.


class Share(NamedTuple):
    """`hits` out of `runs`."""

    hits: int
    runs: int

    @property
    def value(self) -> float:
        return self.hits / self.runs

    @property
    def interval(self) -> tuple[float, float]:
        """At 95%, by Wilson's (1927) score method, which stays sound next to 0 and 1."""
        centre = self.hits + _Z**2 / 2
        radius = _Z * math.sqrt(self.hits * (1 - self.value) + _Z**2 / 4)
        low, high = ((centre + sign * radius) / (self.runs + _Z**2) for sign in (-1, 1))
        return max(low, 0.0), min(high, 1.0)


class Mean(NamedTuple):
    """A mean over the runs, and its standard error."""

    value: float
    error: float

    @classmethod
    def of(cls, values: Sequence[float]) -> Self:
        variance = np.var(values, ddof=min(1, len(values) - 1))
        return cls(float(np.mean(values)), math.sqrt(variance / len(values)))


@dataclass(frozen=True)
class Results:
    """The outcomes of an experiment's runs, in order."""

    outcomes: Sequence[Outcome]

    @property
    def correct(self) -> Share:
        """The runs whose final selection is right, to within the tolerance."""
        return Share(sum(outcome.correct for outcome in self.outcomes), len(self.outcomes))

    @property
    def confidently_wrong(self) -> Share:
        """The runs that claimed their confidence for a wrong selection."""
        wrong = (outcome.confidently_wrong for outcome in self.outcomes)
        return Share(sum(wrong), len(self.outcomes))

    @property
    def covered(self) -> Share | None:
        """The runs in which the selected designs' intervals hold their true means."""
        known = [outcome.covered for outcome in self.outcomes if outcome.covered is not None]
        return Share(sum(known), len(known)) if known else None

    @property
    def margins(self) -> list[MarginOutcome]:
        return [outcome.margin for outcome in self.outcomes if outcome.margin is not None]

    @property
    def reps(self) -> Mean:
        return Mean.of([outcome.reps for outcome in self.outcomes])

    @property
    def median_reps_after_change(self) -> float | None:
        """What a change after the first end took; None if there was none."""
        more = [run.reps - run.first_reps for run in self.outcomes if run.first_reps is not None]
        return float(np.median(more)) if more else None

    @property
    def cost(self) -> Mean:
        return Mean.of([outcome.cost for outcome in self.outcomes])

    @property
    def time(self) -> Mean:
        return Mean.of([outcome.time for outcome in self.outcomes])

    @property
    def stop_reasons(self) -> Counter[str]:
        return Counter(outcome.stop_reason for outcome in self.outcomes)

    def correct_at(self, budget: int) -> Share:
        """P(CS) had `max_reps` been `budget`: the runs right at their last test within it."""
        turns = (sum(turn <= budget for turn in outcome.turns) for outcome in self.outcomes)
        return Share(sum(count % 2 for count in turns), len(self.outcomes))

    def budget_for(self, share: float) -> int | None:
        """The least budget at which P(CS) reaches `share`; None if it never does."""
        changes: Counter[int] = Counter()
        for outcome in self.outcomes:
            changes.update(outcome.turns[::2])
            changes.subtract(outcome.turns[1::2])
        right = 0
        for budget in sorted(changes):
            right += changes[budget]
            if right / len(self.outcomes) >= share:
                return budget
        return None

    def forecast_quantiles(self, shares: Sequence[float]) -> list[float] | None:
        """Of the replications still to come over those forecast; None if none was noted."""
        ratios = [ratio for outcome in self.outcomes for ratio in outcome.forecasts]
        return np.quantile(ratios, shares).tolist() if ratios else None
