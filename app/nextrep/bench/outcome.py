"""How one experiment ended."""

from typing import NamedTuple


class MarginOutcome(NamedTuple):
    """The margins that a run ended with, judged against the truth.

    Attributes:
        within: Infinite where the status gives none, which claims nothing and so holds.
        lower_ends_hold: Whether no design is truly less far behind than its interval says.
    """

    within: float
    within_holds: bool
    shortlisted: int
    has_the_best: bool
    lower_ends_hold: bool


class Outcome(NamedTuple):
    """One run of a procedure, judged against the truth.

    Attributes:
        turns: The replications at which the selection turned right, then wrong, and so on.
        reps: Counted replications, which cost `cost`.
        time: On the simulated clock, where a replication takes its cost on average.
        forecasts: For each forecast checked, the replications still to come over those forecast.
        first_reps: Where the study was changed after its end, the replications until then.
        spent_and_sure: Whether a fixed budget ended with an APCS of at least the confidence.
        covered: Whether the interval shown for each selected design holds its true mean; None
            for a procedure that shows none.
        margin: None where the study has no leader to measure the others against.
    """

    turns: tuple[int, ...]
    reps: int
    cost: float
    time: float
    stop_reason: str
    forecasts: tuple[float, ...] = ()
    first_reps: int | None = None
    spent_and_sure: bool = False
    covered: bool | None = None
    margin: MarginOutcome | None = None

    @property
    def correct(self) -> bool:
        """Whether the final selection is right, to within the tolerance."""
        return len(self.turns) % 2 == 1

    @property
    def confidently_wrong(self) -> bool:
        return not self.correct and (self.stop_reason == "confidence" or self.spent_and_sure)
