"""The parts of a study that say what is asked, and by which rule."""

import dataclasses
from typing import Annotated, Any, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from nextrep.errors import invalid
from nextrep.phrases import listed, unknown
from nextrep.selection.goals import GOALS, Goal
from nextrep.selection.rules import RULES, Rule
from nextrep.specs.designs import MAX_DESIGNS
from nextrep.specs.documents import Count, InputModel, Number


class GoalSpec(InputModel):
    """The question."""

    kind: str = Field(default="best", json_schema_extra={"enum": list(GOALS)})
    m: Count | None = None
    """How many of the best, for `top` and `best_and_worst`."""
    n: Count | None = None
    """How many of the worst, for `best_and_worst`."""
    sizes: Annotated[tuple[Count, ...], Field(max_length=MAX_DESIGNS)] | None = None
    """The size of each subset, best first, for `ranked_subsets`."""

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        if self.kind not in GOALS:
            raise invalid("kind", unknown("goal", self.kind, GOALS))
        wanted = [field.name for field in dataclasses.fields(GOALS[self.kind])]
        for name in wanted:
            if name not in self._parameters:
                raise invalid(name, f"is required for `{self.kind}`")
        for name in self._parameters:
            if name not in wanted:
                takes = listed(wanted) or "no parameter"
                raise invalid(name, f"is not for `{self.kind}`, which takes {takes}")
        return self

    @property
    def _parameters(self) -> dict[str, Any]:
        return self.model_dump(exclude={"kind"}, exclude_none=True)

    def build(self) -> Goal:
        return GOALS[self.kind](**self._parameters)


class RuleSpec(InputModel):
    """The allocation rule."""

    name: str = Field(default="auto", json_schema_extra={"enum": list(RULES)})
    options: dict[str, Number] = Field(default_factory=dict)
    """The list of rules gives each one's options."""

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        if self.name not in RULES:
            raise invalid("name", unknown("rule", self.name, RULES))
        self.build()
        return self

    def build(self) -> Rule:
        rule = RULES[self.name]
        known = {field.name: field for field in dataclasses.fields(rule)}
        options = {}
        for name, value in self.options.items():
            if name not in known:
                raise invalid(f"options.{name}", unknown(f"option of `{self.name}`", name, known))
            least, most = known[name].metadata["least"], known[name].metadata["most"]
            is_whole = int in (known[name].type, *get_args(known[name].type))
            if not least <= value <= most or (is_whole and not value.is_integer()):
                kind = "a whole number " if is_whole else ""
                raise invalid(f"options.{name}", f"must be {kind}from {least} to {most:,}")
            options[name] = int(value) if is_whole else value
        return rule(**options)


def _shorthand(key: str, model: type[InputModel]) -> BeforeValidator:
    """Lets a bare string stand for `{key: string}`."""
    return BeforeValidator(
        lambda value: {key: value} if isinstance(value, str) else value,
        json_schema_input_type=str | model,
    )


GoalEntry = Annotated[GoalSpec, _shorthand("kind", GoalSpec)]
RuleEntry = Annotated[RuleSpec, _shorthand("name", RuleSpec)]
