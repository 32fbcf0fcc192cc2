"""A status read as a league table: the designs in order, and the part that each one plays."""

import json
from collections.abc import Mapping
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

from nextrep.findings.figures import Status, group_label, half_width, rounded, with_error

Design = Mapping[str, Any]

# The share of its half width by which an interval may be off centre and still be written with ±.
_OFF_CENTRE = 0.05


class Role(StrEnum):
    SELECTED = "selected"
    WORST = "worst"
    DOUBTFUL = "doubtful"
    OTHER = "other"
    INFEASIBLE = "infeasible"


class Output(NamedTuple):
    """One output of a study. The single output of a study with a `direction` has no name."""

    name: str | None
    direction: str | None
    at_least: float | None = None
    at_most: float | None = None
    tolerance: float | None = None
    exact: bool = False

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> Self:
        """From a status's `outputs`. A newer server may send keys that this copy does not know."""
        return cls(**{key: entry[key] for key in cls._fields if key in entry})

    @property
    def label(self) -> str:
        return self.name or "Mean"

    @property
    def limit(self) -> float | None:
        return self.at_most if self.at_least is None else self.at_least

    @property
    def sign(self) -> int:
        """What turns the output into one where smaller is better."""
        return -1 if self.direction == "max" or self.at_least is not None else 1

    @property
    def aim(self) -> str:
        side = self.sign > 0
        if self.limit is None:
            return "lower is better" if side else "higher is better"
        return f"{'at most' if side else 'at least'} {self.limit:.10g}"

    def read(self, design: Design, field: str) -> Any:
        """The design's `mean`, `std`, `interval` or `paired_mean` on this output."""
        value = design[field]
        return value if value is None or self.name is None else value[self.name]

    def estimate(self, design: Design) -> Any:
        """The figure that designs are compared by, or None before the design's first result.

        Under common random numbers plain means are not comparable, since designs with different
        numbers of replications have met different luck.
        """
        return self.read(design, "mean" if design["paired_mean"] is None else "paired_mean")

    def describe(self, design: Design) -> str:
        """The mean and its error, or the ends of its interval where ± would misplace them."""
        mean, interval = self.read(design, "mean"), self.read(design, "interval")
        error = half_width(interval)
        if not error or abs(interval[0] + error - mean) <= _OFF_CENTRE * error:
            return with_error(mean, interval)
        low, high = (rounded(end, error) for end in interval)
        return f"{rounded(mean, error)} ({low} to {high})"


class Standings:
    """The designs of a status, best first."""

    def __init__(self, status: Status) -> None:
        self.status, self.settings = status, status["settings"]
        self.goal: str = self.settings["goal"]["kind"]
        self.groups: list[list[str]] = status["selection"] or []
        self.outputs = [Output.of(entry) for entry in self.settings["outputs"] or ()] or [
            Output(None, self.settings["direction"])
        ]
        self.objectives = [output for output in self.outputs if output.direction]
        self.limits = [output for output in self.outputs if output.limit is not None]
        self.paired: bool = self.settings["common_random_numbers"]
        self.confident: bool = status["stop_reason"] == "confidence"
        self._group_of = {name: place for place, group in enumerate(self.groups) for name in group}
        self.designs: list[Design] = sorted(status["designs"], key=self._standing)
        self.tried = [design for design in self.designs if design["reps"]]

    @property
    def front_title(self) -> str:
        """What to call the first group. It is not "selected" until the confidence is reached."""
        if not self.confident:
            return "Leading"
        return "First" if self.goal in ("ranking", "ranked_subsets") else "Selected"

    @cached_property
    def doubtful(self) -> set[str]:
        """The designs of those claims that take more than their share of the doubt allowed."""
        claims = [] if self.confident else self.status["bottlenecks"]
        share = (1 - self.settings["confidence"]) / max(len(claims), 1)
        return {name for claim in claims if claim["doubt"] > share for name in claim["designs"]}

    @cached_property
    def varying_params(self) -> list[str]:
        """The params that every design has, and not all alike."""
        first, *rest = (design["params"] for design in self.status["designs"])
        return [
            name
            for name, value in first.items()
            if all(name in params for params in rest)
            and any(params[name] != value for params in rest)
        ]

    def role(self, design: Design) -> Role:
        group = self._group_of.get(design["name"])
        if group == 0:
            return Role.SELECTED
        if group == 1 and self.goal == "best_and_worst":
            return Role.WORST
        if design["name"] in self.doubtful:
            return Role.DOUBTFUL
        return Role.INFEASIBLE if self._misses_a_limit(design) else Role.OTHER

    def label(self, design: Design) -> str:
        """The design's group in the selection, or else what stands out about it."""
        if (group := self._group_of.get(design["name"])) is not None:
            return group_label(self.status, group)
        return {Role.DOUBTFUL: "in doubt", Role.INFEASIBLE: "misses a limit"}.get(
            self.role(design), ""
        )

    def tier(self, design: Design) -> int:
        """The design's group, counting those left out of the selection as a group too."""
        group = self._group_of.get(design["name"])
        if self.goal == "best_and_worst":
            return 1 if group is None else 2 * group
        return len(self.groups) if group is None else group

    def most_telling(self, count: int) -> list[Design]:
        """At most `count` designs, in order: those in doubt, the selection, then the next best."""
        if len(self.designs) <= count:
            return self.designs
        # A long selection is cut short, so that it cannot crowd out the other groups.
        ends = self.groups if self.goal == "best_and_worst" else self.groups[:1]
        first = self.doubtful.union(*(group[: count // 3] for group in ends))
        places = sorted(
            range(len(self.designs)), key=lambda place: self.designs[place]["name"] not in first
        )
        return [self.designs[place] for place in sorted(places[:count])]

    def _misses_a_limit(self, design: Design) -> bool:
        return bool(design["reps"]) and any(
            output.sign * (output.estimate(design) - output.limit) > 0 for output in self.limits
        )

    def _standing(self, design: Design) -> tuple[float, ...]:
        if not design["reps"]:
            return 1, -design["pending"]
        objective = self.objectives[0]
        score = objective.sign * objective.estimate(design)
        return 0, self.tier(design), self._misses_a_limit(design), score


def param_text(value: object) -> str:
    """A param's value as a study file would spell it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
