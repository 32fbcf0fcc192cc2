"""The table of designs: a page of it, or its most telling rows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nextrep.findings.figures import difference, half_width, plural, rounded
from nextrep.findings.outputs import Design
from nextrep.findings.standings import Role, Standings, param_text

_PARAM_COLUMNS = 6
_BRIEF_OUTPUTS = 4

_Column = tuple[str, list[str]]


class Row(NamedTuple):
    """`name` is the design's own, and `shown` what a reader sees of it."""

    name: str
    shown: str
    role: Role
    label: str
    cells: list[str]


class Table(NamedTuple):
    """`rows` are those from `offset` on, of the `total` that match the search."""

    headers: list[str]
    rows: list[Row]
    offset: int
    size: int
    total: int


def design_table(standings: Standings, size: int, offset: int = 0, search: str = "") -> Table:
    """Designs whose name holds `search`, best first. An offset past the end gives the last page."""
    found = standings.designs
    if wanted := search.strip().casefold():
        found = [
            d for d in found if wanted in f"{d['name']}\n{standings.shown(d['name'])}".casefold()
        ]
    offset = max(min(offset, (len(found) - 1) // size * size), 0)
    page = found[offset : offset + size]
    columns = [*_margins(standings, page), *_means(standings, page), *_effort(standings, page)]
    for name in standings.varying_params[:_PARAM_COLUMNS]:
        columns.append((name, [param_text(design["params"][name]) for design in page]))
    return Table(*_laid_out(standings, page, columns), offset, size, len(found))


def brief_table(standings: Standings, size: int | None) -> Table:
    """The most telling designs, best first, in as few columns as a terminal has room for."""
    among = standings.running if standings.search and not standings.is_searching else None
    page = standings.most_telling(size, among)
    columns = [("reps", [f"{design['reps']:,}" for design in page])]
    for output in standings.outputs_by_role[:_BRIEF_OUTPUTS]:
        heading = output.heading if output.name else output.heading.replace("M", "m", 1)
        columns.append((heading, [output.describe(design) for design in page]))
    if standings.leader:
        columns.append(("behind", [_behind(standings, design) for design in page]))
    elif standings.paired and len(standings.outputs) == 1:
        columns.append(("paired mean", _paired_means(standings, page)[0][1]))
    return Table(*_laid_out(standings, page, columns), 0, len(page), len(standings.designs))


def left_out_of(standings: Standings, table: Table) -> Iterator[str]:
    """What a brief table does not show."""
    if hidden := table.total - len(table.rows):
        shown = sum(standings.by_name[row.name]["reps"] for row in table.rows)
        reps = standings.status["total_reps"] - shown
        yield f"and {plural(hidden, 'more design')}, with {plural(reps, 'replication')}"
    if hidden := len(standings.outputs[_BRIEF_OUTPUTS:]):
        yield f"and {plural(hidden, 'more output')}"


def _laid_out(
    standings: Standings, page: Sequence[Design], columns: Sequence[_Column]
) -> tuple[list[str], list[Row]]:
    rows = [
        Row(d["name"], standings.shown(d["name"]), standings.role(d), standings.label(d), cells)
        for d, *cells in zip(page, *(texts for _, texts in columns), strict=True)
    ]
    return [header for header, _ in columns], rows


def _margins(standings: Standings, page: Sequence[Design]) -> Iterator[_Column]:
    if standings.leader:
        yield "Behind", [_behind(standings, design) for design in page]
    if standings.baseline and any(design.get("versus_baseline") for design in page):
        texts = [
            "" if design["name"] == standings.baseline else difference(design["versus_baseline"])
            for design in page
        ]
        yield "Less the baseline", texts


def _behind(standings: Standings, design: Design) -> str:
    return "" if design is standings.leader else difference(design["behind"])


def _means(standings: Standings, page: Sequence[Design]) -> Iterator[_Column]:
    for output in standings.outputs_by_role:
        yield output.heading, [output.describe(design) for design in page]
    if standings.paired:
        yield from _paired_means(standings, page)
    if len(standings.outputs) == 1:
        (output,) = standings.outputs
        errors = [half_width(output.read(design, "interval")) for design in page]
        yield "Std", list(map(rounded, (output.read(design, "std") for design in page), errors))


def _paired_means(standings: Standings, page: Sequence[Design]) -> list[_Column]:
    """They can be compared far more finely than each mean's own error suggests."""
    return [
        (
            f"Paired {output.name or 'mean'}",
            [
                rounded(output.read(d, "paired_mean"), half_width(output.read(d, "interval")) / 100)
                for d in page
            ],
        )
        for output in standings.objectives
    ]


def _effort(standings: Standings, page: Sequence[Design]) -> Iterator[_Column]:
    header = "Replications + pending" if standings.status["pending_reps"] else "Replications"
    yield header, [_replications(design) for design in page]
    if any(design.get("failures") for design in standings.designs):
        yield "Failed tries", [f"{design['failures']:,}" for design in page]
    if any(design["cost"] != 1 for design in standings.designs):
        yield "Cost of one", [f"{design['cost']:.3g}" for design in page]


def _replications(design: Design) -> str:
    return f"{design['reps']:,}" + (f" + {design['pending']:,}" if design["pending"] else "")
