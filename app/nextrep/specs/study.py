"""A study's specification: everything that the user decides."""

import secrets
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, StrictBool, model_validator
from pydantic.json_schema import SkipJsonSchema

from nextrep.errors import invalid
from nextrep.phrases import listed
from nextrep.selection.estimates import Floats
from nextrep.selection.goals import Shape
from nextrep.selection.judge import Method, Stop
from nextrep.selection.rules import RULES, Rounds, Rule
from nextrep.selection.snapshot import USUAL_INITIAL_REPS
from nextrep.specs.choices import GoalEntry, GoalSpec, RuleEntry, RuleSpec
from nextrep.specs.designs import (
    MAX_DESIGNS,
    Candidate,
    DesignEntry,
    FoundDesign,
    Name,
    from_list,
    no_such_design,
)
from nextrep.specs.documents import Count, InputModel, Number, parse
from nextrep.specs.first_reps import default_initial_reps
from nextrep.specs.limits import check_priors, long_priors, within_limits
from nextrep.specs.outputs import Criterion, Direction, Measuring, OutputSpec, Tolerance, Unit
from nextrep.specs.priors import in_neutral_order
from nextrep.specs.space import MOST_LISTED, Space, space_of
from nextrep.specs.values import Row, parse_values, refuse_second_values
from nextrep.specs.where import MAX_CONDITIONS, MAX_LENGTH

if TYPE_CHECKING:
    from nextrep.specs.changes import SpecPatch

MAX_OUTPUTS = 32
DEFAULT_REPS_PER_DESIGN = 10_000
DEFAULT_RAREST_EVENT = 100
#: The most designs that enter a search's race at once.
MOST_FINALISTS = 40
_FEWEST_SEARCH_REPS = 20
_SEARCHED_GOALS = ("best", "best_feasible")

Confidence = Annotated[float, Field(strict=True, gt=0, lt=1)]
Cost = Annotated[Number, Field(gt=0)]
Rarity = Annotated[Count, Field(le=10**12)]
Description = Annotated[str, Field(max_length=2_000)]
Outputs = Annotated[list[OutputSpec], Field(min_length=1, max_length=MAX_OUTPUTS)]
Params = dict[Name, Any]
_Condition = Annotated[str, Field(min_length=1, max_length=MAX_LENGTH)]
Where = Annotated[
    list[_Condition],
    Field(max_length=MAX_CONDITIONS),
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
]
Seconds = Annotated[float, Field(strict=True, gt=0, le=1e9)]

# The fields that format 0001 did not have. A document leaves them out while they are unset, so
# that a client of that release can still read it.
_LATER_FIELDS = (
    *("description", "space", "where", "search_reps", "found"),
    *("retired", "baseline", "unit", "rarest_event"),
)
_LATER_OUTPUT_KEYS = ("exact", "share", "of", "unit")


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
    """A label, by which commands find the study."""
    description: Description | None = None
    """What the study is about, for its report."""
    designs: Annotated[list[DesignEntry], Field(min_length=2, max_length=MAX_DESIGNS)] | None = None
    """Up to 100,000, each a name or `{name, params, cost}`.

    `pareto` takes 2,000. Its claims number about the designs times those on the front, so 2,000
    that are all on it take over a gigabyte of memory.
    """
    grid: Params | None = None
    """Instead of `designs`: every combination of up to 32 params, named like `s=20,S=70`.

    A param is a list of values, a range `{low, high, step}`, or one fixed value.
    """
    space: Params | None = None
    """Instead of a `grid`: one that is searched if it holds over 1,000 designs.

    A range may also be continuous, and have `log = true`.
    """
    where: Where | None = None
    """Conditions that a design of the grid or space must meet, such as `a + b < 10`."""
    search_reps: Count | None = None
    """The replications for a search, before its race.

    By default they follow from the params and the budget.
    """
    found: SkipJsonSchema[Annotated[list[FoundDesign], Field(max_length=MAX_DESIGNS)] | None] = None
    """The designs that a searched study has gained so far. They are no part of its question."""
    retired: Annotated[list[Name], Field(max_length=MAX_DESIGNS)] | None = None
    """The designs that are out of the running."""
    baseline: Name | None = None
    """The design in use today, against which the others are shown."""
    direction: Direction | None = None
    """`min` or `max`: which way the single output is better."""
    unit: Unit | None = None
    """The single output's unit."""
    outputs: Outputs | None = None
    """Instead of `direction`: named outputs."""
    goal: GoalEntry = GoalSpec()
    """The question: a kind, or `{kind, …}`."""
    rule: RuleEntry = RuleSpec()
    """What shares out the replications: a name, or `{name, options}`."""
    confidence: Confidence = 0.99
    """How sure the answer must be."""
    tolerance: Tolerance = 0.0
    """A difference too small to matter, in units or as `"2%"`.

    It applies to the outputs with a direction, and never to a limit.
    """
    stop: Stop | None = None
    """`apcs`; `guaranteed`, the default with a tolerance; or `budget`, which spends it all."""
    rarest_event: Rarity | None = None
    """N: heed a loss that strikes a selected design once in N replications. By default 100
    under `guaranteed`, as far as the budget and the deadline allow; 1 turns it off.
    """
    variance_guard: StrictBool = True
    """Distrust a design that has shown little variance. False is the papers' literal APCS."""
    common_random_numbers: StrictBool = False
    """Give replication r the same seed in every design, and compare designs in pairs."""
    initial_reps: Annotated[Count, Field(ge=2, le=10**9)] = USUAL_INITIAL_REPS
    """Each design's first replications. The default falls as low as 2 on a small fixed budget."""
    step_reps: Annotated[Count, Field(le=10**6)] | None = None
    """The replications between tests of the stop. By default it grows with the study.

    It is then the largest of 20, half the designs and 2% of the replications so far.
    """
    max_reps: Count | None = None
    """The budget in replications: by default 10,000 a design."""
    max_cost: Cost | None = None
    """The budget in cost.

    With measured costs it limits the estimate at the time of leasing.
    """
    deadline_seconds: Seconds | None = None
    """The time allowed from creation, pauses included."""
    prior_results: dict[str, list[Any]] | None = None
    """`{design: [values]}`, which become its first replications and count in the budget.

    They have no seeds, so they are refused with common random numbers.
    """
    cost: Literal["given", "measured"] = "given"
    """With `measured`, a design's cost is its mean run time."""
    lease_seconds: Seconds = 300.0
    """How long a worker may stay silent before its replications go to another."""
    seed: Annotated[int, Field(strict=True, gt=-(2**63), lt=2**63)] = Field(
        default_factory=lambda: secrets.randbits(31)
    )
    """Decides every replication's seed. By default it is drawn, then stored.

    Those seeds lie in 1 … 2³¹ − 1 and never repeat within a design.
    """

    @model_validator(mode="before")
    @classmethod
    def _null_is_the_default(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {k: v for k, v in data.items() if v is not None or k not in cls.model_fields}

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if (self.designs, self.grid, self.space).count(None) != 2:
            raise invalid("designs", "give either `designs`, a `grid` or a `space`")
        if self.where and self.designs is not None:
            raise invalid("where", "applies to a `grid` or a `space`, not to listed `designs`")
        if self.found is not None and self.searched is None:
            raise invalid("found", "is kept by a search, and cannot be given")
        if (self.direction is None) == (self.outputs is None):
            raise invalid("direction", "give either a `direction` (min or max) or `outputs`")
        if len(self.measuring.sources) > 1 and self.unit is not None:
            raise invalid("unit", "is for a single output; give each of the `outputs` its own")
        self._check_names()
        if self.searched is None:
            self._check_goal_and_rule()
            if "initial_reps" not in self.model_fields_set:  # Written in, so that it is stored.
                vars(self)["initial_reps"] = default_initial_reps(self)
            self._check_budget()
        else:
            self._check_search()
            self._check_goal_and_rule()
        return self

    def _check_names(self) -> None:
        named = [(f"retired[{at}]", name) for at, name in enumerate(self.retired or ())]
        for field, name in [*named, ("baseline", self.baseline)]:
            if name is not None and name not in self.design_index:
                raise invalid(field, no_such_design(name, self.design_index))
        if self.retired_designs - self.explored_designs and self._running < 2:
            raise invalid("retired", "must leave at least two designs in the running")

    def _check_search(self) -> None:
        too_many = f"a space of over {MOST_LISTED:,} designs is searched"
        if self.goal.kind not in _SEARCHED_GOALS:
            cause = f"{too_many}, for `best` or `best_feasible` only; list it as a `grid` instead"
            raise invalid("goal", cause)
        if self.allocator.sampling(MAX_DESIGNS * 2):
            raise invalid("rule", f"{too_many}, and `{self.rule.name}` samples a list of designs")
        if self.prior_results:
            raise invalid("prior_results", f"{too_many}, and has no designs to give them to")
        needed = (self.search_reps or _FEWEST_SEARCH_REPS) + 2 * self.initial_reps
        cost = self.max_cost if self.cost == "given" else None
        for field, limit in (("max_reps", self.max_reps), ("max_cost", cost)):
            if limit is not None and limit < needed:
                what = f"the search and a race of 2 designs × {self.initial_reps:,} `initial_reps`"
                raise invalid(field, f"is {limit:,.15g}, but needs {needed:,} for {what}")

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
        for design in self.retired_designs:
            top_up[design] = 0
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
    def _combinations(self) -> Space:
        if self.grid is not None:
            return space_of("grid", self.grid, self.where)
        return space_of("space", self.space or {}, self.where)

    @cached_property
    def searched(self) -> Space | None:
        """The study's space, if it is too large to list."""
        if self.space is None:
            return None
        space = self._combinations
        return None if space.is_counted and space.size <= MOST_LISTED else space

    @cached_property
    def catalog(self) -> list[Candidate]:
        """The designs in order: those listed, those of a grid, or those found so far."""
        if self.searched is not None:
            return from_list(self.found or ())
        return self._combinations.listed() if self.designs is None else from_list(self.designs)

    @cached_property
    def examples(self) -> list[Candidate]:
        """Designs on which to try a simulator: the `catalog`, or a sample of a searched space."""
        if self.searched is None:
            return self.catalog
        return self.searched.designs_at(self.searched.sample(np.random.default_rng(0), 200))

    @cached_property
    def explored_designs(self) -> frozenset[int]:
        """The places of the designs that a search has run. Their results count in no race."""
        return frozenset(at for at, design in enumerate(self.found or ()) if design.explored)

    @cached_property
    def _running(self) -> int:
        return len(self.catalog) - len(self.retired_designs | self.explored_designs)

    @cached_property
    def design_index(self) -> dict[str, int]:
        """Each design's place in `catalog`, by name."""
        return {design.name: index for index, design in enumerate(self.catalog)}

    @cached_property
    def retired_designs(self) -> frozenset[int]:
        """The places of the `retired` designs."""
        return frozenset(self.design_index[name] for name in self.retired or ())

    @cached_property
    def output_names(self) -> tuple[str, ...] | None:
        """The outputs that the simulator reports; None for a study with a single `direction`."""
        return None if self.outputs is None else self.measuring.reported

    @cached_property
    def measures(self) -> list[OutputSpec]:
        """All the outputs, with a single `direction` as one called "value"."""
        return self.outputs or [OutputSpec(name="value", direction=self.direction, unit=self.unit)]

    @cached_property
    def measuring(self) -> Measuring:
        return Measuring.of(self.measures)

    @cached_property
    def criteria(self) -> list[Criterion]:
        """The outputs that are judged. The mathematics numbers them in this order."""
        return [
            Criterion.of(output, column, self._tolerance_for(output), column in self.exact_outputs)
            for column, output in enumerate(self.measures)
            if output.is_judged
        ]

    def _tolerance_for(self, output: OutputSpec) -> float | str:
        """The study's tolerance is in the units of its objectives, so no limit takes it."""
        return self.tolerance if output.limit is None else 0.0

    @cached_property
    def tolerances(self) -> list[float]:
        """The absolute tolerance of each of the `criteria`."""
        return [criterion.tolerance for criterion in self.criteria]

    @cached_property
    def has_tolerance(self) -> bool:
        return any(criterion.tolerance or criterion.relative for criterion in self.criteria)

    @cached_property
    def exact_outputs(self) -> dict[int, str]:
        """The names of the outputs that are exact, or computed from such a one, by their place."""
        marked = {output.name for output in self.measures if output.exact and not output.share}
        return {at: o.name for at, o in enumerate(self.measures) if o.exact or o.of in marked}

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
                raise invalid(field, no_such_design(name, self.design_index))
            rows[self.design_index[name]] = found = parse_values(values, self.output_names, field)
            refuse_second_values(self.measuring.rows(found), None, self.exact_outputs, field)
        return rows

    @cached_property
    def prior_values(self) -> dict[int, Floats]:
        """The prior results by design index, as reported, in the order in which they are judged."""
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
        return self.allocator.sampling(self._running)

    @cached_property
    def designs_in_play(self) -> int:
        """k: the designs in the running, or the subset of a rule that works in rounds."""
        return self.rounds.subset if self.rounds else max(self._running, 2)

    @cached_property
    def reps_budget(self) -> int:
        if self.searched is not None:
            return (
                self.max_reps or (self.search_reps or 0) + DEFAULT_REPS_PER_DESIGN * MOST_FINALISTS
            )
        designs = self.designs_in_play + len(self.retired_designs)
        return self.max_reps or DEFAULT_REPS_PER_DESIGN * designs

    @cached_property
    def method(self) -> Method:
        limits = sum(criterion.limit is not None for criterion in self.criteria)
        stop = self.stop or ("guaranteed" if self.has_tolerance else "apcs")
        return Method(
            goal=self.goal.build(),
            shape=Shape(self.designs_in_play, len(self.criteria) - limits, limits),
            stop=stop,
            confidence=self.confidence,
            variance_guard=self.variance_guard,
            common_random_numbers=self.common_random_numbers,
            rarest_event=self.rarest_event or self._default_rarest_event(stop),
            designs_ever=self.designs_in_play + len(self.retired_designs),
        )

    def _default_rarest_event(self, stop: Stop) -> int:
        return DEFAULT_RAREST_EVENT if stop == "guaranteed" else 1

    def step_after(self, total_reps: int) -> int:
        """Δ, the size of the step that follows `total_reps` counted replications."""
        return self.step_reps or max(20, self.designs_in_play // 2, total_reps // 50)

    def asks_as(self, other: "StudySpec") -> bool:
        """Whether an answer to the `other` study is one to this, however sure it has to be."""
        roles = [
            [(c.name, c.column, c.sign, c.limit) for c in spec.criteria] for spec in (self, other)
        ]
        question = self.goal, self.rounds, self.measuring, roles[0]
        return question == (other.goal, other.rounds, other.measuring, roles[1])

    def document(self, exclude: Collection[str] = ()) -> dict[str, Any]:
        """The study as plain data, which reads back as the same study."""
        unset = {name for name in _LATER_FIELDS if getattr(self, name) is None}
        if "designs" in exclude:
            unset.add("found")
        document = self.model_dump(mode="json", exclude=unset.union(exclude))
        for output in document.get("outputs") or ():
            for key in (key for key in _LATER_OUTPUT_KEYS if not output[key]):
                del output[key]
        return document

    def with_found(self, designs: list[FoundDesign]) -> Self:
        """The same searched study, with more designs. Those are not checked again."""
        grown = self.model_copy(update={"found": [*(self.found or ()), *designs]})
        for cached in vars(grown).keys() - type(self).model_fields.keys():
            del vars(grown)[cached]
        return grown

    def amended(self, patch: "SpecPatch") -> Self:
        """The study with the `patch` applied, or `InvalidInputError`."""
        return parse(type(self), patch.applied_to(self))


class FirstEditionSpec(StudySpec):
    """A study that was created in format 0001, and keeps the meaning that its fields had there.

    Its tolerance applies to its limits too, and it waits for rare events only if told to.
    """

    @classmethod
    def of(cls, spec: StudySpec) -> Self:
        return spec if isinstance(spec, cls) else parse(cls, spec.document())

    def _tolerance_for(self, output: OutputSpec) -> float | str:
        return self.tolerance

    def _default_rarest_event(self, stop: Stop) -> int:
        return 1


def parse_spec(document: object) -> StudySpec:
    """Read a study, drawing its seed and name if it has none, or raise `InvalidInputError`."""
    within_limits(document)
    if isinstance(document, Mapping) and (priors := long_priors(document)):
        first_ones = {**document["prior_results"], **{name: x[:1] for name, x in priors.items()}}
        rest = parse(StudySpec, {**document, "prior_results": first_ones})
        check_priors(priors, rest.output_names, rest.reps_budget)
    return parse(StudySpec, document)


def as_asked(stored: dict[str, Any]) -> dict[str, Any]:
    """A stored study's document without what its search has found, ready to be run again."""
    left_out = ("found", "retired", "baseline") if "found" in stored else ()
    return {name: value for name, value in stored.items() if name not in left_out}
