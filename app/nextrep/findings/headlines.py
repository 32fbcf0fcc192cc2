"""What to see at a glance: who leads, how sure that is, what it took and what is left."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from nextrep.findings.figures import (
    Status,
    at_most,
    confidence_line,
    confidence_of,
    difference_parts,
    duration,
    half_width,
    plural,
    reached,
    rounded,
    target,
    tried_of,
    with_unit,
)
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
    if standings.search and standings.is_searching:
        return [_search(standings.search), _spending(status), last]
    first = [_leader(standings), *_margin(standings), _confidence(status), _spending(status)]
    return [*first, last]


def performance(standings: Standings) -> Iterator[str]:
    """The name of the one design that leads, if one does, then its outputs with their intervals."""
    if len((standings.groups or [[]])[0]) != 1:
        return
    design, level = standings.by_name[standings.groups[0][0]], target(standings.status)
    yield standings.shown(design["name"])
    for output in standings.outputs_by_role:
        if (interval := output.read(design, "interval")) is None:
            continue
        name, unit = output.name or "mean", "% of runs" if output.share else output.unit
        if error := half_width(interval):
            mean, low, high = (rounded(x, error) for x in (output.read(design, "mean"), *interval))
            yield f"{name} {with_unit(mean, unit)}, {level} interval {low} to {high}"
        else:
            yield f"{name} {with_unit(output.describe(design), unit)}"


def _search(search: Status) -> Fact:
    detail = (
        f"Tried {tried_of(search)}, on {search['reps']:,} of {search['search_reps']:,} replications"
    )
    share = min(search["reps"] / max(search["search_reps"], 1), 1)
    return Fact("Search", f"{share:.0%} done", detail, share)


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
        return Fact(
            label, f"{len(first):,} designs", listed([*map(standings.shown, first)], _NAMES_SHOWN)
        )
    output = standings.objectives[0]
    figure = with_unit(output.describe(standings.designs[0]), output.unit)
    return Fact(label, standings.shown(first[0]), f"{output.label} {figure}")


def _margin(standings: Standings) -> Iterator[Fact]:
    """How near the best the leader is or, once it stands alone, how far ahead."""
    status, left, unit = standings.status, len(standings.shortlist), standings.objectives[0].unit
    if standings.leader is None:
        if left:
            total = plural(len(standings.tried), "design")
            yield Fact("Places in doubt", f"{left:,}", f"of {total}")
    elif left > 1:
        within = status["within"]
        value = "Not known" if within is None else with_unit(at_most(within), unit)
        detail = f"At {target(status)}; {left:,} designs are {standings.doubt_title}"
        yield Fact("Off the best by at most", value, detail)
    elif (behind := standings.designs[1]["behind"]) and behind["estimate"] >= 0:
        size, ends = difference_parts(**behind)
        runner_up = standings.shown(standings.designs[1]["name"])
        yield Fact("Lead", with_unit(size, unit), f"Over {runner_up}{f'; {ends}' if ends else ''}")


def _confidence(status: Status) -> Fact:
    stop, confidence = status["settings"]["stop"], confidence_of(status)
    kind = "Guaranteed" if stop == "guaranteed" else "Approximate"
    aim = "the study spends its whole budget" if stop == "budget" else f"target {target(status)}"
    if status.get("search"):
        aim += f"; of the {status['search']['raced']:,} raced"
    if confidence is None:
        return Fact("Confidence", "Not tested", f"{kind}; {aim}", 0)
    return Fact("Confidence", reached(status), f"{kind}; {aim}", max(confidence, 0))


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


def progress_lines(status: Status) -> Iterator[Fact]:
    """The confidence and the budgets of a running study, a line each, with no detail."""
    settings, confidence = status["settings"], confidence_of(status) or 0
    if status.get("phase") == "search":
        search = _search(status["search"])
        yield Fact(search.label, search.detail, "", search.share)
    else:
        yield Fact("Confidence", confidence_line(status), "", confidence / settings["confidence"])
    spent = f"{status['total_reps']:,} of at most {settings['max_reps']:,}"
    spent += f", {status['pending_reps']:,} pending" if status["pending_reps"] else ""
    yield Fact("Replications", spent, "", status["total_reps"] / settings["max_reps"])
    if limit := settings["max_cost"]:
        cost = status["total_cost"]
        yield Fact("Cost", f"{cost:,.6g} of at most {limit:,.6g}", "", cost / limit)
    if forecast := status["forecast"]:
        wait = f", or {duration(forecast['seconds'])}" if forecast["seconds"] else ""
        yield Fact("To go", f"roughly {forecast['reps']:,} more{wait}", "")


def log_line(status: Status) -> str:
    """The progress in one line."""
    if status.get("phase") == "search":
        return f"{status['total_reps']:,} replications, searching: {tried_of(status['search'])}"
    line = f"{status['total_reps']:,} replications, confidence {confidence_line(status)}"
    settings, reach, confidence = status["settings"], status.get("reach"), confidence_of(status)
    may_end = settings["stop"] != "budget" and (confidence or 0) >= settings["confidence"]
    if may_end and status["state"] == "running" and reach and reach < settings["rarest_event"]:
        wait = f"at 1 in {int(reach):,} of {settings['rarest_event']:,}"
        line += f"; only waiting for rare events, {wait} (`rarest_event = 1` turns that off)"
    return line


def _remainder(status: Status) -> Fact:
    forecast = status["forecast"]
    if forecast is None:
        when = (
            "once the race has begun" if status.get("search") else "after the initial replications"
        )
        return Fact("Left", "Not known", f"Estimated {when}")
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
