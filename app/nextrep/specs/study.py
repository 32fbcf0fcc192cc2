"""A study's specification: everything that the user decides."""

import secrets
from collections.abc import Mapping, Sized
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, StrictBool, model_validator

from nextrep.errors import invalid
from nextrep.phrases import listed, unknown
from nextrep.selection.estimates import Floats
from nextrep.selection.goals import Shape
from nextrep.selection.judge import Method, Stop
from nextrep.selection.rules import RULES, Rounds, Rule
from nextrep.specs.choices import GoalEntry, GoalSpec, RuleEntry, RuleSpec
from nextrep.specs.designs import (
    MAX_DESIGNS,
    Candidate,
    DesignEntry,
    Name,
    from_grid,
    from_list,
    refuse_repeats,
)
from nextrep.specs.documents import Count, InputModel, Number, parse
from nextrep.specs.outputs import Direction, OutputSpec, Tolerance
from nextrep.specs.priors import in_neutral_order
from nextrep.specs.values import Row, parse_values, refuse_second_values

MAX_OUTPUTS = 32
DEFAULT_REPS_PER_DESIGN = 10_000
DEFAULT_RAREST_EVENT = 100

Confidence = Annotated[float, Field(strict=True, gt=0, lt=1)]
Cost = Annotated[Number, Field(gt=0)]
Rarity = Annotated[Count, Field(le=10**12)]
Seconds = Annotated[float, Field(strict=True, gt=0, le=1e9)]


class StudySpec(InputModel):
    """What to compare, what to ask, how sure to be and what it may cost."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "reorder policy",
                    "designs": [
                        {"name": "lean", "params": {"s": 20, "S": 60}},
                        {"name": "safe", "params": {"s": 40, "S": 70}},
                    ],
                    "direction": "min",
                    "confidence": 0.99,
                }
            ]
        }
    )

    name: Name = Field(default_factory=lambda: f"study-{secrets.token_hex(3)}")
    """A label."""
    designs: Annotated[list[DesignEntry], Field(min_length=2, max_length=MAX_DESIGNS)] | None = None
    grid: dict[Name, list[Any]] | None = None
    """Instead of `designs`: every combination of each param's values."""
    direction: Direction | None = None
    """Which way the single output is better."""
    outputs: Annotated[list[OutputSpec], Field(min_length=1, max_length=MAX_OUTPUTS)] | None = None
    """Instead of `direction`: named outputs."""
    goal: GoalEntry = GoalSpec()
    rule: RuleEntry = RuleSpec()
    confidence: Confidence = 0.99
    tolerance: Tolerance = 0.0
    """A difference too small to matter, in the units of the outputs with a direction."""
    stop: Stop | None = None
    """By default `apcs`, or `guaranteed` where there is a tolerance."""
    rarest_event: Rarity | None = None
    """N: heed a loss that strikes a selected design once in N replications; 1 turns this off.

    By default 100 under `guaranteed`, as far as the budget and the deadline allow.
    """
    variance_guard: StrictBool = True
    """False gives the papers' literal APCS."""
    common_random_numbers: StrictBool = False
    """Give replication r the same seed in every design, and compare designs in pairs."""
    initial_reps: Annotated[Count, Field(ge=2, le=10**9)] = 10
    step_reps: Annotated[Count, Field(le=10**6)] | None = None
    """By default the largest of 20, half the designs and 2% of the replications so far."""
    max_reps: Count | None = None
    """By default 10,000 a design."""
    max_cost: Cost | None = None
    deadline_seconds: Seconds | None = None
    """From creation, pauses included."""
    prior_results: dict[str, list[Any]] | None = None
    """Results by design name, which become its first replications."""
    cost: Literal["given", "measured"] = "given"
    """With `measured`, a design's cost is the mean of the seconds reported for it."""
    lease_seconds: Seconds = 300.0
    seed: Annotated[int, Field(strict=True, gt=-(2**63), lt=2**63)] = Field(
        default_factory=lambda: secrets.randbits(31)
    )
    """Decides every replication's seed."""

    @model_validator(mode="before")
    @classmethod
    def _null_is_the_default(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {k: v for k, v in data.items() if v is not None or k not in cls.model_fields}

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if (self.designs is None) == (self.grid is None):
            raise invalid("designs", "give either `designs` or a `grid`")
        if (self.direction is None) == (self.outputs is None):
            raise invalid("direction", "give either a `direction` (min or max) or `outputs`")
        refuse_repeats("outputs", self.output_names or ())
        self._check_goal_and_rule()
        self._check_budget()
        return self

    def _check_goal_and_rule(self) -> None:
        kind = self.goal.kind
        if kind not in self.allocator.goals:
            fitting = [name for name, rule in RULES.items() if kind in rule.goals]
            raise invalid(
                "rule",
                f"`{self.rule.name}` cannot serve `{kind}`; use one of {listed(fitting, 40)}",
            )
        if misfit := self.method.goal.misfit(self.method.shape):
            raise invalid("goal", misfit + (" (the rule's `subset`)" if self.rounds else ""))

    def _check_budget(self) -> None:
        """Refuse a budget that cannot pay for the prior results and the initial replications."""
        prior = [len(self.prior_rows.get(index, ())) for index in range(len(self.catalog))]
        top_up = [max(self.initial_reps - count, 0) for count in prior]
        what = f"{self.designs_in_play:,} designs × {self.initial_reps:,} `initial_reps`"
        what += ", with the prior results" if self.prior_rows else ""

        def start(cost: list[float]) -> float:
            dearest = sorted((c * n for c, n in zip(cost, top_up, strict=True)), reverse=True)
            spent = sum(c * n for c, n in zip(cost, prior, strict=True))
            return spent + sum(dearest[: self.designs_in_play])

        if self.reps_budget < (needed := start([1] * len(prior))):
            raise invalid(
                "max_reps", f"is {self.reps_budget:,}, but needs {needed:,.0f} for {what}"
            )
        if self.max_cost is not None and self.cost == "given":
            needed = start([design.cost for design in self.catalog])
            if self.max_cost < needed * (1 - 1e-12):
                raise invalid("max_cost", f"is {self.max_cost:g}, but needs {needed:g} for {what}")

    @cached_property
    def catalog(self) -> list[Candidate]:
        """The designs in order, with a grid expanded."""
        if self.designs is None:
            return from_grid(self.grid or {})
        return from_list(self.designs)

    @cached_property
    def design_index(self) -> dict[str, int]:
        """Each design's place in `catalog`, by name."""
        return {design.name: index for index, design in enumerate(self.catalog)}

    @cached_property
    def output_names(self) -> tuple[str, ...] | None:
        """None for a study with a single `direction`."""
        return None if self.outputs is None else tuple(output.name for output in self.outputs)

    @cached_property
    def measures(self) -> list[OutputSpec]:
        """The outputs, with a single `direction` as one called "value"."""
        return self.outputs or [OutputSpec(name="value", direction=self.direction)]

    @cached_property
    def tolerances(self) -> list[float]:
        """By output. The study's own is in the units of its objectives, so no limit takes it."""
        return [
            (self.tolerance if o.limit is None else 0.0) if o.tolerance is None else o.tolerance
            for o in self.measures
        ]

    @cached_property
    def exact_outputs(self) -> dict[int, str]:
        """The names of the outputs that are marked exact, by their place."""
        return {index: o.name for index, o in enumerate(self.measures) if o.exact}

    @cached_property
    def prior_rows(self) -> dict[int, list[Row]]:
        """The prior results by design index."""
        if self.prior_results and self.common_random_numbers:
            raise invalid(
                "prior_results", "have no seeds, so cannot be used with `common_random_numbers`"
            )
        rows = {}
        for name, values in (self.prior_results or {}).items():
            field = f"prior_results.{name}"
            if name not in self.design_index:
                raise invalid(field, unknown("design", name, self.design_index))
            rows[self.design_index[name]] = found = parse_values(values, self.output_names, field)
            refuse_second_values(found, None, self.exact_outputs, field)
        return rows

    @cached_property
    def prior_values(self) -> dict[int, Floats]:
        """The prior results by design index, in the order in which they are judged."""
        return {
            design: in_neutral_order(self.catalog[design].name, np.array(rows))
            for design, rows in self.prior_rows.items()
            if rows
        }

    @cached_property
    def allocator(self) -> Rule:
        return self.rule.build()

    @cached_property
    def rounds(self) -> Rounds | None:
        return self.allocator.sampling(len(self.catalog))

    @cached_property
    def designs_in_play(self) -> int:
        """k: all the designs, or the subset of a rule that works in rounds."""
        return (
            len(self.catalog) if self.rounds is None else min(self.rounds.subset, len(self.catalog))
        )

    @cached_property
    def reps_budget(self) -> int:
        return self.max_reps or DEFAULT_REPS_PER_DESIGN * self.designs_in_play

    @cached_property
    def method(self) -> Method:
        limits = sum(output.limit is not None for output in self.measures)
        stop = self.stop or ("guaranteed" if any(self.tolerances) else "apcs")
        return Method(
            goal=self.goal.build(),
            shape=Shape(self.designs_in_play, len(self.measures) - limits, limits),
            stop=stop,
            confidence=self.confidence,
            variance_guard=self.variance_guard,
            common_random_numbers=self.common_random_numbers,
            rarest_event=self.rarest_event or self._default_rarest_event(stop),
        )

    def _default_rarest_event(self, stop: Stop) -> int:
        return DEFAULT_RAREST_EVENT if stop == "guaranteed" else 1

    def step_after(self, total_reps: int) -> int:
        """Δ, the size of the step that follows `total_reps` counted replications."""
        return self.step_reps or max(20, self.designs_in_play // 2, total_reps // 50)

    def amended(self, patch: "SpecPatch") -> Self:
        changed = self.model_dump(mode="json") | patch.model_dump(exclude_unset=True)
        return parse(type(self), changed)


class FirstEditionSpec(StudySpec):
    """A study that was created in format 0001, and keeps the meaning that its fields had there.

    Its tolerance applies to its limits too, and it waits for rare events only if told to.
    """

    @classmethod
    def of(cls, spec: StudySpec) -> Self:
        return spec if isinstance(spec, cls) else parse(cls, spec.model_dump(mode="json"))

    @cached_property
    def tolerances(self) -> list[float]:
        return [self.tolerance if o.tolerance is None else o.tolerance for o in self.measures]

    def _default_rarest_event(self, stop: Stop) -> int:
        return 1


class SpecPatch(InputModel):
    """What may change in a study that has begun. Null puts a field back to its default."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"max_reps": 50_000}]})

    confidence: Confidence | None = None
    tolerance: Tolerance | None = None
    rarest_event: Rarity | None = None
    max_reps: Count | None = None
    max_cost: Cost | None = None
    deadline_seconds: Seconds | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.model_fields_set:
            raise invalid("", f"give one or more of {listed(list(type(self).model_fields))}")
        return self


def parse_spec(document: object) -> StudySpec:
    """Read a study, drawing its seed and name if it has none, or raise `InvalidInputError`."""
    designs = document.get("designs") if isinstance(document, Mapping) else None
    if isinstance(designs, Sized) and len(designs) > MAX_DESIGNS:  # Before reading any of them.
        raise invalid("designs", f"has {len(designs):,} entries; the limit is {MAX_DESIGNS:,}")
    return parse(StudySpec, document)


def parse_patch(document: object) -> SpecPatch:
    """Read changes to a study, or raise `InvalidInputError`."""
    return parse(SpecPatch, document)
