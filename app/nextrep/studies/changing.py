"""What a change to a study takes: its record, its checks, and moments for other outputs."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from nextrep.errors import invalid
from nextrep.selection.estimates import Floats
from nextrep.specs import StudySpec
from nextrep.specs.designs import Candidate
from nextrep.studies.archive import Archive
from nextrep.studies.tallies import Tallies
from nextrep.studies.verdict import Verdict

# The record is saved with every action, so it is kept within bounds.
MOST_CHANGES, MOST_NAMES = 200, 20
_DESIGN_FIELDS = ("designs", "grid", "space", "where", "retired", "prior_results")


class Names(TypedDict):
    """How many designs there are in a group, and the names of the first few."""

    count: int
    names: list[str]


class EarlierAnswer(TypedDict):
    """The answer that stood before a change. A long `selection` is cut short."""

    stop_reason: str | None
    selection: list[list[str]] | None
    apcs: float | None
    guaranteed_confidence: float | None


class Change(TypedDict):
    """One change. `fields` holds each changed field's value `before` it and `after`."""

    at: float
    total_reps: int
    fields: dict[str, dict[str, Any]]
    added: Names
    retired: Names
    before: EarlierAnswer


def record_of(
    old: StudySpec,
    new: StudySpec,
    verdict: Verdict | None,
    stop_reason: str | None,
    now: float,
    total_reps: int,
) -> Change | None:
    """The record of going from `old` to `new`, or None if they are the same study."""
    before, after = old.document(_DESIGN_FIELDS), new.document(_DESIGN_FIELDS)
    fields = {
        name: {"before": before.get(name), "after": after.get(name)}
        for name in before | after
        if before.get(name) != after.get(name)
    }
    returning = sorted(old.retired_designs - new.retired_designs)
    added = [*returning, *range(len(old.catalog), len(new.catalog))]
    retired = sorted(new.retired_designs - old.retired_designs)
    if not (fields or added or retired):
        return None
    groups = verdict.groups[:MOST_NAMES] if verdict else []
    return Change(
        at=now,
        total_reps=total_reps,
        fields=fields,
        added=_names(new.catalog, added),
        retired=_names(new.catalog, retired),
        before=EarlierAnswer(
            stop_reason=stop_reason,
            selection=[_names(old.catalog, group)["names"] for group in groups] or None,
            apcs=verdict.apcs if verdict else None,
            guaranteed_confidence=verdict.guaranteed_confidence if verdict else None,
        ),
    )


def _names(catalog: Sequence[Candidate], designs: Sequence[int]) -> Names:
    return Names(count=len(designs), names=[catalog[at].name for at in designs[:MOST_NAMES]])


def refuse_overshoot(old: StudySpec, new: StudySpec, tallies: Tallies, costs: Floats) -> None:
    """Refuse a budget below what has been handed out, or with no room for the added designs."""
    issued, spent = int(tallies.issued.sum()), float(tallies.issued @ costs)
    if new.reps_budget < issued:
        raise invalid("max_reps", f"must be at least the {issued:,} already handed out")
    if new.max_cost not in (None, old.max_cost) and (new.max_cost or 0) < spent * (1 - 1e-12):
        raise invalid("max_cost", f"must be at least the {spent:g} already handed out")
    if new.rounds is not None:
        return

    joining = [*(old.retired_designs - new.retired_designs), *range(len(costs), len(new.catalog))]
    gained = [design.cost for design in new.catalog[len(costs) :]]
    cost = np.append(costs, gained if new.cost == "given" else [costs.mean()] * len(gained))
    has = np.append(tallies.issued, np.zeros(len(gained), np.int64))
    lacking = np.maximum(new.initial_reps - has[joining], 0)
    for field, limit, needed in (
        ("max_reps", new.reps_budget, issued + int(lacking.sum())),
        ("max_cost", new.max_cost, spent + float(lacking @ cost[joining])),
    ):
        if lacking.any() and limit is not None and limit < needed * (1 - 1e-12):
            raise invalid(
                field,
                f"is {limit:,.15g}, which leaves no room for the added designs' first "
                f"replications; raise it to at least {needed:,.15g}",
            )


def refuse_if_too_late(new: StudySpec, age: float) -> None:
    """Refuse to add designs to a study whose deadline has passed, which would lose its answer."""
    if new.deadline_seconds is not None and age >= new.deadline_seconds:
        raise invalid("deadline_seconds", "has passed, so added designs could not run; raise it")


def moments_for(new: StudySpec, tallies: Tallies, archive: Archive) -> Tallies:
    """Tallies that hold the moments of the counted results, as `new` measures its outputs.

    Raises:
        InvalidInputError: An output is marked exact, but has varied.
    """
    measured = Tallies(len(tallies.counted), len(new.measures))
    for design in np.flatnonzero(tallies.counted).tolist():
        reported = np.array(archive.read([(design, 0, tallies.counted.item(design))]))
        if (priors := new.prior_values.get(design)) is not None:
            reported[: len(priors)] = priors
        measured.count_whole(design, new.measuring.values(reported))
    for column, name in new.exact_outputs.items():
        lowest, highest = measured.lowest[:, column], measured.highest[:, column]
        if not np.allclose(lowest, highest, rtol=1e-12, atol=0):
            raise invalid("outputs", f"`{name}` has varied within a design, so it is not exact")
    return measured
