"""How many replications to ask for at a time."""

from collections.abc import Sequence

from nextrep.workers.jobs import Failure, Outcome

# Long enough to hide a few milliseconds of overhead; short enough that no slot waits on another.
JOB_SECONDS = 0.2
MOST_REPS = 10_000


class Pace:
    """Sizes jobs so that cheap replications are batched and slow ones go out one at a time.

    A `batch` fixes the size instead, for a simulator whose time goes into starting.
    """

    def __init__(self, batch: int | None = None) -> None:
        self._batch = batch
        self._rep_seconds = 0.0
        self._designs_met: set[str] = set()
        self._has_deadline = self._has_gone_round = False
        self.reps = batch or 1

    def mind_deadline(self, design: str) -> None:
        """Note a lease of a study with a deadline, at which a job that is still running is lost.

        Jobs then stay single until each design has had a turn, and fit the slowest ever met.
        """
        self._has_deadline = True
        self._has_gone_round |= design in self._designs_met
        self._designs_met.add(design)

    def observe(self, outcomes: Sequence[Outcome]) -> None:
        """Learn from a finished job."""
        slowest = 0.0
        for outcome in outcomes:
            if isinstance(outcome, Failure):
                # One at a time, so that the replication at fault fails alone.
                self.reps = 1
                return
            slowest = max(slowest, sum(outcome.seconds) / len(outcome.seconds))
        # Designs differ in speed, so a slow one is believed at once and forgotten gradually.
        remembered = self._rep_seconds if self._has_deadline else self._rep_seconds / 2
        self._rep_seconds = max(slowest, remembered, JOB_SECONDS / MOST_REPS)
        fitting = max(1, int(JOB_SECONDS / self._rep_seconds))
        if self._has_deadline and not self._has_gone_round:
            fitting = 1
        self.reps = self._batch or min(fitting, 2 * self.reps)
