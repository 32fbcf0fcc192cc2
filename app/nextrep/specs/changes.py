"""Changes to a study that has begun: other designs, or another question of the same results."""

import json
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import ConfigDict, Field, model_validator

from nextrep.errors import invalid
from nextrep.phrases import glimpse, listed
from nextrep.selection.judge import Stop
from nextrep.specs.choices import GoalEntry, RuleEntry
from nextrep.specs.designs import (
    MAX_DESIGNS,
    Candidate,
    DesignEntry,
    DesignSpec,
    Name,
    from_list,
    no_such_design,
)
from nextrep.specs.documents import Count, InputModel, parse
from nextrep.specs.limits import within_limits
from nextrep.specs.outputs import Direction, OutputSpec, Tolerance, Unit
from nextrep.specs.space import space_of
from nextrep.specs.study import (
    Confidence,
    Cost,
    Description,
    Outputs,
    Params,
    Rarity,
    Seconds,
    StudySpec,
    Where,
)

#: Fields that say nothing of which design is best, so that changing them reopens nothing.
LABELS = frozenset({"name", "description", "unit", "baseline"})

_Designs = Annotated[list[DesignEntry], Field(min_length=1, max_length=MAX_DESIGNS)]
_Names = Annotated[list[Name], Field(min_length=1, max_length=MAX_DESIGNS)]


class SpecPatch(InputModel):
    """What may change in a study that has begun. Null puts a field back to its default."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"max_reps": 50_000}]})

    confidence: Confidence | None = None
    tolerance: Tolerance | None = None
    rarest_event: Rarity | None = None
    max_reps: Count | None = None
    max_cost: Cost | None = None
    deadline_seconds: Seconds | None = None
    goal: GoalEntry | None = None
    direction: Direction | None = None
    outputs: Outputs | None = None
    """New roles for the outputs that the simulator reports. One left out is only recorded."""
    stop: Stop | None = None
    rule: RuleEntry | None = None
    baseline: Name | None = None
    name: Name | None = None
    description: Description | None = None
    unit: Unit | None = None
    add: _Designs | None = None
    """Designs to add, or to bring back."""
    retire: _Names | None = None
    """Designs to take out of the running."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.model_fields_set:
            raise invalid("", f"give one or more of {listed(list(type(self).model_fields), 20)}")
        if "name" in self.model_fields_set and self.name is None:
            raise invalid("name", "has no default to go back to")
        return self

    def applied_to(self, spec: StudySpec) -> dict[str, Any]:
        """The document of `spec` with these changes, not yet checked as a whole."""
        changes = self.model_dump(mode="json", include=self.model_fields_set - {"add", "retire"})
        if self.outputs is not None:
            changes = {"direction": None, "unit": None} | changes
            changes["outputs"] = _with_roles(spec, self.outputs)
        elif spec.outputs is not None and self.direction is not None:
            changes |= {"direction": None, "outputs": _turned(spec, self.direction)}
        if self.add or self.retire:
            changes |= _with_designs(spec, self.add or [], self.retire or [])
        return spec.document() | changes


class Addition(InputModel):
    """Designs to add to a study, or to bring back into the running."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"designs": [{"params": {"s": 30, "S": 65}}]}]}
    )

    designs: _Designs | None = None
    grid: Params | None = None
    """Instead of `designs`: every combination of each param's values."""
    where: Where | None = None
    """Conditions that the designs of the grid must meet."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.designs is None) == (self.grid is None):
            raise invalid("designs", "give either `designs` or a `grid`")
        if self.where and self.grid is None:
            raise invalid("where", "applies to a `grid`, not to listed `designs`")
        return self

    def as_patch(self) -> SpecPatch:
        if self.designs is not None:
            return SpecPatch(add=self.designs)
        designs = space_of("grid", self.grid or {}, self.where).listed(fewest=1)
        return SpecPatch(add=[DesignSpec(params=design.params) for design in designs])


class Retirement(InputModel):
    """Designs to take out of the running. They keep their results."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"designs": ["lean"]}]})

    designs: _Names

    def as_patch(self) -> SpecPatch:
        return SpecPatch(retire=self.designs)


class Difference(NamedTuple):
    """How a study that is asked for differs from a stored one.

    Attributes:
        patch: The changes that would turn the stored study into it.
        obstacles: The fields whose difference no change can make up.
    """

    patch: dict[str, Any]
    obstacles: list[str]


def parse_patch(document: object) -> SpecPatch:
    """Read changes to a study, or raise `InvalidInputError`."""
    return parse(SpecPatch, within_limits(document))


def parse_addition(document: object) -> SpecPatch:
    """Read `{designs}` or `{grid}` as the change that adds them, or raise `InvalidInputError`."""
    return parse(Addition, within_limits(document)).as_patch()


def parse_retirement(document: object) -> SpecPatch:
    """Read `{designs: [names]}` as the change that retires them, or raise `InvalidInputError`."""
    return parse(Retirement, within_limits(document)).as_patch()


def difference(stored: StudySpec, wanted: StudySpec) -> Difference:
    """Compare two studies. The order of their designs and outputs is no difference."""
    apart = ["designs", "grid", "retired", "prior_results", "outputs"]
    if stored.searched is None and wanted.searched is None:
        apart += ["space", "where", "search_reps"]
    old, new = stored.document(apart), wanted.document(apart)
    # Compared as text, in which a range of whole numbers differs from a continuous one.
    patch = {k: new.get(k) for k in old | new if json.dumps(old.get(k)) != json.dumps(new.get(k))}
    obstacles = [name for name in patch if name not in SpecPatch.model_fields]

    if not set(wanted.measuring.reported) <= set(stored.measuring.reported):
        obstacles.append("outputs")
    elif wanted.outputs is None and stored.outputs is not None:
        obstacles += ["outputs"] * (len(stored.measuring.reported) > 1)
        patch["outputs"] = [output.model_dump(mode="json") for output in wanted.measures]
        patch = {name: value for name, value in patch.items() if name not in ("direction", "unit")}
    elif wanted.outputs is not None:
        outputs = _with_roles(stored, wanted.outputs)
        if outputs != [output.model_dump(mode="json") for output in stored.outputs or ()]:
            patch["outputs"] = outputs

    running = [x for at, x in enumerate(wanted.catalog) if at not in wanted.retired_designs]
    known = {design.name: design for design in stored.catalog}
    if any(not _is_same(known.get(design.name, design), design) for design in running):
        obstacles.append("designs")
    names, retired = {design.name for design in running}, set(stored.retired or ())
    if add := [x._asdict() for x in running if x.name not in known or x.name in retired]:
        patch["add"] = add
    if retire := [name for name in known if name not in names and name not in retired]:
        patch["retire"] = retire
    old_priors, new_priors = stored.prior_results or {}, wanted.prior_results or {}
    if any((old_priors.get(name) or []) != (new_priors.get(name) or []) for name in names):
        obstacles.append("prior_results")
    return Difference(patch, obstacles)


def _with_roles(spec: StudySpec, outputs: list[OutputSpec]) -> list[dict[str, Any]]:
    """All the outputs after a change. The reported ones keep their order, as in the results."""
    reported = spec.measuring.reported
    for index, output in enumerate(outputs):
        if output.of is None and output.name not in reported:
            raise invalid(
                f"outputs[{index}].name",
                f"the results hold only {listed(reported, 32)}; a new output needs a new study",
            )
    # The given order is kept wherever it can be: reported outputs only trade places.
    given = {output.name: output for output in outputs if output.of is None}
    left_out = [OutputSpec(name=o.name, unit=o.unit) for o in spec.measures if o.of is None]
    left_out = [output for output in left_out if output.name not in given]
    by_name = given | {output.name: output for output in left_out}
    in_order = (by_name[name] for name in reported)
    if len(given) < sum(output.of is None for output in outputs):
        raise invalid("outputs", "names an output twice; for a second role, use `of`")
    ordered = [next(in_order) if output.of is None else output for output in outputs + left_out]
    return [output.model_dump(mode="json") for output in ordered]


def _turned(spec: StudySpec, direction: Direction) -> list[dict[str, Any]]:
    """The outputs, with their one objective in the given direction."""
    if sum(output.direction is not None for output in spec.measures) != 1:
        raise invalid("direction", "the study has several objectives; change them in `outputs`")
    turned = (
        output.model_copy(update={"direction": output.direction and direction})
        for output in spec.measures
    )
    return [output.model_dump(mode="json") for output in turned]


def _with_designs(spec: StudySpec, add: list[DesignSpec], retire: list[str]) -> dict[str, Any]:
    """The fields that hold the designs, after some are added or brought back and others retired."""
    others = (x for at, x in enumerate(spec.catalog) if add and at not in spec.explored_designs)
    by_params = {_fingerprint(design.params): design for design in others}
    new, returning = [], set()
    for entry, design in zip(add, from_list(add), strict=True):
        known = None if entry.name else by_params.get(_fingerprint(design.params))
        if design.name in spec.design_index:
            known = spec.catalog[spec.design_index[design.name]]
        if known is None:
            new.append(design)
            continue
        given = {field: getattr(design, field) for field in entry.model_fields_set - {"name"}}
        if not _is_same(known, known._replace(**given)):
            raise invalid(
                "designs",
                f"the study already has {glimpse(known.name)}, with other params or another cost; "
                "its results are not this design's, so give this one another name",
            )
        returning.add(known.name)
    for index, name in enumerate(retire):
        if name not in spec.design_index:
            raise invalid(f"designs[{index}]", no_such_design(name, spec.design_index))
        if name in returning:
            raise invalid(f"designs[{index}]", f"{glimpse(name)} cannot be both added and retired")

    retired = [
        name for name in dict.fromkeys([*(spec.retired or ()), *retire]) if name not in returning
    ]
    fields: dict[str, Any] = {"retired": retired or None}
    if new and spec.searched is not None:
        fields["found"] = spec.document().get("found", []) + [x._asdict() for x in new]
    elif new:
        fields |= dict.fromkeys(("grid", "space", "where"))
        fields["designs"] = [design._asdict() for design in (*spec.catalog, *new)]
    return fields


def _is_same(one: Candidate, other: Candidate) -> bool:
    return one.cost == other.cost and _fingerprint(one.params) == _fingerprint(other.params)


def _fingerprint(params: Mapping[str, Any]) -> str:
    """Equal only where a simulator would be given the same: 1, 1.0 and true all differ."""
    return json.dumps(params, sort_keys=True)
