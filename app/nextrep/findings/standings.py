"""A status read as a league table: the designs in order, and the part that each one plays."""

import json
from enum import StrEnum
from functools import cached_property

from nextrep.findings.figures import Status, tidy
from nextrep.findings.outputs import Design, Output


class Role(StrEnum):
    SELECTED = "selected"
    WORST = "worst"
    DOUBTFUL = "doubtful"
    OTHER = "other"
    INFEASIBLE = "infeasible"
    RETIRED = "retired"
    EXPLORED = "explored"


_LABELS = {Role.INFEASIBLE: "misses a limit", Role.RETIRED: "retired", Role.EXPLORED: "search"}


class Standings:
    """The designs of a status, best first.

    Attributes:
        shortlist: The names of those that may yet be the best, or whose place is open.
        leader: The selected design, where the status says how far the others are behind it.
        running: Those that are neither retired nor a search's.
        tried: Those in the running that have a result.
        explored: Those with a result that only a search has run.
    """

    def __init__(self, status: Status) -> None:
        self.status, self.settings = status, status["settings"]
        self.goal: str = self.settings["goal"]["kind"]
        self.groups: list[list[str]] = status["selection"] or []
        self.outputs = Output.all_of(self.settings)
        self.objectives = [output for output in self.outputs if output.direction]
        self.limits = [output for output in self.outputs if output.limit is not None]
        self.paired: bool = self.settings["common_random_numbers"]
        self.confident: bool = status["stop_reason"] == "confidence"
        self.baseline: str | None = self.settings.get("baseline")
        self.shortlist = set(status.get("shortlist") or ())
        self._group_of = {name: place for place, group in enumerate(self.groups) for name in group}
        self.by_name: dict[str, Design] = {design["name"]: design for design in status["designs"]}
        self.designs: list[Design] = sorted(status["designs"], key=self._standing)
        self.running = [d for d in self.designs if not _is_aside(d)]
        self.tried = [d for d in self.running if d["reps"]]
        self.explored = [d for d in self.designs if d.get("phase") == "search" and d["reps"]]
        self.search: Status | None = status.get("search")
        self.is_searching: bool = status.get("phase") == "search"
        has_margins = self.shortlist and self.designs[0].get("behind")
        self.leader = self.designs[0] if has_margins else None

    @property
    def outputs_by_role(self) -> list[Output]:
        """The objectives, the outputs with a limit, then those that are only recorded."""
        return list(dict.fromkeys([*self.objectives, *self.limits, *self.outputs]))

    @property
    def front_title(self) -> str:
        """What to call the first group. It is not "selected" until the confidence is reached."""
        if not self.confident:
            return "Leading"
        return "First" if self.goal in ("ranking", "ranked_subsets") else "Selected"

    @property
    def doubt_title(self) -> str:
        """What to call the rest of the shortlist."""
        if self.goal not in ("best", "best_feasible"):
            return "in doubt"
        return "not ruled out" if self.confident else "in the running"

    @cached_property
    def varying_params(self) -> list[str]:
        """The params that every design has, and not all alike."""
        first, *rest = [design["params"] for design in self.status["designs"]] or [{}]
        return [
            name
            for name, value in first.items()
            if all(name in params for params in rest)
            and any(params[name] != value for params in rest)
        ]

    def shown(self, name: str) -> str:
        """A design's name as it is shown: tidied, unless that would make it another's."""
        return name if (tidied := tidy(name)) in self.by_name else tidied

    def role(self, design: Design) -> Role:
        group = self._group_of.get(design["name"])
        if design.get("retired"):
            return Role.RETIRED
        if design.get("phase") == "search":
            return Role.EXPLORED
        if group == 0:
            return Role.SELECTED
        if group == 1 and self.goal == "best_and_worst":
            return Role.WORST
        if design["name"] in self.shortlist:
            return Role.DOUBTFUL
        return Role.INFEASIBLE if self.misses_a_limit(design) else Role.OTHER

    def label(self, design: Design) -> str:
        """The design's place in the selection, and whatever else stands out about it."""
        name, role = design["name"], self.role(design)
        if (group := self._group_of.get(name)) is not None:
            is_open = name in self.shortlist and design is not self.leader
            parts = [self._group_label(group), self.doubt_title * is_open]
        else:
            parts = [self.doubt_title if role is Role.DOUBTFUL else _LABELS.get(role, "")]
        return ", ".join(filter(None, (*parts, "baseline" * (name == self.baseline))))

    def _group_label(self, place: int) -> str:
        match self.goal:
            case "ranking" | "ranked_subsets":
                return f"#{place + 1}"
            case "best_and_worst" if place:
                return "worst" if self.confident else "trailing"
            case "best" | "best_feasible" | "best_and_worst":
                return "best" if self.confident else "leading"
            case kind:
                return kind if self.confident else "leading"

    def tier(self, design: Design) -> int:
        """The design's group, counting those left out of the selection as a group too."""
        group = self._group_of.get(design["name"])
        if self.goal == "best_and_worst":
            return 1 if group is None else 2 * group
        return len(self.groups) if group is None else group

    def most_telling(self, count: int | None, among: list[Design] | None = None) -> list[Design]:
        """At most `count` designs, in order.

        The selection, the baseline and the closest calls are kept first, then the shortlist.
        """
        designs = self.designs if among is None else among
        if count is None or len(designs) <= count:
            return designs
        # A long selection is cut short, so that it cannot crowd out the other groups.
        ends = self.groups if self.goal == "best_and_worst" else self.groups[:1]
        first = {self.baseline}.union(*(group[: max(count // 4, 1)] for group in ends))
        calls = {name for claim in self.status["bottlenecks"] for name in claim["designs"]}
        calls = set() if self.leader else calls & self.shortlist

        def urgency(place: int) -> tuple[bool, ...]:
            name = designs[place]["name"]
            return name not in first, name not in calls, name not in self.shortlist

        return [designs[at] for at in sorted(sorted(range(len(designs)), key=urgency)[:count])]

    def misses_a_limit(self, design: Design) -> bool:
        return bool(design["reps"]) and any(
            output.sign * (output.estimate(design) - output.limit) > 0 for output in self.limits
        )

    def _standing(self, design: Design) -> tuple[float, ...]:
        aside = _is_aside(design)
        if not design["reps"]:
            return aside, 1, self.tier(design), -design["pending"]
        objective = self.objectives[0]
        score = objective.sign * objective.estimate(design)
        # A design that the verdict does not cover stands below all that it does.
        is_apart = design.get("behind") is None
        return aside, 0, self.tier(design), self.misses_a_limit(design), is_apart, score


def _is_aside(design: Design) -> bool:
    return bool(design.get("retired")) or design.get("phase") == "search"


def param_text(value: object) -> str:
    """A param's value as a study file would spell it."""
    return value if isinstance(value, str) else tidy(json.dumps(value, ensure_ascii=False))
