"""What a chart is, and the marks and words that charts share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from nextrep.findings.figures import difference, plural
from nextrep.findings.outputs import Design, Output
from nextrep.findings.standings import Role, Standings

Trace = dict[str, Any]
#: The reader's choices: the name of an option, by the key of its `Choice`.
Chosen = Mapping[str, str]

#: More marks than this hide each other and slow the page.
MAX_MARKS = 600
#: More marks than this are drawn small.
CROWD = 60

# After Okabe and Ito. Each role has its own symbol too, so colour is never the only sign.
BLUE, ORANGE, PURPLE, GREY = "#2a7fd4", "#e08a00", "#c06b9d", "#8792a2"
SHADE = "rgba(135, 146, 162, 0.13)"


class Look(NamedTuple):
    legend: str
    colour: str
    symbol: str
    size: int


# In the order of drawing, so that the selection lies on top.
LOOKS = {
    Role.EXPLORED: Look("Search", GREY, "circle", 5),
    Role.RETIRED: Look("Retired", GREY, "circle-open", 7),
    Role.INFEASIBLE: Look("Misses a limit", GREY, "x", 9),
    Role.OTHER: Look("Others", GREY, "circle", 7),
    Role.WORST: Look("Worst", PURPLE, "triangle-down", 11),
    Role.DOUBTFUL: Look("In doubt", ORANGE, "square", 9),
    Role.SELECTED: Look("Selected", BLUE, "diamond", 12),
}

#: The roles that decide the answer.
NOTABLE = (Role.SELECTED, Role.WORST, Role.DOUBTFUL)

# Plotly reads tags and entities in its labels, `%{…}` as a template and `$…$` as TeX.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "{": "&#123;"})


class Choice(NamedTuple):
    """Something about a chart that the reader may pick, such as the output on an axis."""

    key: str
    label: str
    options: Sequence[str]
    value: str

    @classmethod
    def of(cls, chosen: Chosen, key: str, label: str, options: Sequence[str]) -> "Choice":
        """The reader's pick, or the first option if that is missing or unknown."""
        return cls(key, label, options, chosen[key] if chosen.get(key) in options else options[0])


class Chart(NamedTuple):
    """A Plotly figure with its caption. The caption is plain text; the figure's text is escaped."""

    key: str
    title: str
    note: str
    figure: dict[str, Any]
    choices: Sequence[Choice] = ()
    #: Figures to print beneath it: the headers, then the rows.
    table: Sequence[Sequence[str]] = ()


def plain(text: str, width: int = 60) -> str:
    """A user's text as a label that Plotly shows as written, cut in the middle if too long."""
    if len(text) > width:
        text = f"{text[: width // 2]}…{text[-((width - 1) // 2) :]}"
    return text.translate(_ENTITIES)


def pick_output(
    chosen: Chosen, key: str, label: str, outputs: Sequence[Output]
) -> tuple[Output, Choice]:
    choice = Choice.of(chosen, key, label, [output.label for output in outputs])
    return outputs[choice.options.index(choice.value)], choice


def output_axis(output: Output) -> dict[str, Any]:
    """An axis for an output, whose zoom lasts until it shows another."""
    return axis(f"{plain(output.heading, 30)} ({plain(output.aim)})") | {"type": "linear"}


def axis(title: str) -> dict[str, Any]:
    return {"title": {"text": title}, "uirevision": title, "zeroline": False}


def hover(standings: Standings, design: Design, outputs: Sequence[Output]) -> str:
    lines = [plain(standings.shown(design["name"]))]
    for output in outputs:
        lines.append(f"{plain(output.label)} {output.describe(design)}")
    if design.get("behind") and design is not standings.leader:
        lines.append(f"behind by {difference(design['behind'])}")
    elif design["paired_mean"] is not None:
        lines += [f"paired {output.estimate(design):.6g}" for output in outputs if output.direction]
    about = plural(design["reps"], "replication"), standings.label(design)
    return "<br>".join([*lines, ", ".join(filter(None, about))])


def legend(standings: Standings, role: Role) -> str:
    titles = {Role.SELECTED: standings.front_title, Role.DOUBTFUL: standings.doubt_title}
    return titles.get(role, LOOKS[role].legend).capitalize()


def by_role(standings: Standings, designs: Sequence[Design]) -> Iterator[tuple[Role, list[Design]]]:
    members: dict[Role, list[Design]] = {role: [] for role in LOOKS}
    for design in designs:
        members[standings.role(design)].append(design)
    return ((role, group) for role, group in members.items() if group)


def marks(
    standings: Standings,
    designs: Sequence[Design],
    x: Callable[[Design], Any],
    y: Callable[[Design], Any],
    outputs: Sequence[Output],
) -> list[Trace]:
    """A mark for each design, in its role's look. `customdata` names the design under a click."""
    traces = []
    for role, members in by_role(standings, designs):
        look = LOOKS[role]
        size = look.size if len(members) <= CROWD else look.size * 0.6
        # A white rim keeps a mark clear of a heat map's colours.
        rim = {"color": "white", "width": 1} if role is not Role.OTHER and size == look.size else {}
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "uid": role.value,
                "name": legend(standings, role),
                "legendgroup": role.value,
                "legendrank": -list(LOOKS).index(role),
                "x": [x(design) for design in members],
                "y": [y(design) for design in members],
                "marker": {"color": look.colour, "symbol": look.symbol, "size": size, "line": rim},
                "customdata": [design["name"] for design in members],
                "hovertext": [hover(standings, design, outputs) for design in members],
                "hoverinfo": "text",
            }
        )
    return traces


def intervals(
    standings: Standings,
    designs: Sequence[Design],
    output: Output,
    along: str,
    place: Callable[[Design], Any],
) -> list[Trace]:
    """Each design's interval, as a line along the axis "x" or "y", at `place` on the other.

    Paired means get none: each design's own interval would overlap where the order is clear.
    """
    if standings.paired and output.direction:
        return []
    with_interval = [design for design in designs if design["interval"] is not None]
    return spans(standings, with_interval, lambda d: output.read(d, "interval"), along, place)


def spans(
    standings: Standings,
    designs: Sequence[Design],
    ends: Callable[[Design], Sequence[float]],
    along: str,
    place: Callable[[Design], Any],
) -> list[Trace]:
    """A line between each design's `ends`. They are not error bars, which must be centred."""
    across, cap = ("y", "line-ns-open") if along == "x" else ("x", "line-ew-open")
    crowded = len(designs) > CROWD
    return [
        line(LOOKS[role].colour, 1 if crowded else 2)
        | {
            "mode": "lines" if crowded else "lines+markers",
            "marker": {"symbol": cap, "size": 5, "line": {"width": 1.5}},
            "uid": f"{role.value}-{along}",
            "legendgroup": role.value,
            "opacity": 0.35 if crowded else 0.6,
            along: [end for design in members for end in (*ends(design), None)],
            across: [at for design in members for at in (place(design), place(design), None)],
        }
        for role, members in by_role(standings, designs)
    ]


def line(colour: str, width: float, **style: Any) -> Trace:
    """A line that only guides the eye. It still needs its `x` and `y`."""
    return {
        "type": "scatter",
        "mode": "lines",
        "line": {"color": colour, "width": width, **style},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def band(along: str, start: float, stop: float) -> dict[str, Any]:
    """A shaded stretch of the axis "x" or "y", across the whole chart."""
    across = "y" if along == "x" else "x"
    return {
        "type": "rect",
        "layer": "below",
        "fillcolor": SHADE,
        "line": {"width": 0},
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        f"{along}0": start,
        f"{along}1": stop,
    }


def rule(along: str, at: float, **style: Any) -> dict[str, Any]:
    """A line across the whole chart, at a value of the axis "x" or "y"."""
    return band(along, at, at) | {"type": "line", "line": {"color": GREY, "width": 1.5, **style}}


def limit_shapes(output: Output, along: str, designs: Sequence[Design]) -> list[dict[str, Any]]:
    """The output's limit, if it has one, with the side that misses it shaded."""
    if output.limit is None:
        return []
    ends = [output.limit, *map(output.estimate, designs)]
    ends += [end for design in designs for end in output.read(design, "interval") or ()]
    # Some of the wrong side shows even when every design meets the limit.
    margin = 0.05 * ((max(ends) - min(ends)) or abs(output.limit) or 1)
    edge = max(ends) + margin if output.sign > 0 else min(ends) - margin
    return [band(along, output.limit, edge), rule(along, output.limit, dash="dash")]


def rows_layout(
    standings: Standings, designs: Sequence[Design], pixels: int = 22
) -> dict[str, Any]:
    """A row for each design. Rows are numbered, since two names may look alike once shortened."""
    return {
        "height": 100 + max(pixels * len(designs), 132),
        "yaxis": {
            "tickvals": list(range(len(designs))),
            "ticktext": [plain(standings.shown(design["name"]), 28) for design in designs],
            "range": [len(designs) - 0.5, -0.5],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        },
    }


def sample(standings: Standings) -> list[Design]:
    """The tried designs in order; of very many, the most telling and an even sample of the rest."""
    if len(standings.tried) <= MAX_MARKS:
        return standings.tried
    step = -(-len(standings.tried) // (MAX_MARKS - 100))
    kept = [*standings.most_telling(99), *standings.tried[::step], standings.tried[-1]]
    names = {design["name"] for design in kept}
    return [design for design in standings.tried if design["name"] in names]


def sample_note(standings: Standings, shown: Sequence[Design]) -> str:
    if len(shown) == len(standings.tried):
        return ""
    return f" Showing {len(shown):,} of {len(standings.tried):,}: the leaders and an even sample."
