"""A study's status, laid out for a terminal.

Names and messages come from users, so they are only ever wrapped in `Text`, never read as markup.
"""

import heapq
import io
import math
from collections.abc import Iterator, Mapping, Sequence

from rich import box
from rich.console import Console, Group, RenderableType
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from nextrep.findings.figures import (
    OPTIMISM,
    Status,
    confidence_line,
    confidence_of,
    duration,
    group_label,
    half_width,
    of_output,
    performance,
    rounded,
    with_error,
)

ROWS = 15
OUTPUT_COLUMNS = 4
_CONTROLS = dict.fromkeys(
    [*range(10), *range(11, 32), *range(127, 160)], "\N{REPLACEMENT CHARACTER}"
)


def text(value: object, style: str = "") -> Text:
    """`value` as inert text: neither markup nor a terminal's control codes take effect."""
    return Text(str(value).translate(_CONTROLS), style=style)


def render(status: Status, rows: int | None = ROWS, *, bars: bool = True) -> RenderableType:
    """The whole view: at most `rows` designs, then the progress or the conclusion."""
    title = text(status["name"], "bold").append_text(text(f"  {status['id']}", "dim"))
    parts: list[RenderableType] = [title, *design_table(status, rows, bars)]
    if status["state"] == "finished":
        parts.extend(_conclusion(status))
    else:
        parts.extend(_progress(status, bars))
    parts.extend(text(f"Warning: {warning}", "yellow") for warning in status["warnings"])
    return Group(*parts)


def as_text(status: Status) -> str:
    """The view without colour or bars."""
    return plain_text(render(status, bars=False), width=100)


def plain_text(view: RenderableType, width: int) -> str:
    """Anything that rich can render, without colour or trailing spaces."""
    page = io.StringIO()
    Console(file=page, width=width, color_system=None, force_jupyter=False).print(view)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def one_line(status: Status) -> str:
    """The progress in one line, for a log."""
    return f"{status['total_reps']:,} replications, confidence {confidence_line(status)}"


def plain_table() -> Table:
    """An empty table in the style of all of nextrep's."""
    return Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def design_table(status: Status, rows: int | None, bars: bool) -> Iterator[RenderableType]:
    """At most `rows` designs with their estimates, and a line on whatever was left out."""
    designs, groups = status["designs"], status["selection"] or []
    places = {name: place for place, group in enumerate(groups) for name in group}
    shown = _most_telling(designs, places, rows)
    outputs = [output["name"] for output in status["settings"]["outputs"] or []]
    columns: list[str | None] = [*outputs[:OUTPUT_COLUMNS]] or [None]
    bars = bars and len(columns) == 1

    table = plain_table()
    table.add_column("design", overflow="fold")
    table.add_column("selected")
    table.add_column("reps", justify="right", no_wrap=True)
    if bars:
        table.add_column(width=16)
    for output in columns:
        table.add_column(text(output or "mean"), justify="right", overflow="fold")
    if paired := outputs == [] and status["settings"]["common_random_numbers"]:
        table.add_column("paired mean", justify="right", overflow="fold")

    most = max(design["reps"] for design in shown) or 1
    for design in shown:
        place = places.get(design["name"])
        label = "" if place is None else group_label(status, place)
        cells = [design["name"], label, f"{design['reps']:,}"]
        if bars:
            cells.append("━" * math.ceil(16 * design["reps"] / most))
        for output in columns:
            cells.append(
                with_error(of_output(design["mean"], output), of_output(design["interval"], output))
            )
        if paired:
            # Paired means can be compared far more finely than each mean's own error suggests.
            cells.append(rounded(design["paired_mean"], half_width(design["interval"]) / 100))
        table.add_row(*map(text, cells), style="green" if place == 0 else None)
    yield table

    if hidden := len(designs) - len(shown):
        reps = status["total_reps"] - sum(design["reps"] for design in shown)
        yield text(f"and {hidden:,} more designs, with {reps:,} replications", "dim")
    if hidden := len(outputs[OUTPUT_COLUMNS:]):
        yield text(f"and {hidden} more outputs", "dim")
    yield text("")


def _most_telling(
    designs: Sequence[Status], places: Mapping[str, int], rows: int | None
) -> Sequence[Status]:
    """All the designs if they fit; else the selected ones, then their most sampled rivals."""
    if rows is None or len(designs) <= rows:
        return designs
    return heapq.nsmallest(
        rows, designs, key=lambda design: (places.get(design["name"], math.inf), -design["reps"])
    )


def _progress(status: Status, bars: bool) -> Iterator[RenderableType]:
    settings = status["settings"]
    spent = f"{status['total_reps']:,} of at most {settings['max_reps']:,}"
    if status["pending_reps"]:
        spent += f", {status['pending_reps']:,} pending"
    lines = [
        (
            "Confidence",
            confidence_of(status) or 0,
            settings["confidence"],
            confidence_line(status),
        ),
        ("Replications", status["total_reps"], settings["max_reps"], spent),
    ]
    if limit := settings["max_cost"]:
        cost = status["total_cost"]
        lines.append(("Cost", cost, limit, f"{cost:,.6g} of at most {limit:,.6g}"))

    grid = Table.grid(padding=(0, 2))
    for name, done, total, words in lines:
        bar = [ProgressBar(total, done, width=20)] if bars else []
        grid.add_row(name, *bar, text(words))
    if forecast := status["forecast"]:
        seconds = forecast["seconds"]
        wait = f", or {duration(seconds)}" if seconds else ""
        grid.add_row("To go", *[""] * bars, text(f"roughly {forecast['reps']:,} more{wait}"))
    yield grid
    yield text(status["summary"])


def _conclusion(status: Status) -> Iterator[RenderableType]:
    reached = status["stop_reason"] == "confidence"
    yield text(status["summary"], "bold green" if reached else "bold yellow")

    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    first = (status["selection"] or [[]])[0]
    if len(first) == 1:
        winner = next(design for design in status["designs"] if design["name"] == first[0])
        grid.add_row("Selected", text("\n".join(performance(status, winner))))
    grid.add_row("Confidence", text(confidence_line(status)))
    yield grid
    if first:
        yield text(OPTIMISM, "dim")
