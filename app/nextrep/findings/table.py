"""The table of designs, a page at a time."""

from typing import NamedTuple

from nextrep.findings.figures import half_width, rounded
from nextrep.findings.standings import Design, Role, Standings, param_text

_PARAM_COLUMNS = 6


class Row(NamedTuple):
    name: str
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
    wanted = search.strip().casefold()
    found = [design for design in standings.designs if wanted in design["name"].casefold()]
    offset = max(min(offset, (len(found) - 1) // size * size), 0)
    page = found[offset : offset + size]

    columns: list[tuple[str, list[str]]] = []
    for output in standings.outputs:
        columns.append((output.label, [output.describe(design) for design in page]))
        errors = [half_width(output.read(design, "interval")) for design in page]
        if standings.paired:
            paired = [output.read(design, "paired_mean") for design in page]
            # Differences of paired means are far surer than the means, so they earn another digit.
            texts = [rounded(mean, error / 10) for mean, error in zip(paired, errors, strict=True)]
            columns.append((f"Paired {output.name or 'mean'}", texts))
        if len(standings.outputs) == 1:
            spreads = [output.read(design, "std") for design in page]
            columns.append(("Std", list(map(rounded, spreads, errors))))
    header = "Replications + pending" if standings.status["pending_reps"] else "Replications"
    columns.append((header, [_replications(design) for design in page]))
    if any(design.get("failures") for design in standings.designs):
        columns.append(("Failed tries", [f"{design['failures']:,}" for design in page]))
    if any(design["cost"] != 1 for design in standings.designs):
        columns.append(("Cost of one", [f"{design['cost']:.3g}" for design in page]))
    for name in standings.varying_params[:_PARAM_COLUMNS]:
        columns.append((name, [param_text(design["params"][name]) for design in page]))

    rows = [
        Row(design["name"], standings.role(design), standings.label(design), cells)
        for design, *cells in zip(page, *(texts for _, texts in columns), strict=True)
    ]
    return Table([header for header, _ in columns], rows, offset, size, len(found))


def _replications(design: Design) -> str:
    return f"{design['reps']:,}" + (f" + {design['pending']:,}" if design["pending"] else "")
