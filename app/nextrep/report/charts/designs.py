"""Two charts with a row for each design: its estimate, and the replications that it was given."""

from collections.abc import Sequence
from typing import Any

from nextrep.findings.figures import target
from nextrep.findings.standings import Design, Standings
from nextrep.report.charts.base import (
    LOOKS,
    Chart,
    Chosen,
    axis,
    intervals,
    marks,
    output_axis,
    pick_output,
    plain,
)

MAX_ROWS = 20
_LABEL_WIDTH = 28


def estimates_chart(standings: Standings, chosen: Chosen) -> Chart:
    outputs = [*standings.objectives, *standings.limits]
    output, choice = pick_output(chosen, "output", "Output", outputs)
    designs = standings.most_telling(MAX_ROWS)
    rows = {design["name"]: row for row, design in enumerate(designs)}
    tried = [design for design in designs if design["reps"]]

    def row_of(design: Design) -> int:
        return rows[design["name"]]

    data = [
        *intervals(standings, tried, output, "x", row_of),
        *marks(standings, tried, output.estimate, row_of, [output]),
    ]
    note = f"Each design's mean, with its {target(standings.status)} interval."
    if standings.paired:
        note = (
            "Marks are paired means, corrected for the luck of the seeds. Lines are each design's "
            f"own {target(standings.status)} interval, and may overlap where the order is clear."
        )
    if len(designs) < len(standings.designs):
        note += f" Showing {len(designs)} of {len(standings.designs):,}."
    layout = _rows(designs) | {"xaxis": output_axis(output)}
    return Chart("estimates", "Estimates", note, {"data": data, "layout": layout}, [choice])


def replications_chart(standings: Standings) -> Chart:
    designs = standings.most_telling(MAX_ROWS)
    colours = [LOOKS[standings.role(design)].colour for design in designs]
    hovers = [
        f"{plain(design['name'])}<br>{design['reps']:,} done, {design['pending']:,} pending"
        for design in designs
    ]
    data = [
        {
            "type": "bar",
            "orientation": "h",
            "uid": field,
            "showlegend": False,
            "x": [design[field] for design in designs],
            "y": list(range(len(designs))),
            "width": 0.6,
            "marker": {"color": colours, "opacity": opacity, "line": {"width": 0}},
            "customdata": [design["name"] for design in designs],
            "hovertext": hovers,
            "hoverinfo": "text",
        }
        for field, opacity in (("reps", 1), ("pending", 0.35))
    ]
    note = "Where the effort went."
    if standings.status["pending_reps"]:
        note += " The pale end of a bar is pending."
    layout = _rows(designs) | {
        "xaxis": axis("Replications") | {"rangemode": "nonnegative"},
        "barmode": "stack",
    }
    return Chart("replications", "Replications", note, {"data": data, "layout": layout})


def _rows(designs: Sequence[Design]) -> dict[str, Any]:
    """Rows are numbered, not named, since two names may look alike once shortened."""
    return {
        "height": 100 + 22 * max(len(designs), 6),
        "yaxis": {
            "tickvals": list(range(len(designs))),
            "ticktext": [plain(design["name"], _LABEL_WIDTH) for design in designs],
            "range": [len(designs) - 0.5, -0.5],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        },
    }
