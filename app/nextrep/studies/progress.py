"""The few numbers that say where a study stands. They are saved whole after every action."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias

from nextrep.studies.changing import Change
from nextrep.studies.oversight.blame import WorkerRecords, no_records
from nextrep.studies.oversight.hangs import Watch, no_watch
from nextrep.studies.oversight.provenance import Provenance
from nextrep.studies.oversight.repeats import Repeats

State: TypeAlias = Literal["running", "paused", "finished"]
StopReason: TypeAlias = Literal["confidence", "budget", "deadline", "tie", "cancelled"]

#: Studies of edition 1 keep the meaning that `FirstEditionSpec` gives them.
EDITION = 2

# The pace is smoothed over about this many tests.
_PACE_MEMORY = 5


@dataclass
class LeasingState:
    """The part of the progress that the `Ledger` changes.

    Attributes:
        leases: How many have been issued.
        most_workers: The most answers to an ask that have been out at once.
        turn: The designs of a step take turns to be leased, and this one is next.
    """

    leases: int = 0
    most_workers: int = 0
    turn: int = 0


@dataclass
class OversightState:
    """The part of the progress that the `Overseer` changes.

    Attributes:
        simulator: What produced the results, once a worker has said.
        awaits_mending: A failure paused the study, and it has had no result since it was resumed.
        records: Which workers have lately succeeded or failed.
        watch: Which leases have been out for long.
        repeats: Values that look copied, as of the last look.
        next_repeats_look: They are looked for again at this many counted replications.
    """

    simulator: Provenance | None = None
    awaits_mending: bool = False
    records: WorkerRecords = field(default_factory=no_records)
    watch: Watch = field(default_factory=no_watch)
    repeats: Repeats | None = None
    next_repeats_look: int = 0


@dataclass
class Progress:
    """Where a study stands. Only the `Study` changes it, but for the last three parts.

    Attributes:
        edition: The `EDITION` in which the study was created.
        error: The failure that paused the study.
        failures: The design, first replication and length of each failed lease that still matters.
        awaits_reach: The last test would have ended the study, but for the rare events heeded.
        next_test: The stop is tested again at this many counted replications.
        leases_ahead: While some initial replications are still out, idle workers are given later
            ones. This counts those leases, so that their number can be bounded.
        pace_start: The time and the counted replications from which the pace is being measured.
        pace: Recent seconds, and the replications counted in them.
        first_designs: How many designs the study began with, on which their seeds depend.
        has_retired: Whether a design has ever been retired since the study began.
        changes: The latest changes to the designs or the question, oldest first.
        unnamed_keys: Some keys that results have held, and that are no outputs of the study.
        source: Whatever the study's `DesignSource` keeps.
    """

    created_at: float
    edition: int = EDITION
    state: State = "running"
    stop_reason: StopReason | None = None
    finished_at: float | None = None
    error: str | None = None
    failures: list[list[int]] = field(default_factory=list)
    awaits_reach: bool = False
    next_test: int = 0
    leases_ahead: int = 0
    pace_start: list[float] | None = None
    pace: list[float] = field(default_factory=lambda: [0.0, 0.0])
    first_designs: int | None = None
    has_retired: bool = False
    changes: list[Change] = field(default_factory=list)
    unnamed_keys: list[str] = field(default_factory=list)
    leasing: LeasingState = field(default_factory=LeasingState)
    oversight: OversightState = field(default_factory=OversightState)
    source: dict[str, Any] = field(default_factory=dict)

    def dump(self) -> dict[str, Any]:
        parts = {"leasing": vars(self.leasing), "oversight": vars(self.oversight)}
        return vars(self) | {name: dict(part) for name, part in parts.items()}

    @classmethod
    def load(cls, saved: Mapping[str, Any]) -> Self:
        fields = dict(saved) if "edition" in saved else _from_first_format(saved)
        fields["leasing"] = LeasingState(**fields["leasing"])
        fields["oversight"] = OversightState(**fields["oversight"])
        return cls(**fields)

    def update_pace(self, now: float, total_reps: int) -> None:
        """Fold the time since `pace_start` into the pace, and start measuring afresh."""
        if self.pace_start is not None:
            keep, (since, reps_then) = 1 - 1 / _PACE_MEMORY, self.pace_start
            seconds, reps = self.pace
            self.pace = [keep * seconds + max(now - since, 0), keep * reps + total_reps - reps_then]
            self.pace_start = [now, total_reps]

    @property
    def seconds_per_rep(self) -> float | None:
        """The recent wall-clock time of a replication, over all the workers."""
        seconds, reps = self.pace
        return seconds / reps if reps else None


def _from_first_format(saved: Mapping[str, Any]) -> dict[str, Any]:
    """Format 0001 kept everything on one level, and had other names for some of it."""
    fields = {**saved, "edition": 1, "oversight": {}}
    fields["leases_ahead"], fields["pace_start"] = fields.pop("stopgap"), fields.pop("mark")
    fields["leasing"] = {"leases": fields.pop("leases"), "most_workers": fields.pop("crowd")}
    fields["source"] = {name: fields.pop(name) for name in ("round", "round_steps")}
    return fields
