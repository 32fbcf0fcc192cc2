"""How every display words the figures of a status, so that they all say the same."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

Status = Mapping[str, Any]

OPTIMISM = "A selected design's mean leans optimistic: it was picked partly for its good luck."


def confidence_of(status: Status) -> float | None:
    """The confidence that the stop looks at, in a status or in a point of the history."""
    guaranteed: float | None = status["guaranteed_confidence"]
    return status["apcs"] if guaranteed is None else guaranteed


def floored_percentage(share: float) -> float:
    """To two decimals, rounded down and short of 100, so that a confidence is never overstated."""
    return min(math.floor(max(share, 0) * 10_000 + 1e-9), 9_999) / 100


def percent(share: float | None) -> str:
    """A confidence, which never seems to reach a target that it missed."""
    return "-" if share is None else f"{floored_percentage(share):.2f}%"


def target(status: Status) -> str:
    """The confidence asked for, with all its digits."""
    return f"{100 * status['settings']['confidence']:.15g}%"


def half_width(interval: Sequence[float] | None) -> float:
    """The error of a mean; 0 where there is no interval yet."""
    return (interval[1] - interval[0]) / 2 if interval else 0.0


def rounded(value: float | None, error: float) -> str:
    """`value` with the digits that its error makes meaningful: two of the error's own."""
    if value is None:
        return "-"
    if not 1e-6 < error < 1e12 or abs(value) >= 1e15:
        return f"{value:.6g}"
    return f"{value:z,.{max(0, 1 - math.floor(math.log10(error)))}f}"


def with_error(mean: float | None, interval: Sequence[float] | None) -> str:
    """Such as `518.2 ± 7.4`."""
    half = half_width(interval)
    return rounded(mean, half) + (f" ± {rounded(half, half)}" if half else "")


def group_label(status: Status, place: int) -> str:
    """What to call the designs of one group of the selection."""
    goal = status["settings"]["goal"]
    match goal["kind"]:
        case "best" | "best_feasible":
            return "best"
        case "best_and_worst":
            return ("best", "worst")[place]
        case "ranking" | "ranked_subsets":
            return f"#{place + 1}"
        case kind:
            return str(kind)


def duration(seconds: float) -> str:
    """A span of time, to about two digits."""
    for unit, size in (("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:,.{int(seconds < 9.95 * size)}f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def timestamp(seconds: float) -> str:
    """Seconds since 1970 in ISO 8601."""
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="microseconds")


def performance(status: Status, design: Status) -> Iterator[str]:
    """A design's name, then each output's mean with its interval."""
    yield design["name"]
    for output in [output["name"] for output in status["settings"]["outputs"] or []] or [None]:
        mean, interval = of_output(design["mean"], output), of_output(design["interval"], output)
        if interval is not None:
            mean, low, high = (rounded(x, half_width(interval)) for x in (mean, *interval))
            yield f"{output or 'mean'} {mean}, {target(status)} interval {low} to {high}"


def confidence_line(status: Status) -> str:
    """The confidence, its kind and its target, in a few words."""
    settings, confidence = status["settings"], confidence_of(status)
    if confidence is None:
        return "not tested yet"
    kind = "guaranteed" if settings["stop"] == "guaranteed" else "APCS"
    aim = "" if settings["stop"] == "budget" else f", target {target(status)}"
    beside = "" if kind == "APCS" else f"; APCS {percent(status['apcs'])}"
    return f"{percent(confidence)} ({kind}{aim}){beside}"


def of_output(figure: Any, output: str | None) -> Any:
    """A design's figure for one output. The single output of a study has no name."""
    return figure if figure is None or output is None else figure[output]
