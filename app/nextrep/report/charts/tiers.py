"""All the designs in order, cut into the groups that the goal asks for."""

from collections.abc import Iterator
from itertools import groupby

from nextrep.findings.outputs import Design
from nextrep.findings.standings import Standings
from nextrep.report.charts.base import (
    Chart,
    Chosen,
    axis,
    band,
    intervals,
    marks,
    output_axis,
    plain,
    sample,
    sample_note,
)
from nextrep.report.charts.designs import MAX_ROWS

_MAX_BANDS = 60
_MAX_LABELS = 8


def tiers_chart(standings: Standings, chosen: Chosen) -> Chart | None:
    """For the goals that cut an order; and for `best`, when the estimates leave designs out."""
    crowded = len(standings.tried) > MAX_ROWS
    if len(standings.objectives) > 1 or standings.limits or not standings.groups:
        return None
    if standings.goal == "best" and not crowded:
        return None
    output, shown = standings.objectives[0], sample(standings)
    places = {design["name"]: place for place, design in enumerate(standings.tried, 1)}

    def place_of(design: Design) -> int:
        return places[design["name"]]

    data = [
        *intervals(standings, shown, output, "y", place_of),
        *marks(standings, shown, place_of, output.estimate, [output]),
    ]
    tiers = [] if standings.goal == "best" else list(_tiers(standings))
    order = axis("Place") | {"showgrid": False}
    if not crowded:
        names = [plain(standings.shown(name), 16) for name in places]
        order |= {"title": None, "tickvals": list(places.values()), "ticktext": names}
    # A tier narrower than this has no room for its label.
    least = len(places) / (2 * _MAX_LABELS)
    layout = {
        "height": 360,
        "xaxis": order,
        # The top is left free for the tiers' labels.
        "yaxis": output_axis(output) | {"domain": [0, 0.92]},
        "shapes": [
            band("x", first - 0.5, last + 0.5)
            for _, first, last in (tiers[::2] if len(tiers) <= _MAX_BANDS else [])
        ],
        "annotations": [
            {"text": label, "x": (first + last) / 2, "y": 1, "yref": "paper", "showarrow": False}
            for label, first, last in tiers
            if last - first + 1 >= least and standings.goal != "ranking"
        ],
    }
    title, note = "Tiers", "The designs in order, best first. Only the cuts between tiers matter."
    if standings.goal == "ranking":
        title, note = "Ranking", "The designs in order. Each must be told from the next."
    elif standings.goal == "best":
        title, note = "The whole field", "The designs in order, best first."
    note += sample_note(standings, shown)
    return Chart("tiers", title, note, {"data": data, "layout": layout})


def _tiers(standings: Standings) -> Iterator[tuple[str, int, int]]:
    """Each tier's label, first place and last place."""
    last = 0
    for tier, members in groupby(standings.tried, standings.tier):
        first, last = last + 1, last + len(list(members))
        if standings.goal == "ranked_subsets":
            yield f"Tier {tier + 1}", first, last
        else:
            size = f"{last - first + 1:,}"
            yield {0: f"Best {size}", 2: f"Worst {size}"}.get(tier, "The rest"), first, last
