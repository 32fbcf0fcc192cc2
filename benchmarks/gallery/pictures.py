"""A study's picture: its selection on the reference means, beside where its replications went."""

from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import NullFormatter

from nextrep.specs import StudySpec
from nextrep.studies import Study

PLAIN, CHOSEN, UNTRIED = "#9aa5b1", "#d1410c", "#b8b8b8"
RANKS = ("#7f2704", CHOSEN, "#f5a25d", "#6baed6", "#08519c")
MOST_LABELS = 20

OUTPUT_LABELS = {
    "inventory": "cost a month",
    "inventory-top3": "cost a month",
    "inventory-grid": "cost a month",
    "queue": "wait",
    "taxicab": "margin",
    "miles": "hit rate",
    "tem": "escape rate",
    "decoy": "survival rate",
    "bike-sharing": "bikes to move",
    "bike-rebalancing": "riders lost",
}


def draw(model: str, study: Study, means: np.ndarray, path: Path) -> None:
    """Save the picture of a finished study. `means` is by design and output."""
    spec, groups, reps = study.spec, study.verdict.groups, study.tallies.counted
    colours = np.full(len(means), PLAIN)
    for group, colour in zip(groups, RANKS if len(groups) > 1 else [CHOSEN], strict=True):
        colours[group] = colour

    figure = Figure(figsize=(11, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    is_map = len(spec.grid or ()) > 1
    if spec.outputs:
        _trade_off(left, spec, means, colours)
    elif is_map:
        _map(left, spec, means[:, 0], groups[0], OUTPUT_LABELS[model])
    else:
        left.scatter(_along(left, spec), means[:, 0], c=colours, s=min(60, 1500 / len(means)))
        left.set_ylabel(OUTPUT_LABELS[model])
    if is_map:
        _map(right, spec, np.ma.masked_equal(reps, 0), groups[0], "replications", LogNorm())
    else:
        right.bar(_along(right, spec), reps, color=colours)
        right.set_ylabel("replications")

    marking = "the selection in orange" if len(groups) == 1 else "one colour a subset"
    left.set_title(f"Means of the long run, {marking}", loc="left")
    right.set_title(f"Where the study's {study.total_reps:,} replications went", loc="left")
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=90)


def _along(axes: Axes, spec: StudySpec) -> list[float]:
    """Lay the designs out along the horizontal axis, and return their places."""
    if spec.grid:
        [(param, values)] = spec.grid.items()
        axes.set_xlabel(param)
        return values
    places = list(range(len(spec.catalog)))
    axes.set_xticks(places, [design.name for design in spec.catalog], rotation=45, ha="right")
    return places


def _map(
    axes: Axes,
    spec: StudySpec,
    values: np.ndarray,
    chosen: list[int],
    label: str,
    norm: LogNorm | None = None,
) -> None:
    """The grid with its last param upward and the others across."""
    *across, upward = spec.grid
    rows = spec.grid[upward]
    columns = [", ".join(map(str, c)) for c in product(*(spec.grid[param] for param in across))]
    table = values.reshape(len(columns), len(rows)).T
    image = axes.imshow(table, origin="lower", aspect="auto", cmap="GnBu", norm=norm)
    bar = axes.figure.colorbar(image, ax=axes, label=label, format="%g")
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    for axis, labels in ((axes.xaxis, columns), (axes.yaxis, rows)):
        every = 1 if len(labels) <= MOST_LABELS else 4
        axis.set_ticks(range(0, len(labels), every), labels[::every])
    axes.tick_params("x", labelrotation=90 if len(across) > 1 else 0)
    axes.set(xlabel=", ".join(across), ylabel=upward, facecolor=UNTRIED)
    for column, row in (divmod(design, len(rows)) for design in chosen):
        corner = (column - 0.5, row - 0.5)
        axes.add_patch(Rectangle(corner, 1, 1, fill=False, color=CHOSEN, lw=2, clip_on=False))


def _trade_off(axes: Axes, spec: StudySpec, means: np.ndarray, colours: np.ndarray) -> None:
    """The first two outputs against each other, with any third written beside each design."""
    first, second, *third = spec.outputs
    axes.scatter(means[:, 0], means[:, 1], c=colours, s=np.where(colours == PLAIN, 25, 60))
    axes.set(xlabel=first.name, ylabel=second.name)
    if second.limit is not None:
        axes.axhline(second.limit, color="black", linestyle=":", linewidth=1)
    if third:
        axes.set_xlabel(f"{first.name} (beside each design: {third[0].name})")
        for x, y, z in means:
            axes.annotate(f"{z:.0f}", (x, y), xytext=(6, 2), textcoords="offset points")
