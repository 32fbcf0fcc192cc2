"""The spread of single results, for the few designs that matter, one above the other."""

from itertools import pairwise

from nextrep.findings.figures import rounded
from nextrep.findings.spreads import Results, spreads
from nextrep.findings.standings import Standings
from nextrep.report.charts.base import (
    LOOKS,
    Chart,
    Chosen,
    Trace,
    axis,
    line,
    pick_output,
    plain,
    rows_layout,
    rule,
)

# In rows: where a histogram stands, its greatest height, and where the percentiles lie below it.
_FLOOR, _HEIGHT, _BOX = 0.22, 0.66, 0.34


def spreads_chart(
    standings: Standings, chosen: Chosen, results: Results, most: int
) -> Chart | None:
    """Of at most `most` of each design's `results`. None while there are too few."""
    outputs = [output for output in standings.outputs_by_role if not output.exact]
    if not outputs:
        return None
    output, choice = pick_output(chosen, "spread", "Output", outputs)
    if (found := spreads(standings, output, results, most)) is None:
        return None
    bins, width = list(pairwise(found.edges)), found.edges[1] - found.edges[0]
    data: list[Trace] = []
    for place, row in enumerate(found.rows):
        colour, at = LOOKS[standings.role(row.design)].colour, row.percentiles
        data.append(
            {
                "type": "bar",
                "uid": f"spread-{place}",
                "showlegend": False,
                "x": [(low + high) / 2 for low, high in bins],
                "y": [-_HEIGHT * share / max(row.shares) for share in row.shares],
                "base": place + _FLOOR,
                "width": 0.92 * width,
                "marker": {"color": colour, "opacity": 0.55, "line": {"width": 0}},
                "customdata": [row.design["name"]] * len(bins),
                "hovertext": [
                    f"{share:.1%} from {rounded(low, width)} to {rounded(high, width)}"
                    for share, (low, high) in zip(row.shares, bins, strict=True)
                ],
                "hoverinfo": "text",
            }
        )
        for low, high, thickness in ((5, 95, 1.5), (25, 75, 6)):
            ends = {"x": [at[low], at[high]], "y": [place + _BOX] * 2, "uid": f"{low}-{place}"}
            data.append(line(colour, thickness) | ends)

    title = f"{output.of or output.name or 'Result'}{f', {output.unit}' if output.unit else ''}"
    layout = rows_layout(standings, [row.design for row in found.rows], pixels=50) | {
        "xaxis": axis(plain(title)),
        "barmode": "overlay",
        "shapes": [] if output.bound is None else [rule("x", output.bound, dash="dash")],
    }
    note = found.note + " The dashed line is the limit." * (output.bound is not None)
    figure = {"data": data, "layout": layout}
    return Chart(
        "spreads", "Beyond the mean", note, figure, [choice], [found.headers, *found.cells]
    )
