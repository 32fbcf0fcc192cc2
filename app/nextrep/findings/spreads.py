"""Beyond the mean: how the results of the designs that matter are spread, side by side."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice, pairwise
from statistics import quantiles
from typing import Any, NamedTuple, TypeAlias

from nextrep.findings.figures import rounded
from nextrep.findings.outputs import Design, Output
from nextrep.findings.standings import Standings

#: Gives the replications of the design with this name in order, as the API lists them.
Results: TypeAlias = Callable[[str], Iterable[Mapping[str, Any]]]

PERCENTILES = (5, 25, 50, 75, 95, 99)
_FEWEST_DESIGNS, _MOST_DESIGNS = 3, 6
_MOST_BINS = 30


class Spread(NamedTuple):
    """One design's results. `shares` are by bin, and `percentiles` are by `PERCENTILES`."""

    design: Design
    reps: int
    shares: list[float]
    percentiles: dict[int, float]
    lowest: float
    highest: float


class Spreads(NamedTuple):
    """Spreads over the same bins, and a table of them with a row for each design."""

    rows: list[Spread]
    edges: list[float]
    headers: list[str]
    cells: list[list[str]]
    note: str


def spreads(standings: Standings, output: Output, results: Results, most: int) -> Spreads | None:
    """Of the shortlist, the baseline and the runners-up, each on at most `most` of its results."""
    candidates = [design for design in standings.designs if design["reps"] > 1]
    candidates = [design for design in candidates if design.get("phase") != "search"]
    notable = standings.shortlist.union(*standings.groups[:1])
    count = len(notable) + (standings.baseline not in {None, *notable})
    designs = standings.most_telling(min(max(count, _FEWEST_DESIGNS), _MOST_DESIGNS), candidates)
    samples = [_values(design, output, results, most) for design in designs]
    if not samples or min(map(len, samples)) < 2:
        return None
    edges = _edges(samples)
    rows = [_spread(*each, edges) for each in zip(designs, samples, strict=True)]
    note = "Single results, not means. The bar spans the middle half, and the line 5% to 95%."
    if any(design["reps"] > most for design in designs):
        note += f" Of each design's first {most:,}."
    if (left_out := len(notable - {design["name"] for design in designs})) > 0:
        note += f" It leaves out {left_out:,} more in contention."
    headers = ["Design", "Results", "Least", *(f"{each}%" for each in PERCENTILES), "Most"]
    error = (edges[-1] - edges[0]) / 30
    return Spreads(rows, edges, headers, [_cells(standings, row, error) for row in rows], note)


def _values(design: Design, output: Output, results: Results, most: int) -> list[float]:
    """Sorted. An output that is computed from another gives the numbers that it comes from."""
    name, rows = (
        output.of or output.name,
        islice(results(design["name"]), min(design["reps"], most)),
    )
    return sorted(row["value"][name] if name else row["value"] for row in rows)


def _edges(samples: Sequence[Sequence[float]]) -> list[float]:
    """Even bins that leave out the far tails, which would squeeze the rest into one or two."""
    low = min(values[len(values) // 200] for values in samples)
    high = max(values[-1 - len(values) // 200] for values in samples)
    if low == high:
        low, high = min(v[0] for v in samples), max(v[-1] for v in samples)
    if low == high:
        margin = max(0.5, abs(low) * 1e-9)
        return [low - margin, high + margin]
    bins = min(max(round(2 * max(map(len, samples)) ** 0.4), 10), _MOST_BINS)
    return [low + (high - low) * edge / bins for edge in range(bins + 1)]


def _spread(design: Design, values: Sequence[float], edges: Sequence[float]) -> Spread:
    below = [0, *(bisect_left(values, edge) for edge in edges[1:-1]), len(values)]
    cuts = quantiles(values, n=100, method="inclusive")
    return Spread(
        design,
        len(values),
        [(end - start) / len(values) for start, end in pairwise(below)],
        {each: cuts[each - 1] for each in PERCENTILES},
        values[0],
        values[-1],
    )


def _cells(standings: Standings, spread: Spread, error: float) -> list[str]:
    def percentile(each: int) -> str:
        """One that no result lies beyond would only repeat an extreme."""
        is_seen = spread.reps * min(each, 100 - each) >= 100
        return rounded(spread.percentiles[each], error) if is_seen else "-"

    return [
        standings.shown(spread.design["name"]),
        f"{spread.reps:,}",
        rounded(spread.lowest, error),
        *map(percentile, PERCENTILES),
        rounded(spread.highest, error),
    ]
