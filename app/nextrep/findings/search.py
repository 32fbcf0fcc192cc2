"""What is said about a study whose space is searched."""

import math
from collections.abc import Iterator
from typing import Any, Literal, TypedDict, cast

from nextrep.findings.figures import rounded, tidy, tried_of, with_unit
from nextrep.findings.margins import unit_of
from nextrep.phrases import listed
from nextrep.specs.axes import Choice, Range
from nextrep.specs.space import Space
from nextrep.studies import Study
from nextrep.studies.sources.search import EXPLORED, Search

Phase = Literal["search", "race"]
_MOST_VALUES_SHOWN = 50


class Leader(TypedDict):
    """The design that the search thought best after `total_reps`, and the mean that it fitted."""

    total_reps: int
    design: str
    mean: float


class SearchStatus(TypedDict):
    """How far the search has got, and what the race covers.

    Attributes:
        size: How many designs the space holds; None if a param is continuous.
        is_counted: Whether `size` is exact, and not an estimate.
        tried: How many designs the search has run.
        raced: How many are in the race. The confidence covers these alone.
        reps: The counted replications of the search, of the `search_reps` that it may have.
        path: The leader after each batch, oldest first.
        params: For each param that varies: `{name, low, high, log}` or `{name, values}`.
    """

    size: float | None
    is_counted: bool
    tried: int
    raced: int
    reps: int
    search_reps: int
    path: list[Leader]
    params: list[dict[str, Any]]


def phase(study: Study) -> Phase | None:
    """None for a list of designs."""
    if study.spec.searched is None:
        return None
    return "search" if study.source.is_exploring else "race"


def phases(study: Study) -> list[Phase | None]:
    """By design: the phase that it belongs to. A finalist has an entry in each."""
    designs, explored = len(study.catalog), study.spec.explored_designs
    if study.spec.searched is None:
        return [None] * designs
    return ["search" if design in explored else "race" for design in range(designs)]


def search_status(study: Study) -> SearchStatus | None:
    space, catalog = study.spec.searched, study.catalog
    if space is None:
        return None
    reps = study.tallies.counted[list(study.spec.explored_designs)]
    return SearchStatus(
        size=_size(space),
        is_counted=space.is_counted,
        tried=int((reps > 0).sum()),
        raced=len(study.planner.in_play),
        reps=int(reps.sum()),
        search_reps=cast(Search, study.source).search_reps,
        path=[
            Leader(total_reps=total_reps, design=catalog[design].name, mean=mean)
            for total_reps, design, mean in study.progress.source["path"]
        ],
        params=[_described(space, name) for name in space.varying],
    )


def _size(space: Space) -> float | None:
    if space.size == math.inf:
        return None
    return space.size if space.size < 2**53 else float(space.size)  # As far as JSON keeps it whole.


def extent(study: Study) -> str | None:
    """How much of its space the search has tried, and what follows for the confidence."""
    if (found := search_status(study)) is None:
        return None
    tried = tried_of(found)
    if phase(study) == "race":
        return f"The search tried {tried}, and the confidence covers only those raced."
    text = f"The search has tried {tried}"
    if not found["path"]:
        return f"{text}."
    leader = found["path"][-1]
    name, mean = (
        tidy(leader["design"]).removesuffix(EXPLORED),
        rounded(leader["mean"], abs(leader["mean"]) / 100),
    )
    return f"{text}, and {name} looks best, at about {with_unit(mean, unit_of(study))}."


def search_warnings(study: Study) -> Iterator[str]:
    space, verdict = study.spec.searched, study.verdict
    if space is None or verdict is None or not verdict.groups[0]:
        return
    if edges := space.edges_of(study.catalog[verdict.groups[0][0]].params):
        ends = listed([f"the {end} end of {name}" for name, end in edges])
        yield (
            f"The leading design sits on the edge of its space, at {ends}. A better one may lie "
            "beyond: widen the range if you can."
        )


def _described(space: Space, name: str) -> dict[str, Any]:
    axis = space.axes[name]
    if isinstance(axis, Range):
        return {"name": name, "low": axis.low, "high": axis.high, "log": axis.log}
    assert isinstance(axis, Choice)
    if axis.is_choice:
        return {"name": name, "values": axis.values[:_MOST_VALUES_SHOWN]}
    return {"name": name, "low": axis.values[0], "high": axis.values[-1], "log": False}
