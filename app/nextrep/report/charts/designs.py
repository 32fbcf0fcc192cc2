"""Two charts with a row for each design: how it stands, and the replications that it was given."""

from collections.abc import Sequence
from typing import Any

from nextrep.findings.figures import difference, target
from nextrep.findings.gaps import Gaps, gaps
from nextrep.findings.outputs import Design, Output
from nextrep.findings.standings import Standings
from nextrep.report.charts.base import (
    GREY,
    LOOKS,
    Chart,
    Chosen,
    axis,
    band,
    intervals,
    limit_shapes,
    marks,
    output_axis,
    pick_output,
    plain,
    rows_layout,
    rule,
    spans,
)

MAX_ROWS = 20
_TOLERANCE_SHADE = "rgba(42, 127, 212, 0.14)"


def row_charts(standings: Standings, chosen: Chosen, most: int = MAX_ROWS) -> list[Chart]:
    """The main picture, and the replications of the same rows.

    The main picture has each design's difference from the leader where the status gives one, and
    otherwise its mean.
    """
    output, choice = pick_output(chosen, "output", "Output", standings.outputs_by_role)
    among = standings.running
    compared = standings.most_telling(most, [design for design in among if design.get("behind")])
    if output.direction and (picture := gaps(standings, compared)):
        designs = [row.design for row in picture.rows]
        title, note, figure = picture.title, picture.note, _gaps(standings, picture)
    else:
        designs = standings.most_telling(most, among)
        title, note, figure = "Estimates", *_estimates(standings, designs, output)
    if len(designs) < len(among):
        note += f" Showing {len(designs)} of {len(among):,}."
    return [Chart("estimates", title, note, figure, [choice]), _replications(standings, designs)]


def _gaps(standings: Standings, picture: Gaps) -> dict[str, Any]:
    designs, output = [row.design for row in picture.rows], standings.objectives[0]
    places = {design["name"]: place for place, design in enumerate(designs)}

    def place_of(design: Design) -> int:
        return places[design["name"]]

    def ends_of(design: Design) -> tuple[float, float]:
        return picture.rows[place_of(design)].low, picture.rows[place_of(design)].high

    def estimate_of(design: Design) -> float:
        return picture.rows[place_of(design)].estimate

    in_view = [row.design for row in picture.rows if not row.is_beyond]
    data = [
        *spans(standings, in_view[1:], ends_of, "x", place_of),
        *marks(standings, in_view, estimate_of, place_of, [output]),
    ]
    shapes = [rule("x", 0)]
    if picture.tolerance:
        shapes.append(
            band("x", -picture.tolerance, picture.tolerance) | {"fillcolor": _TOLERANCE_SHADE}
        )
    at_right = {"xref": "paper", "x": 1, "xanchor": "right", "showarrow": False, "borderpad": 0}
    annotations = [
        at_right | {"y": place, "text": f"{difference(row.design['behind'])} →"}
        for place, row in enumerate(picture.rows)
        if row.is_beyond
    ]
    if picture.shortlisted < len(designs):
        cut = picture.shortlisted - 0.5
        shapes.append(rule("y", cut, dash="dot", width=1))
        for side, text in (("bottom", "shortlist"), ("top", "ruled out")):
            label = {"y": cut, "yanchor": side, "text": text, "font": {"color": GREY, "size": 10}}
            annotations.append(at_right | label)
    # A `range` that changed with the results would undo the reader's zoom.
    edges = {"minallowed": picture.left, "maxallowed": picture.right}
    layout = rows_layout(standings, designs) | {
        "xaxis": axis(plain(picture.axis)) | {"autorangeoptions": edges},
        "shapes": shapes,
        "annotations": annotations,
    }
    return {"data": data, "layout": layout}


def _estimates(
    standings: Standings, designs: Sequence[Design], output: Output
) -> tuple[str, dict[str, Any]]:
    rows = {design["name"]: row for row, design in enumerate(designs)}
    tried = [design for design in designs if design["reps"]]

    def row_of(design: Design) -> int:
        return rows[design["name"]]

    data = [
        *intervals(standings, tried, output, "x", row_of),
        *marks(standings, tried, output.estimate, row_of, [output]),
    ]
    note = f"Each design's mean, with its own {target(standings.status)} interval."
    if standings.paired and output.direction:
        note = "Each design's paired mean, which is corrected for the luck of its seeds."
    elif output.direction:
        note += " Two may overlap though their order is clear."
    elif output.limit is not None:
        note += " The shaded side misses the limit."
    layout = rows_layout(standings, designs) | {
        "xaxis": output_axis(output),
        "shapes": limit_shapes(output, "x", tried),
    }
    return note, {"data": data, "layout": layout}


def _replications(standings: Standings, designs: Sequence[Design]) -> Chart:
    colours = [LOOKS[standings.role(design)].colour for design in designs]
    hovers = [
        f"{plain(standings.shown(design['name']))}<br>"
        f"{design['reps']:,} done, {design['pending']:,} pending"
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
    layout = rows_layout(standings, designs) | {
        "xaxis": axis("Replications") | {"rangemode": "nonnegative"},
        "barmode": "stack",
    }
    return Chart("replications", "Replications", note, {"data": data, "layout": layout})
