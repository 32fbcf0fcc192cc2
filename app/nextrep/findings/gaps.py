"""The main picture, for any display to draw: how far each design is behind the leader."""

from collections.abc import Sequence
from typing import NamedTuple

from nextrep.findings.figures import target
from nextrep.findings.outputs import Design
from nextrep.findings.standings import Standings

# The axis ends at this many times the closest contest, so that far designs cannot flatten it.
_WIDEST = 6.0
_NEAREST_IN_VIEW = 3
_PADDING = 0.06


class Gap(NamedTuple):
    """A design's `behind`, cut off at the picture's edges.

    Attributes:
        is_beyond: The estimate lies past the edge, at which it is given here.
    """

    design: Design
    estimate: float
    low: float
    high: float
    is_beyond: bool


class Gaps(NamedTuple):
    """The picture runs from `left` to `right`. The leader is at 0, and worse is to the right.

    Attributes:
        rows: The shortlist, then those ruled out, each best first.
        shortlisted: How many of the rows are on the shortlist.
        tolerance: In the output's units.
    """

    rows: list[Gap]
    shortlisted: int
    tolerance: float
    left: float
    right: float
    title: str
    axis: str
    note: str


def gaps(standings: Standings, designs: Sequence[Design]) -> Gaps | None:
    """The picture of those `designs` that have a `behind`; None if the study has no such thing."""
    if (leader := standings.leader) is None:
        return None
    output, shortlist = standings.objectives[0], standings.shortlist

    def merit(design: Design) -> tuple[float, ...]:
        is_out, misses = design["name"] not in shortlist, standings.misses_a_limit(design)
        return is_out, design is not leader, misses, design["behind"]["estimate"]

    shown = sorted((design for design in designs if design["behind"]), key=merit)
    shortlisted = sum(design["name"] in shortlist for design in shown)
    tolerance = output.tolerance_at(output.estimate(leader))
    left, right = _edges([design["behind"] for design in shown], shortlisted, tolerance)

    def cut(end: float | None, edge: float) -> float:
        return edge if end is None else min(max(end, left), right)

    rows = [
        Gap(
            design,
            cut(behind["estimate"], 0),
            cut(behind["low"], left),
            cut(behind["high"], right),
            not left <= behind["estimate"] <= right,
        )
        for design in shown
        for behind in [design["behind"]]
    ]
    title = f"Behind the {'best' if standings.confident else 'leader'}"
    axis = f"{output.name}: worse by" if output.name else "Worse by"
    axis += f", in {output.unit}" if output.unit else ""
    return Gaps(rows, shortlisted, tolerance, left, right, title, axis, _note(standings, leader))


def _edges(behind: Sequence[Design], shortlisted: int, tolerance: float) -> tuple[float, float]:
    def ends(some: Sequence[Design]) -> list[float]:
        return [0.0, *(end for each in some for end in each.values() if end is not None)]

    nearest = max(*map(abs, ends(behind[: max(shortlisted, _NEAREST_IN_VIEW)])), tolerance)
    left = min(*ends(behind), -tolerance)
    right = max(min(max(ends(behind)), _WIDEST * nearest or max(ends(behind))), tolerance)
    padding = _PADDING * ((right - left) or 1.0)
    return left - padding, right + padding


def _note(standings: Standings, leader: Design) -> str:
    name, output = standings.shown(leader["name"]), standings.objectives[0]
    note = f"How much worse each design is than {name}, at {target(standings.status)}. "
    if output.tolerance and standings.confident:
        note += f"No line passes the band, so none is better by over {output.tolerance_text}."
    elif len(standings.shortlist) == 1:
        note += "No line reaches left of 0, so none is better."
    else:
        note += "One whose line reaches left of 0 may yet be better."
        note += f" The band is the tolerance, {output.tolerance_text}." if output.tolerance else ""
        if standings.status["within"] and standings.settings["stop"] != "guaranteed":
            note += " Lines must hold for all designs at once, so they reach past the margin."
    if standings.limits and standings.status["within"] is None:
        note += f" {name} may yet miss a limit, so being behind it rules nothing out."
    if standings.limits and not all(design["behind"] for design in standings.tried):
        note += " Those that a limit rules out have no line."
    return note
