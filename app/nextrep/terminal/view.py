"""A study's status, laid out for a terminal.

Names and messages come from users, so they are only ever wrapped in `Text`, never read as markup.
"""

import io
from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from nextrep.findings.changes import changes
from nextrep.findings.figures import OPTIMISM, Status, confidence_line
from nextrep.findings.gaps import gaps
from nextrep.findings.headlines import performance, progress_lines
from nextrep.findings.standings import Role, Standings
from nextrep.findings.table import brief_table, left_out_of
from nextrep.terminal import drawing

ROWS = 15
_CHANGES_SHOWN = 3
_STYLES = {Role.SELECTED: "green", Role.DOUBTFUL: "yellow", Role.RETIRED: "dim"}
# The picture takes the room that the table's columns leave, within these bounds.
_NARROWEST_PICTURE, _WIDEST_PICTURE = 16, 36
_COLUMN_GAP = 3
_PAGE_WIDTH = 100
_CONTROLS = dict.fromkeys(
    [*range(10), *range(11, 32), *range(127, 160)], "\N{REPLACEMENT CHARACTER}"
)


def text(value: object, style: str = "") -> Text:
    """`value` as inert text: neither markup nor a terminal's control codes take effect."""
    return Text(str(value).translate(_CONTROLS), style=style)


def render(status: Status, rows: int | None = ROWS, *, bars: bool = True) -> RenderableType:
    """The whole view: at most `rows` designs, then the progress or the conclusion."""
    title = text(status["name"], "bold").append_text(text(f"  {status['id']}", "dim"))
    standings = Standings(status)
    parts: list[RenderableType] = [title, _Designs(standings, rows, bars)]
    if status["state"] == "finished":
        parts.extend(_conclusion(standings))
    else:
        parts.extend(_progress(status, bars))
    parts.extend(text(f"Changed: {change}", "dim") for change in changes(status)[-_CHANGES_SHOWN:])
    parts.extend(text(f"Warning: {warning}", "yellow") for warning in status["warnings"])
    return Group(*parts)


def as_text(status: Status) -> str:
    """The view without colour or bars."""
    return plain_text(render(status, bars=False), width=_PAGE_WIDTH)


def plain_text(view: RenderableType, width: int) -> str:
    """Anything that rich can render, without colour or trailing spaces."""
    page = io.StringIO()
    Console(file=page, width=width, color_system=None, force_jupyter=False).print(view)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def plain_table() -> Table:
    """An empty table in the style of all of nextrep's."""
    return Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def design_table(status: Status, rows: int | None, bars: bool) -> Iterator[RenderableType]:
    """At most `rows` designs with their estimates, and a line on whatever was left out."""
    yield _Designs(Standings(status), rows, bars)


class _Designs:
    """The table of designs with the main picture, or else with `bars` of their replications."""

    def __init__(self, standings: Standings, rows: int | None, bars: bool) -> None:
        self._standings, self._bars = standings, bars
        self._table = brief_table(standings, rows)
        self._designs = [standings.by_name[row.name] for row in self._table.rows]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        rows, picture = self._table.rows, gaps(self._standings, self._designs)
        columns = [
            ["design", *(row.shown for row in rows)],
            ["standing", *(row.label for row in rows)],
            *map(list, zip(self._table.headers, *(row.cells for row in rows), strict=True)),
        ]
        tables = [columns]
        if picture:
            # Short of room, it takes the place of its own figures, or else goes beneath the table.
            beside = (each for each in (columns, columns[:-1]) if _room(each, options) > 0)
            tables = [found] if (found := next(beside, None)) else [columns, columns[:1]]
            width = _room(tables[-1], options) or _NARROWEST_PICTURE
            lines = drawing.gap_lines(picture, width, ascii_only=options.ascii_only)
            drawn = [lines.get(row.name, "") for row in rows]
            tables[-1].append([drawing.zero_mark(picture, width), *drawn])
        elif self._bars and not options.ascii_only and (width := _room(columns, options)):
            bars = drawing.bars([design["reps"] for design in self._designs], width)
            columns.append(["", *bars])
        yield from map(self._laid_out, tables)
        for line in (
            *left_out_of(self._standings, self._table),
            *([picture.note] if picture else ()),
        ):
            yield text(line, "dim")
        yield text("")

    def _laid_out(self, columns: list[list[str]]) -> Table:
        table = plain_table()
        for header, *_ in columns:
            is_figure = header in self._table.headers
            table.add_column(
                text(header), justify="right" if is_figure else "left", overflow="fold"
            )
        for place, row in enumerate(self._table.rows, 1):
            table.add_row(*(text(column[place]) for column in columns), style=_STYLES.get(row.role))
        return table


def _room(columns: list[list[str]], options: ConsoleOptions) -> int:
    """How wide a picture beside these columns may be; 0 if there is too little room for one."""
    used = sum(max(map(cell_len, column)) + _COLUMN_GAP for column in columns)
    wanted = min(max(_PAGE_WIDTH - used, _NARROWEST_PICTURE), _WIDEST_PICTURE)
    left = options.max_width - used
    return min(left, wanted) if left >= _NARROWEST_PICTURE else 0


def _progress(status: Status, bars: bool) -> Iterator[RenderableType]:
    grid = Table.grid(padding=(0, 2))
    for line in progress_lines(status):
        bar = "" if line.share is None else ProgressBar(1, line.share, width=20)
        grid.add_row(line.label, *[bar] * bars, text(line.value))
    yield grid
    yield text(status["summary"])


def _conclusion(standings: Standings) -> Iterator[RenderableType]:
    status = standings.status
    yield text(status["summary"], "bold green" if standings.confident else "bold yellow")

    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    if lines := list(performance(standings)):
        grid.add_row(standings.front_title, text("\n".join(lines)))
    grid.add_row("Confidence", text(confidence_line(status)))
    yield grid
    if any(standings.groups):
        yield text(OPTIMISM, "dim")
