"""An output over the designs' params: a curve over one, a heat map over two."""

from collections.abc import Sequence
from typing import Any

from nextrep.findings.figures import tidy
from nextrep.findings.outputs import Design, Output
from nextrep.findings.standings import Role, Standings, param_text
from nextrep.report.charts.base import (
    CROWD,
    GREY,
    MAX_MARKS,
    NOTABLE,
    Chart,
    Choice,
    Chosen,
    Trace,
    axis,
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

_MAX_CELLS = 12_000
_MAX_TICKS = 25
_FEW_LEVELS = 6
# From the best to the worst. Lightness alone carries the order, so it reads in any colour vision.
_SCALE = ("#fbf1c4", "#bfdcae", "#74b6ab", "#4a86a0", "#3d5382")
# Where the best cells are near each other, an even scale would paint them all alike.
_SCALE_STOPS = (0, 0.08, 0.25, 0.55, 1)


class _Param:
    """Places designs along a param's axis: by value if all are numbers, else in the order given."""

    def __init__(self, standings: Standings, name: str) -> None:
        values = {design["name"]: design["params"][name] for design in standings.status["designs"]}
        self.axis = axis(plain(name, 30)) | {"type": "linear"}
        self.numeric = all(type(v) in (int, float) and abs(v) < 1e300 for v in values.values())
        if not self.numeric:
            texts = {design: param_text(value) for design, value in values.items()}
            order = {text: place for place, text in enumerate(dict.fromkeys(texts.values()))}
            values = {design: order[text] for design, text in texts.items()}
            ticks = list(order)[:: -(-len(order) // _MAX_TICKS)]
            self.axis["tickvals"] = [order[text] for text in ticks]
            self.axis["ticktext"] = [plain(text, 28) for text in ticks]
        self._places: dict[str, float] = values
        self.levels = sorted(set(values.values()))
        if self.numeric and _spans_decades(self.levels):
            self.axis["type"] = "log"
        # Plotly would put ticks between the levels of a short axis.
        if self.numeric and len(self.levels) <= _FEW_LEVELS:
            self.axis["tickvals"] = self.levels

    def __call__(self, design: Design) -> float:
        return self._places[design["name"]]


def _spans_decades(levels: Sequence[float]) -> bool:
    """Whether most levels would crowd into a corner of a linear axis, as 0.01, 0.1 and 1 do."""
    low, middle, high = levels[0], levels[len(levels) // 2], levels[-1]
    return low > 0 and high >= 100 * low and middle <= high / 5


def parameters_chart(standings: Standings, chosen: Chosen) -> Chart | None:
    names = standings.varying_params
    if not names or standings.search:
        return None
    output, shade = pick_output(chosen, "param_output", "Output", standings.outputs_by_role)
    across = Choice.of(chosen, "param_x", "Across", names)
    x = _Param(standings, across.value)
    if len(names) == 1:
        note, figure = _curve(standings, output, x)
        return Chart("parameters", f"{output.label} by {names[0]}", note, figure, [shade])

    up = Choice.of(chosen, "param_y", "Up", [name for name in names if name != across.value])
    note, figure = _map(standings, output, x, _Param(standings, up.value))
    if len(names) > 2:
        note += " Of designs that differ only in other params, the one that stands highest shows."
    title = f"{output.label} by {across.value} and {up.value}"
    return Chart("parameters", title, note, figure, [shade, across, up])


def _curve(standings: Standings, output: Output, x: _Param) -> tuple[str, dict[str, Any]]:
    shown = sorted(sample(standings), key=x)
    data = [
        *intervals(standings, shown, output, "y", x),
        *marks(standings, shown, x, output.estimate, [output]),
    ]
    if x.numeric:
        points = {"x": list(map(x, shown)), "y": list(map(output.estimate, shown))}
        data.insert(0, line(GREY, 1) | points | {"uid": "curve"})
    layout = {"height": 360, "xaxis": x.axis, "yaxis": output_axis(output)}
    layout["shapes"] = limit_shapes(output, "y", shown)
    note = "Each design's estimate." + sample_note(standings, shown)
    return note, {"data": data, "layout": layout}


def _map(standings: Standings, output: Output, x: _Param, y: _Param) -> tuple[str, dict[str, Any]]:
    """Cells where the designs form a grid, and coloured dots where they are scattered."""
    cells = len(x.levels) * len(y.levels)
    is_grid = cells <= min(_MAX_CELLS, 2 * len(standings.designs))
    shown = standings.tried if is_grid else sample(standings)
    highest = {(x(design), y(design)): design for design in reversed(shown)}
    if is_grid:
        field = _cells([[highest.get((a, b)) for a in x.levels] for b in y.levels], output)
        field |= {"x": x.levels, "y": y.levels}
    else:
        field = _dots(list(highest.values()), output, x, y)

    notable = [
        design
        for design in standings.most_telling(CROWD)
        if design["reps"] and standings.role(design) in NOTABLE
    ]
    scale = list(zip(_SCALE_STOPS, _SCALE, strict=True))
    layout = {
        "height": 360,
        "xaxis": x.axis | {"showgrid": not is_grid},
        "yaxis": y.axis | {"showgrid": not is_grid},
        "coloraxis": {
            "colorscale": scale,
            "reversescale": output.sign < 0,
            "colorbar": {"thickness": 10, "outlinewidth": 0},
        },
    }
    note = "Lighter is better." if output.direction or output.limit is not None else ""
    missing = [d for d in highest.values() if standings.role(d) is Role.INFEASIBLE]
    if missing and len(highest) <= MAX_MARKS:
        notable += missing
    data = [field, *marks(standings, notable, x, y, [output])]
    return note + sample_note(standings, shown), {"data": data, "layout": layout}


def _cells(rows: Sequence[Sequence[Design | None]], output: Output) -> Trace:
    return {
        "type": "heatmap",
        "uid": "field",
        "coloraxis": "coloraxis",
        "z": [[design and output.estimate(design) for design in row] for row in rows],
        "text": [[design and plain(tidy(design["name"])) for design in row] for row in rows],
        "customdata": [[design and design["name"] for design in row] for row in rows],
        "hovertemplate": "%{text}<br>%{z:.5~g}<extra></extra>",
        "hoverongaps": False,
    }


def _dots(designs: Sequence[Design], output: Output, x: _Param, y: _Param) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "uid": "field",
        "showlegend": False,
        "x": list(map(x, designs)),
        "y": list(map(y, designs)),
        "marker": {
            "color": list(map(output.estimate, designs)),
            "coloraxis": "coloraxis",
            "size": 24 if len(designs) <= CROWD else 10,
            "line": {"color": GREY, "width": 1},
        },
        "text": [plain(tidy(design["name"])) for design in designs],
        "customdata": [design["name"] for design in designs],
        "hovertemplate": "%{text}<br>%{marker.color:.5~g}<extra></extra>",
    }
