"""The pictures of a search: the best so far, and where it has looked, param by param."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from nextrep.findings.figures import Status, rounded, tidy, tried_of
from nextrep.findings.outputs import Design
from nextrep.findings.standings import Standings, param_text
from nextrep.report.charts.base import (
    BLUE,
    GREY,
    MAX_MARKS,
    Chart,
    Trace,
    axis,
    band,
    line,
    marks,
    output_axis,
    plain,
)

# Over all the params together.
_MOST_DOTS = 3_000
_MOST_CHOICES_NAMED = 6
# The share of a param's row that its dots fill, from the worst design up to the best.
_FILLED = 0.62


def search_charts(standings: Standings) -> list[Chart]:
    """None for a list of designs, or before the search has a result."""
    if standings.search is None or not standings.explored:
        return []
    path = [_path_chart(standings, standings.search)] if standings.search["path"] else []
    return [*path, _looks_chart(standings, standings.search)]


def _path_chart(standings: Standings, search: Status) -> Chart:
    output, path, total = standings.objectives[0], search["path"], standings.status["total_reps"]
    scale = abs(path[-1]["mean"]) / 1_000
    data: list[Trace] = [
        line(BLUE, 2, shape="hv")
        | {
            "uid": "path",
            "mode": "lines+markers",
            "marker": {"size": 5},
            "x": [point["total_reps"] for point in path],
            "y": [point["mean"] for point in path],
            "hovertext": [
                f"{plain(tidy(p['design']))}<br>{rounded(p['mean'], scale)}" for p in path
            ],
            "hoverinfo": "text",
        }
    ]
    layout: dict[str, Any] = {
        "height": 340,
        "xaxis": axis("Replications"),
        "yaxis": output_axis(output),
    }
    note = "The fitted mean of the design that looked best. It is revised as results come in."
    if standings.leader and total > search["reps"]:
        data += marks(standings, [standings.leader], lambda _: total, output.estimate, [output])
        layout["shapes"] = [band("x", search["reps"], total)]
        note += " The race is shaded."
    return Chart("path", "The best so far", note, {"data": data, "layout": layout})


def _looks_chart(standings: Standings, search: Status) -> Chart:
    params, explored = search["params"], standings.explored
    step = -(-len(explored) // min(MAX_MARKS, _MOST_DOTS // len(params)))
    shown = explored[::step]
    heights = [_FILLED * (rank / len(shown) - 0.5) for rank in range(len(shown))]
    data: list[Trace] = []
    for row, param in enumerate(params):
        dots = _placed(param, shown, [row + height for height in heights])
        data.append(
            dots | {"uid": f"looks-{row}", "marker": {"color": GREY, "size": 4, "opacity": 0.6}}
        )
        if standings.leader:
            winner = _placed(param, [standings.leader], [row - _FILLED / 2])
            look = {"color": BLUE, "size": 11, "symbol": "diamond"}
            named = {"name": standings.front_title, "showlegend": row == 0}
            data.append(winner | named | {"uid": f"leader-{row}", "marker": look})
    layout = {
        "height": max(60 + 72 * len(params), 340),
        "margin": {"b": 8},
        "xaxis": {"visible": False, "range": [-0.04, 1.04], "fixedrange": True},
        "yaxis": {
            "tickvals": list(range(len(params))),
            "ticktext": [plain(param["name"], 20) for param in params],
            "range": [len(params) - 0.4, -0.5],
            "showgrid": False,
            "zeroline": False,
        },
        "shapes": [band("y", row - 0.36, row + 0.34) for row in range(len(params))],
        "annotations": [
            {"x": x, "y": row + 0.34, "yanchor": "top", "text": text, "showarrow": False}
            for row, param in enumerate(params)
            for x, text in _ticks(param)
        ],
    }
    note = f"It tried {tried_of(search)}. In each param's range, a higher dot is a better design."
    note += f" Showing one in {step}." if step > 1 else ""
    return Chart("looks", "Where the search has looked", note, {"data": data, "layout": layout})


def _placed(param: Status, designs: Sequence[Design], heights: Sequence[float]) -> Trace:
    values = [design["params"].get(param["name"]) for design in designs]
    return {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "x": [_across(param, value) for value in values],
        "y": heights,
        "customdata": [design["name"] for design in designs],
        "hovertext": [plain(f"{param['name']} = {param_text(value)}") for value in values],
        "hoverinfo": "text",
    }


def _across(param: Status, value: Any) -> float | None:
    """From 0 to 1. None for a value that the param does not have, as in a design that was added."""
    if "values" in param:
        values = param["values"]
        return (values.index(value) + 0.5) / len(values) if value in values else None
    if not isinstance(value, int | float) or not param["low"] <= value <= param["high"]:
        return None
    low, high, at = map(math.log if param["log"] else float, (param["low"], param["high"], value))
    return float((at - low) / (high - low))


def _ticks(param: Status) -> Iterator[tuple[float | None, str]]:
    if "values" in param:
        values = param["values"][:: -(-len(param["values"]) // _MOST_CHOICES_NAMED)]
        yield from ((_across(param, value), plain(param_text(value), 14)) for value in values)
        return
    low, high = param["low"], param["high"]
    middle = math.sqrt(low * high) if param["log"] else (low + high) / 2
    middle = (
        round(middle) if isinstance(low, int) and isinstance(high, int) else float(f"{middle:.3g}")
    )
    yield from (
        (_across(param, value), f"{value:g}")
        for value in (low, middle, high)
        if low <= value <= high
    )
