"""The confidence at each test of the stop, against the target."""

import math
from collections.abc import Sequence
from datetime import datetime

from nextrep.findings.changes import target_at
from nextrep.findings.figures import Status, confidence_of, duration, percent, target, tidy
from nextrep.findings.standings import Standings
from nextrep.report.charts.base import BLUE, GREY, ORANGE, Chart, Trace, axis, line, plain


def confidence_chart(standings: Standings, history: Sequence[Status]) -> Chart:
    """Drawn in nines, where 90%, 99% and 99.9% are evenly spaced: the last stretch is the work."""
    status = standings.status
    reps = [point["total_reps"] for point in history]
    asked = [*(target_at(status, point) for point in history), standings.settings["confidence"]]
    goals = [-math.log10(1 - confidence) for confidence in asked]
    top = math.ceil(max(goals) - 1e-9) + 1
    # A target holds until the last test that was made under it.
    steps = [at for at in range(len(history)) if asked[at] != asked[at + 1]]
    nines = [-math.log10(max(1 - max(confidence_of(p) or 0, 0), 10**-top)) for p in history]
    hovers = [_hover(status, point) for point in history]
    changes = [i for i in range(1, len(reps)) if history[i]["leader"] != history[i - 1]["leader"]]

    data: list[Trace] = [
        line(BLUE, 2)
        | {
            "uid": "confidence",
            "mode": "lines+markers" if len(history) < 20 else "lines",
            "x": reps,
            "y": nines,
            "hovertext": hovers,
            "hoverinfo": "text",
        },
        line(GREY, 1.5, dash="dash", shape="hv")
        | {
            "uid": "target",
            "name": f"Target{', now' if steps else ''} {target(status)}",
            "showlegend": True,
            "x": [
                reps[0] if len(reps) > 1 else 0,
                *(reps[at] for at in steps),
                max([*reps, status["total_reps"], 1]),
            ],
            "y": [goals[0], *(goals[at + 1] for at in steps), goals[-1]],
        },
        {
            "type": "scatter",
            "mode": "markers",
            "uid": "changes",
            "name": "New leader",
            "x": [reps[i] for i in changes],
            "y": [nines[i] for i in changes],
            "marker": {"color": ORANGE, "size": 6},
            "hoverinfo": "skip",
        },
    ]
    ticks = {0: "0%", math.log10(2): "50%"} | {
        count: f"{100 - 100 / 10**count:.{max(count - 2, 0)}f}%" for count in range(1, top + 1)
    }
    layout = {
        "height": 300,
        "xaxis": axis("Replications"),
        "yaxis": {
            "tickvals": list(ticks),
            "ticktext": list(ticks.values()),
            "range": [-0.04 * top, 1.04 * top],
            "zeroline": False,
        },
    }
    kind = "Guaranteed" if standings.settings["stop"] == "guaranteed" else "Approximate"
    note = f"{kind} confidence that the selection is right, at each test."
    return Chart("confidence", "Confidence", note, {"data": data, "layout": layout})


def _hover(status: Status, point: Status) -> str:
    elapsed = datetime.fromisoformat(point["at"]) - datetime.fromisoformat(status["created_at"])
    sure = percent(confidence_of(point), target_at(status, point))
    text = f"{sure} after {point['total_reps']:,} replications"
    text += f" and {duration(elapsed.total_seconds())}"
    return text if point["leader"] is None else f"{text}<br>{plain(tidy(point['leader']))} leads"
