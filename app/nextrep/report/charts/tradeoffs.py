"""One output against another: the Pareto front, and the limit of a constraint."""

from collections.abc import Sequence
from typing import Any

from nextrep.findings.standings import Design, Output, Role, Standings
from nextrep.report.charts.base import (
    BLUE,
    GREY,
    NOTABLE,
    Chart,
    Chosen,
    band,
    intervals,
    line,
    marks,
    output_axis,
    pick_output,
    sample,
    sample_note,
)

_MAX_CROSSES = 30


def front_chart(standings: Standings, chosen: Chosen) -> Chart | None:
    if len(standings.objectives) < 2:
        return None
    x, across = pick_output(chosen, "front_x", "Across", standings.objectives)
    y, up = pick_output(chosen, "front_y", "Up", [o for o in standings.objectives if o != x])
    shown = sample(standings)
    figure = _scatter(standings, shown, x, y)
    note = "The front holds the designs that no other beats on every output."
    if len(standings.objectives) == 2:
        front = sorted(
            (design for design in shown if standings.role(design) is Role.SELECTED),
            key=lambda design: x.sign * x.estimate(design),
        )
        steps = {"x": list(map(x.estimate, front)), "y": list(map(y.estimate, front))}
        figure["data"].insert(0, line(BLUE, 1, shape="hv", dash="dot") | steps | {"uid": "front"})
    else:
        note += " One that looks beaten here is ahead on an output that is not shown."
    return Chart(
        "front", "Pareto front", note + sample_note(standings, shown), figure, [across, up]
    )


def limit_chart(standings: Standings, chosen: Chosen) -> Chart | None:
    if not standings.limits:
        return None
    x, choice = pick_output(chosen, "limit", "Limit", standings.limits)
    shown = sample(standings)
    figure = _scatter(standings, shown, x, standings.objectives[0])
    ends: list[Any] = [x.limit, *map(x.estimate, shown)]
    ends += [end for design in shown for end in x.read(design, "interval") or ()]
    # Some of the wrong side shows even when every design meets the limit.
    margin = 0.05 * ((max(ends) - min(ends)) or abs(ends[0]) or 1)
    wrong_side = band("x", ends[0], max(ends) + margin if x.sign > 0 else min(ends) - margin)
    edge = {"type": "line", "x1": x.limit, "line": {"color": GREY, "width": 1.5, "dash": "dash"}}
    figure["layout"]["shapes"] = [wrong_side, wrong_side | edge]
    note = f"{x.label} must be {x.aim}. The shaded side misses that."
    return Chart("limit", "The limit", note + sample_note(standings, shown), figure, [choice])


def _scatter(
    standings: Standings, designs: Sequence[Design], x: Output, y: Output
) -> dict[str, Any]:
    """In a crowd, only the designs that decide the answer get their intervals."""
    crossed = designs
    if len(designs) > _MAX_CROSSES:
        crossed = [d for d in designs if standings.role(d) in NOTABLE]
    return {
        "data": [
            *intervals(standings, crossed, x, "x", y.estimate),
            *intervals(standings, crossed, y, "y", x.estimate),
            *marks(standings, designs, x.estimate, y.estimate, [x, y]),
        ],
        "layout": {"height": 380, "xaxis": output_axis(x), "yaxis": output_axis(y)},
    }
