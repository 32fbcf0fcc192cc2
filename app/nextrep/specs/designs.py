"""A study's designs: their names, params and costs."""

import json
from collections.abc import Collection, Iterable, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from nextrep.errors import invalid
from nextrep.phrases import glimpse, listed
from nextrep.specs.documents import InputModel

MAX_DESIGNS = 100_000
MAX_NAME_LENGTH = 500

Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]


class DesignSpec(InputModel):
    """One candidate."""

    name: Name | None = None
    """Made from the params if left out."""
    params: dict[str, Any] = Field(default_factory=dict)
    """Passed to the simulator as they are."""
    cost: Annotated[float, Field(strict=True, ge=1e-12, le=1e12)] = 1.0
    """Of one replication, in any unit."""


class FoundDesign(DesignSpec):
    """A design that a searched study has gained."""

    name: Name
    explored: bool = False
    """The search ran it. The others are raced."""


def _named(entry: Any) -> Any:
    if isinstance(entry, str):
        return {"name": entry}
    if not isinstance(entry, dict | DesignSpec):
        raise invalid("", f"must be a name or {{name, params, cost}}, not {glimpse(entry)}")
    return entry


DesignEntry = Annotated[
    DesignSpec, BeforeValidator(_named, json_schema_input_type=Name | DesignSpec)
]


class Candidate(NamedTuple):
    """A design as the study knows it."""

    name: str
    params: dict[str, Any]
    cost: float


def from_list(designs: Sequence[DesignSpec]) -> list[Candidate]:
    catalog = []
    for index, design in enumerate(designs):
        name = design.name or ",".join(label(*param) for param in design.params.items())
        if not name.strip() or len(name) > MAX_NAME_LENGTH:
            raise invalid(f"designs[{index}].name", "give this design a name")
        catalog.append(Candidate(name, design.params, design.cost))
    refuse_repeats("designs", (design.name for design in catalog))
    return catalog


def no_such_design(name: str, known: Collection[str]) -> str:
    """Say that there is no design of this name.

    Designs' names differ by a digit or two, so the nearest is most likely another design, and is
    suggested only if it differs in nothing but case and spaces.
    """
    wanted = "".join(name.casefold().split())
    if same := [each for each in known if "".join(each.casefold().split()) == wanted]:
        return f"unknown design; did you mean `{same[0]}`?"
    return f"unknown design; the study has {listed(list(known))}"


def refuse_repeats(field: str, names: Iterable[str]) -> None:
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if (first := seen.setdefault(name, index)) != index:
            raise invalid(
                f"{field}[{index}]",
                f"duplicate name {glimpse(name)}, as in entry {first}; names must be unique",
            )


def label(param: str, value: Any) -> str:
    """One param's part of a design's name."""
    text = value if type(value) in (str, int) else json.dumps(value, separators=(",", ":"))
    return f"{param}={text}"
