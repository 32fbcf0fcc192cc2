"""A study in a list of studies, and its workers: what is said from a status without designs."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from nextrep.findings.figures import (
    Status,
    at_most,
    plural,
    reached,
    rounded,
    target,
    tidy,
    tried_of,
)
from nextrep.findings.vocabulary import for_a_page

# Only `confidence` is shown as a success: no other ending reached the target.
_STATES = {
    "running": ("running", "Running"),
    "paused": ("paused", "Paused"),
    "confidence": ("sure", "✓ Confidence reached"),
    "budget": ("unsure", "Budget spent"),
    "deadline": ("unsure", "Deadline passed"),
    "tie": ("unsure", "Tie"),
    "cancelled": ("paused", "Cancelled"),
}


class Badge(NamedTuple):
    """A study's state in a word or two. The `tone` names a colour of the pages."""

    tone: str
    text: str


class Entry(NamedTuple):
    """One study of a list. Each pair is a figure and a note on it.

    Attributes:
        progress: The share done of what it is expected to take; None once it has finished.
    """

    status: Status
    size: str
    badge: Badge
    warnings: list[str]
    leader: tuple[str, str]
    confidence: tuple[str, str]
    reps: str
    progress: float | None


class WorkerRow(NamedTuple):
    """`cells` are by `WORKER_HEADERS`."""

    name: str
    cells: list[str]
    last_seen: str
    last_error: str | None


WORKER_HEADERS = ("Replications", "Per minute", "Seconds each", "Failures")


def badge(status: Status) -> Badge:
    if status["error"] and status["state"] == "paused":
        return Badge("error", "Paused by failures")
    if status["state"] == "running" and status.get("phase"):
        return Badge("running", "Searching" if status["phase"] == "search" else "Racing")
    return Badge(*_STATES[status["stop_reason"] or status["state"]])


def warnings_for_a_page(status: Status) -> list[str]:
    """A simulator's own error is left exactly as it was."""
    return [text if text == status["error"] else for_a_page(text) for text in status["warnings"]]


def entry(status: Status) -> Entry:
    settings, done, forecast = status["settings"], status["total_reps"], status["forecast"]
    expected = done + forecast["reps"] if forecast else settings["max_reps"]
    aim = "no target" if settings["stop"] == "budget" else f"target {target(status)}"
    if search := status.get("search"):
        aim += f", of the {search['raced']:,} raced" if search["raced"] else ""
    return Entry(
        status,
        _size(status),
        badge(status),
        warnings_for_a_page(status),
        _leader(status),
        (reached(status), aim),
        plural(done, "replication"),
        None if status["state"] == "finished" else done / expected,
    )


def _size(status: Status) -> str:
    if search := status.get("search"):
        return f"tried {tried_of(search)}"
    settings = status["settings"]
    return plural(settings["design_count"] - settings.get("retired_count", 0), "design")


def _leader(status: Status) -> tuple[str, str]:
    if not status["selection"]:
        return "-", ""
    first, *others = status["selection"][0] or ["None is feasible"]
    if status.get("within"):
        return tidy(first), f"within {at_most(status['within'])} of the best"
    return tidy(first), f"and {len(others):,} more" if others else ""


def worker_rows(workers: Sequence[Status]) -> list[WorkerRow]:
    """Those that failed come first, so that they are never among the ones left out."""
    in_order = sorted(workers, key=lambda worker: (-worker["failures"], worker["first_seen"]))
    return [_worker_row(worker) for worker in in_order]


def _worker_row(worker: Status) -> WorkerRow:
    first, last = (datetime.fromisoformat(worker[key]) for key in ("first_seen", "last_seen"))
    reps, minutes = worker["reps"], (last - first).total_seconds() / 60

    def ratio(amount: float, per: float) -> str:
        return rounded(amount / per, amount / per / 10) if amount and per else "-"

    cells = [f"{reps:,}", ratio(reps, minutes), ratio(worker["seconds"], reps)]
    name = worker["worker"] or "Unnamed"
    return WorkerRow(
        name, [*cells, f"{worker['failures']:,}"], worker["last_seen"], worker["last_error"]
    )
