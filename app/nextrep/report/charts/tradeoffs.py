"""One output against another: the Pareto front, and the limit of a constraint."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from nextrep.findings.figures import rounded
from nextrep.findings.outputs import Design, Output
from nextrep.findings.standings import Role, Standings
from nextrep.report.charts.base import (
    BLUE,
    GREY,
    NOTABLE,
    ORANGE,
    PURPLE,
    Chart,
    Chosen,
    Trace,
    hover,
    intervals,
    limit_shapes,
    line,
    marks,
    output_axis,
    pick_output,
    plain,
    sample,
    sample_note,
)

_MAX_CROSSES = 12
_MAX_PROFILES = 60
# From the best to the worst, in the selection's blue.
_SHADES = [[0, "#b9e0ff"], [0.5, BLUE], [1, "#1b3a6b"]]


def front_chart(standings: Standings, chosen: Chosen) -> Chart | None:
    if len(standings.objectives) < 2:
        return None
    x, across = pick_output(chosen, "front_x", "Across", standings.objectives)
    y, up = pick_output(chosen, "front_y", "Up", [o for o in standings.objectives if o != x])
    shown = sample(standings)
    figure = _scatter(standings, shown, x, y)
    choices = [across, up]
    note = "The front holds the designs that no other beats on every output."
    if len(standings.objectives) == 2:
        front = sorted(
            (design for design in shown if standings.role(design) is Role.SELECTED),
            key=lambda design: x.sign * x.estimate(design),
        )
        steps = {"x": list(map(x.estimate, front)), "y": list(map(y.estimate, front))}
        figure["data"].insert(0, line(BLUE, 1, shape="hv", dash="dot") | steps | {"uid": "front"})
    else:
        rest = [output for output in standings.objectives if output not in (x, y)]
        shade, choice = pick_output(chosen, "front_shade", "Shade", rest)
        _shade_front(standings, figure, shade)
        choices.append(choice)
        note += f" Lighter is better on {shade.label}, which is how one that looks beaten gets in."
    return Chart("front", "Pareto front", note + sample_note(standings, shown), figure, choices)


def _shade_front(standings: Standings, figure: dict[str, Any], output: Output) -> None:
    """Colour the front's marks by a third output, and let the beaten designs recede."""
    for trace in figure["data"]:
        if trace["uid"] == Role.SELECTED.value:
            trace["marker"] |= {
                "color": [output.estimate(standings.by_name[n]) for n in trace["customdata"]],
                "colorscale": _SHADES,
                "reversescale": output.sign < 0,
                "line": {"color": GREY, "width": 1},
                "colorbar": {
                    "thickness": 10,
                    "outlinewidth": 0,
                    "title": {"text": plain(output.label, 30), "side": "right"},
                },
            }
        elif trace["uid"] == Role.OTHER.value:
            trace["marker"] |= {"size": 5, "opacity": 0.45}


def profiles_chart(standings: Standings, chosen: Chosen) -> Chart | None:
    """For three objectives or more: a line for each design of the front, across all of them."""
    outputs = standings.objectives
    front = [design for design in standings.tried if standings.role(design) is Role.SELECTED]
    if len(outputs) < 3 or not front:
        return None
    # Each output's best design on the front is always drawn, and is picked out.
    champions = [min(front, key=lambda d: o.sign * o.estimate(d)) for o in outputs]
    spans = [sorted((o.estimate(design) for design in front), reverse=o.sign > 0) for o in outputs]

    def profile(design: Design, colour: str, width: float) -> Trace:
        heights = [
            (output.estimate(design) - worst) / (best - worst) if best != worst else 1.0
            for output, (worst, best) in zip(outputs, ((s[0], s[-1]) for s in spans), strict=True)
        ]
        return line(colour, width) | {
            "uid": f"profile-{front.index(design)}",
            "mode": "lines+markers",
            "marker": {"size": 3 * width},
            "x": list(range(len(outputs))),
            "y": heights,
            "customdata": [design["name"]] * len(outputs),
            "hovertext": hover(standings, design, outputs),
            "hoverinfo": "text",
        }

    rest = [design for design in front if design not in champions]
    drawn = rest[:: -(-len(rest) // _MAX_PROFILES) or 1]
    data = [profile(design, GREY, 1) | {"opacity": 0.45} for design in drawn]
    distinct = {design["name"]: design for design in champions}
    for colour, (name, design) in zip(cycle((BLUE, ORANGE, PURPLE)), distinct.items()):
        named = {"name": plain(standings.shown(name), 28), "showlegend": True}
        data.append(profile(design, colour, 2.5) | named)
    ends = [
        {
            "x": x,
            "y": y,
            "yshift": shift,
            "showarrow": False,
            "text": rounded(value, abs(s[-1] - s[0]) / 10),
        }
        for x, s in enumerate(spans)
        for y, shift, value in ((0, -12, s[0]), (1, 12, s[-1]))
    ]
    layout = {
        "height": 380,
        "annotations": ends,
        "xaxis": {
            "tickvals": list(range(len(outputs))),
            "ticktext": [plain(output.heading, 20) for output in outputs],
            "range": [-0.2, len(outputs) - 0.8],
            "zeroline": False,
        },
        "yaxis": {
            "tickvals": [0, 1],
            "ticktext": ["worst", "best"],
            "range": [-0.12, 1.12],
            "zeroline": False,
        },
    }
    note = "A line for each design on the front. The best on each output is in colour."
    if len(drawn) < len(rest):
        note += f" Showing {len(data)} of {len(front):,}."
    return Chart("profiles", "What each gives up", note, {"data": data, "layout": layout})


def limit_chart(standings: Standings, chosen: Chosen) -> Chart | None:
    if not standings.limits:
        return None
    x, choice = pick_output(chosen, "limit", "Limit", standings.limits)
    shown = sample(standings)
    figure = _scatter(standings, shown, x, standings.objectives[0])
    figure["layout"]["shapes"] = limit_shapes(x, "x", shown)
    note = f"{x.label} must be {x.aim}. The shaded side misses that."
    return Chart("limit", "The limit", note + sample_note(standings, shown), figure, [choice])


def _scatter(
    standings: Standings, designs: Sequence[Design], x: Output, y: Output
) -> dict[str, Any]:
    """Only a few designs get their intervals, which would soon hide the marks."""
    crossed = [d for d in designs if len(designs) <= _MAX_CROSSES or standings.role(d) in NOTABLE]
    crossed = crossed if len(crossed) <= _MAX_CROSSES else []
    return {
        "data": [
            *intervals(standings, crossed, x, "x", y.estimate),
            *intervals(standings, crossed, y, "y", x.estimate),
            *marks(
                standings,
                designs,
                x.estimate,
                y.estimate,
                [*standings.objectives, *standings.limits],
            ),
        ],
        "layout": {"height": 380, "xaxis": output_axis(x), "yaxis": output_axis(y)},
    }
