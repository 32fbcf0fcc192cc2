"""A study's outputs as the status gives them: what each is for, and its figures in words."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from nextrep.findings.figures import Status, exact_percent, rounded, with_error, with_unit

Design = Mapping[str, Any]


class Output(NamedTuple):
    """One output of a study. The single output of a study with a `direction` has no name."""

    name: str | None
    direction: str | None
    at_least: float | None = None
    at_most: float | None = None
    tolerance: float | str | None = None
    exact: bool = False
    share: float | None = None
    of: str | None = None
    unit: str | None = None

    @classmethod
    def all_of(cls, settings: Status) -> list[Self]:
        """Each with the tolerance that applies to it. Keys that only a newer server knows go."""
        single = {"name": None, "direction": settings["direction"]}
        entries = settings["outputs"] or [single]
        usual = {"unit": settings.get("unit")} if len(entries) == 1 else {}
        outputs = []
        for entry in entries:
            given = {key: entry[key] for key in cls._fields if entry.get(key) is not None}
            inherited = {"tolerance": settings["tolerance"]} if entry["direction"] else {}
            fields: dict[str, Any] = {"name": None, "direction": None} | usual | inherited | given
            outputs.append(cls(**fields))
        return outputs

    @property
    def label(self) -> str:
        return self.name or "Mean"

    @property
    def heading(self) -> str:
        """The label with what its figures are in."""
        unit = "% of runs" if self.share else self.unit
        return f"{self.label}, {unit}" if unit else self.label

    @property
    def bound(self) -> float | None:
        """The limit as it was given: on the mean or, with a `share`, on single results."""
        return self.at_most if self.at_least is None else self.at_least

    @property
    def limit(self) -> float | None:
        """The limit on the `estimate`."""
        return 100 * self.share if self.share else self.bound

    @property
    def sign(self) -> int:
        """What turns the estimate into one where smaller is better."""
        return -1 if self.direction == "max" or self.at_least is not None or self.share else 1

    @property
    def aim(self) -> str:
        if self.direction:
            return "lower is better" if self.direction == "min" else "higher is better"
        if self.bound is None:
            return "recorded, but not judged"
        side = "at most" if self.at_least is None else "at least"
        share = f" in {exact_percent(self.share)} of runs" if self.share else ""
        return f"{side} {with_unit(f'{self.bound:.10g}', self.unit)}{share}"

    @property
    def tolerance_text(self) -> str:
        """Empty if there is none."""
        if not self.tolerance:
            return ""
        if isinstance(self.tolerance, str):
            return self.tolerance
        if self.share:
            return f"{exact_percent(self.tolerance)} of runs"
        return with_unit(f"{self.tolerance:,.10g}", self.unit)

    def tolerance_at(self, mean: float) -> float:
        """In the output's units, where the better design has this mean."""
        if isinstance(self.tolerance, str):
            return abs(mean) * float(self.tolerance.removesuffix("%")) / 100
        return self.tolerance or 0.0

    def read(self, design: Design, field: str) -> Any:
        """The design's `mean`, `std`, `interval` or `paired_mean`. A share is given in percent."""
        value = design[field]
        if value is None or self.name is None:
            return value
        value = value[self.name]
        if not self.share:
            return value
        if field == "interval":
            return [100 * min(max(end, 0), 1) for end in value]
        return 100 * value

    def estimate(self, design: Design) -> Any:
        """The figure that designs are compared by, or None before the design's first result.

        Under common random numbers plain means are not comparable, since designs with different
        numbers of replications have met different luck.
        """
        return self.read(design, "mean" if design["paired_mean"] is None else "paired_mean")

    def describe(self, design: Design) -> str:
        """The mean with its interval. A search gives a design too few results for one."""
        if design.get("phase") == "search" and (mean := self.read(design, "mean")) is not None:
            return rounded(mean, abs(mean) / 100)
        return with_error(self.read(design, "mean"), self.read(design, "interval"))
