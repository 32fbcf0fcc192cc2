"""A comparison's figures in words."""

from collections.abc import Callable, Mapping
from typing import Any


def title(figures: Mapping[str, Any]) -> str:
    """The problem and the question, in a line."""
    stop = f"stop {figures['stop']}"
    parts = (
        f"{figures['problem']}: {figures['about']}",
        stop if figures["stop"] == "budget" else f"{stop} at {figures['confidence']:g}",
        figures["tolerance"] and f"tolerance {figures['tolerance']}".removesuffix(".0"),
        figures["common_random_numbers"] and "common random numbers",
    )
    return "; ".join(filter(None, parts))


def table(figures: Mapping[str, Any]) -> tuple[list[str], list[list[str]]]:
    """The headers and rows, without the columns that would say nothing."""
    rows = figures["results"]
    cells: dict[str, Callable[[Any], str]] = {"rule": lambda row: row["rule"]}
    if any(row["workers"] > 1 for row in rows):
        cells["workers"] = lambda row: str(row["workers"])
        cells["speed-up"] = lambda row: f"{row['speed_up']:.1f}"
    cells["correct"] = lambda row: f"{row['correct']['value']:.3f}"
    cells["95% interval"] = lambda row: "{:.3f} – {:.3f}".format(*row["correct"]["interval"])
    cells["replications"] = lambda row: "{value:,.0f} ± {error:,.0f}".format(**row["reps"])
    if rows[0]["median_reps_after_change"] is not None:
        cells["after the change, median"] = lambda row: f"{row['median_reps_after_change']:,.0f}"
    if any(row["cost"] != row["reps"] for row in rows):
        cells["cost"] = lambda row: _cost(**row["cost"])
    if any(row["stop_reasons"].keys() - {"confidence"} for row in rows):
        cells["ended by"] = _stop_reasons
        cells["sure but wrong"] = lambda row: f"{row['confidently_wrong']['value']:.3f}"
    if all(row["covered"] for row in rows):
        cells["interval holds"] = lambda row: f"{row['covered']['value']:.3f}"
    # A study that ends with its confidence has margins that only repeat its answer.
    if all(row["margin"] for row in rows) and "ended by" in cells:
        cells["within: median, holds"] = _within
        cells["shortlist: mean, has the best"] = _shortlist
    if any(row["needed_over_forecast"] for row in rows):
        cells["needed ÷ forecast"] = _forecasts
    return list(cells), [[cell(row) for cell in cells.values()] for row in rows]


def _stop_reasons(row: Mapping[str, Any]) -> str:
    return ", ".join(f"{reason} {count:,}" for reason, count in row["stop_reasons"].items())


def _within(row: Mapping[str, Any]) -> str:
    median, holds = row["margin"]["median_within"], row["margin"]["within_holds"]
    return f"{'none' if median is None else f'{median:.3g}'}, {holds['value']:.3f}"


def _shortlist(row: Mapping[str, Any]) -> str:
    return f"{row['margin']['mean_shortlist']:.1f}, {row['margin']['has_the_best']['value']:.3f}"


def _forecasts(row: Mapping[str, Any]) -> str:
    ratio = row["needed_over_forecast"]
    return f"{ratio['0.5']:.2g} ({ratio['0.1']:.2g} – {ratio['0.9']:.2g})" if ratio else ""


def _cost(value: float, error: float) -> str:
    form = ",.0f" if value >= 100 else ".3g"
    return f"{value:{form}} ± {error:{form}}"
