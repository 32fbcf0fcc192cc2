"""The few numbers that say where a study stands."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from nextrep.studies.blame import Standings, no_standings
from nextrep.studies.hangs import Watch, no_watch
from nextrep.studies.provenance import Provenance
from nextrep.studies.repeats import Repeats

State: TypeAlias = Literal["running", "paused", "finished"]
StopReason: TypeAlias = Literal["confidence", "budget", "deadline", "tie", "cancelled"]

#: Studies of edition 1 keep the meaning that `FirstEditionSpec` gives them.
EDITION = 2

# The pace is smoothed over about this many tests.
_PACE_MEMORY = 5


@dataclass
class Progress:
    """Saved whole after every action, so it stays small.

    Attributes:
        edition: The `EDITION` in which the study was created. Format 0001 did not store it.
        error: The failure that paused the study.
        failures: The design, first replication and length of each failed lease that still matters.
        leases: How many have been issued.
        crowd: The most answers that have been out at once: about the number of workers.
        turn: The designs of a step take turns to be leased, and this one is next.
        awaits_reach: The last test would have ended the study, but for the rare events heeded.
        next_test: The stop is tested again at this many counted replications.
        stopgap: Leases beyond the initial replications that came in while some of those had not.
        round: The number of the subset in play, for a rule that works in rounds.
        round_steps: Tests made on that subset.
        mark: The time and the counted replications from which the pace is being measured.
        pace: Recent seconds, and the replications counted in them.
        simulator: What produced the results, once a worker has said.
        awaits_mending: A failure paused the study, and it has had no result since it was resumed.
        standings: Which workers have lately succeeded or failed.
        watch: Which leases have been out for long.
        repeats: Values that look copied, as of the last look.
        next_repeats_look: They are looked for again at this many counted replications.
    """

    created_at: float
    edition: int = 1
    state: State = "running"
    stop_reason: StopReason | None = None
    finished_at: float | None = None
    error: str | None = None
    failures: list[list[int]] = field(default_factory=list)
    leases: int = 0
    crowd: int = 0
    turn: int = 0
    awaits_reach: bool = False
    next_test: int = 0
    stopgap: int = 0
    round: int = 1
    round_steps: int = 0
    mark: list[float] | None = None
    pace: list[float] = field(default_factory=lambda: [0.0, 0.0])
    simulator: Provenance | None = None
    awaits_mending: bool = False
    standings: Standings = field(default_factory=no_standings)
    watch: Watch = field(default_factory=no_watch)
    repeats: Repeats | None = None
    next_repeats_look: int = 0

    def clock(self, now: float, total_reps: int) -> None:
        """Fold the time since the last mark into the pace."""
        if self.mark is not None:
            keep = 1 - 1 / _PACE_MEMORY
            seconds, reps = max(now - self.mark[0], 0.0), total_reps - self.mark[1]
            self.pace = [keep * self.pace[0] + seconds, keep * self.pace[1] + reps]
            self.mark = [now, total_reps]

    @property
    def seconds_per_rep(self) -> float | None:
        """Of wall-clock time, over all the workers."""
        return self.pace[0] / self.pace[1] if self.pace[1] else None
