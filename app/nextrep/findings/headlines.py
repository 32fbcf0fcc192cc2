"""What to see at a glance: who leads, how sure that is, what it took and what is left."""

from datetime import datetime
from typing import NamedTuple

from nextrep.findings.figures import Status, confidence_of, duration, percent, target
from nextrep.findings.standings import Standings
from nextrep.phrases import listed

_NAMES_SHOWN = 4


class Fact(NamedTuple):
    """A headline figure. `share`, from 0 to 1, is drawn as a bar."""

    label: str
    value: str
    detail: str
    share: float | None = None


def facts(standings: Standings) -> list[Fact]:
    status = standings.status
    last = _ending(status) if status["state"] == "finished" else _remainder(status)
    return [_leader(standings), _confidence(status), _spending(status), last]


def _leader(standings: Standings) -> Fact:
    label = standings.front_title
    if not standings.groups:
        return Fact(label, "None yet", "Known after the initial replications")
    first = standings.groups[0]
    if not first:
        return Fact(label, "None", "No design meets every limit")
    if standings.status["stop_reason"] == "tie" and len(standings.status["ties"]) > 1:
        label, first = "Tied", standings.status["ties"]
    if len(first) > 1:
        return Fact(label, f"{len(first):,} designs", listed(first, _NAMES_SHOWN))
    output = standings.objectives[0]
    return Fact(label, first[0], f"{output.label} {output.describe(standings.designs[0])}")


def _confidence(status: Status) -> Fact:
    stop, confidence = status["settings"]["stop"], confidence_of(status)
    kind = "Guaranteed" if stop == "guaranteed" else "Approximate"
    aim = "the study spends its whole budget" if stop == "budget" else f"target {target(status)}"
    if confidence is None:
        return Fact("Confidence", "Not tested", f"{kind}; {aim}", 0)
    return Fact("Confidence", percent(confidence), f"{kind}; {aim}", max(confidence, 0))


def _spending(status: Status) -> Fact:
    settings = status["settings"]
    share = status["total_reps"] / settings["max_reps"]
    detail = f"of {settings['max_reps']:,} allowed"
    if limit := settings["max_cost"]:
        share = max(share, status["total_cost"] / limit)
        detail += f"; cost {status['total_cost']:,.6g} of {limit:,.6g}"
    if status["pending_reps"]:
        detail += f"; {status['pending_reps']:,} pending"
    return Fact("Replications", f"{status['total_reps']:,}", detail, min(share, 1))


def _remainder(status: Status) -> Fact:
    forecast = status["forecast"]
    if forecast is None:
        return Fact("Left", "Not known", "Estimated after the initial replications")
    # The forecast is rough, and more digits would say otherwise.
    reps = f"{round(forecast['reps'], 2 - len(str(forecast['reps']))):,}"
    whole_budget = status["total_reps"] + forecast["reps"] >= status["settings"]["max_reps"]
    why = ", the rest of the budget" if whole_budget else ""
    if forecast["seconds"] is None or status["state"] == "paused":
        return Fact("Left", f"about {reps}", f"more replications{why}")
    time = duration(forecast["seconds"])
    return Fact("Left", f"about {time}", f"roughly {reps} more replications{why}")


def _ending(status: Status) -> Fact:
    start, end = (datetime.fromisoformat(status[key]) for key in ("created_at", "finished_at"))
    return Fact("Took", duration((end - start).total_seconds()), f"Ended {end:%Y-%m-%d %H:%M} UTC")
