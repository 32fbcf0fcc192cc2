"""How every display words the figures of a status, so that they all say the same."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache
from typing import Any

Status = Mapping[str, Any]

OPTIMISM = "A selected design's mean leans optimistic: it was picked partly for its good luck."

#: A lower confidence says nothing, since its figure falls to 0 long before the truth does.
WORTH_STATING = 0.5

# The share of its half width by which an interval may be off centre and still be written with ±.
_OFF_CENTRE = 0.05
# A decimal that ends in the noise of binary fractions, as 0.30000000000000004 does.
_NOISY_DECIMAL = re.compile(r"(?<![\d.])\d+\.\d*?(0{8,}|9{8,})\d{1,2}(?![\d.])")
_DIGITS_OF_A_FLOAT = 16


def confidence_of(status: Status) -> float | None:
    """The confidence that the stop looks at, in a status or in a point of the history."""
    guaranteed: float | None = status["guaranteed_confidence"]
    return status["apcs"] if guaranteed is None else guaranteed


def percent(share: float | None, asked: float = 0.99) -> str:
    """A confidence, with two decimals or as many as the one `asked` for has.

    It is rounded down and short of 100, so that it never seems to reach a target that it missed.
    """
    if share is None:
        return "-"
    step = min(Decimal("0.01"), Decimal(1).scaleb(int(_hundredfold(asked).as_tuple().exponent)))
    return f"{min(_hundredfold(max(share, 0)), 100 - step).quantize(step, ROUND_FLOOR):f}%"


def exact_percent(share: float) -> str:
    """A share that the user gave, with all its digits."""
    return f"{_hundredfold(share):f}%"


@lru_cache(maxsize=64)
def _hundredfold(share: float) -> Decimal:
    return (100 * Decimal(repr(float(share)))).normalize()


def target(status: Status) -> str:
    """The confidence asked for."""
    return exact_percent(status["settings"]["confidence"])


def reached(status: Status) -> str:
    """The confidence that the stop looks at."""
    confidence, asked = confidence_of(status), status["settings"]["confidence"]
    if confidence is not None and confidence < min(WORTH_STATING, asked):
        return f"under {exact_percent(min(WORTH_STATING, asked))}"
    return percent(confidence, asked)


def at_most(bound: float) -> str:
    """A bound to two digits, rounded up so that it stays true."""
    exact = Decimal(f"{bound:.12g}")
    short = float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - 1), ROUND_CEILING))
    return f"{short:,.15g}"


def with_unit(figure: str, unit: str | None) -> str:
    return f"{figure} {unit}" if unit else figure


@lru_cache(maxsize=1_024)
def tidy(name: str) -> str:
    """A name as it is shown: `x=0.30000000000000004` as `x=0.3`."""

    def shortened(number: re.Match[str]) -> str:
        is_full = len(number[0].replace(".", "").lstrip("0")) >= _DIGITS_OF_A_FLOAT
        return repr(float(f"{float(number[0]):.13g}")) if is_full else number[0]

    return _NOISY_DECIMAL.sub(shortened, name)


def half_width(interval: Sequence[float] | None) -> float:
    """The error of a mean; 0 where there is no interval yet."""
    return (interval[1] - interval[0]) / 2 if interval else 0.0


def rounded(value: float | None, error: float) -> str:
    """`value` with the digits that its error makes meaningful: two of the error's own."""
    if value is None:
        return "-"
    if not 0 < error < math.inf:
        return f"{value:z.6g}"
    decimals = 1 - math.floor(math.log10(error))
    if decimals <= 12 and max(abs(value), error) < 1e15:
        return f"{value:z,.{max(decimals, 0)}f}"
    digits = decimals + 1 + math.floor(math.log10(abs(value) or error))
    return f"{value:z.{min(max(digits, 2), 15)}g}"


def with_error(mean: float | None, interval: Sequence[float] | None) -> str:
    """Such as `518.2 ± 7.4`, or `518.2 (512.0 to 531.9)` where ± would misplace the ends."""
    error = half_width(interval)
    if mean is None or interval is None:
        return rounded(mean, 0)
    if not error:
        return f"{mean:z,.12g}"
    if abs(interval[0] + error - mean) <= _OFF_CENTRE * error:
        return f"{rounded(mean, error)} ± {rounded(error, error)}"
    return "{} ({} to {})".format(*(rounded(figure, error) for figure in (mean, *interval)))


def difference_parts(estimate: float, low: float | None, high: float | None) -> tuple[str, str]:
    """A difference and its range, such as `1.2` and `0.1 to 2.3`. An exact one has no range."""
    if low is None or high is None:
        size, end = rounded(estimate, abs(estimate)), high if low is None else low
        if end is None:
            return size, "no interval yet"
        return size, f"at {'most' if low is None else 'least'} {rounded(end, abs(end))}"
    if not (error := half_width((low, high))):
        return f"{estimate:z,.10g}", ""
    return rounded(estimate, error), f"{rounded(low, error)} to {rounded(high, error)}"


def difference(figures: Mapping[str, Any] | None) -> str:
    """A design's `behind` or `versus_baseline`, such as `1.2 (0.1 to 2.3)`."""
    if figures is None:
        return "-"
    size, ends = difference_parts(figures["estimate"], figures["low"], figures["high"])
    return f"{size} ({ends})" if ends else size


def share_of(part: float, whole: float) -> str | None:
    """`part` in percent of `whole`; None where that is so near zero that it would mean nothing."""
    if not whole or abs(part) > 10 * abs(whole):
        return None
    share = 100 * abs(part / whole)
    return f"{rounded(share, share)}%"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def tried_of(search: Mapping[str, Any]) -> str:
    """From a status's `search`, such as `412 of 1,016,127 designs`."""
    size, tried = search["size"], search["tried"]
    if size is None:
        return f"{plural(tried, 'design')} of a continuous space"
    if search["is_counted"] and size < 1e15:
        return f"{tried:,} of {size:,.0f} designs"
    return f"{tried:,} of about {float(f'{size:.2g}'):,.15g} designs"


def duration(seconds: float) -> str:
    """A span of time, to about two digits."""
    for unit, size in (("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:,.{int(seconds < 9.95 * size)}f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def timestamp(seconds: float) -> str:
    """Seconds since 1970 in ISO 8601."""
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="microseconds")


def confidence_line(status: Status) -> str:
    """The confidence, its kind and its target, in a few words."""
    settings, confidence = status["settings"], confidence_of(status)
    if confidence is None:
        return "not tested yet"
    kind = "guaranteed" if settings["stop"] == "guaranteed" else "APCS"
    aim = "" if settings["stop"] == "budget" else f", target {target(status)}"
    beside = "" if kind == "APCS" else f"; APCS {percent(status['apcs'], settings['confidence'])}"
    return f"{reached(status)} ({kind}{aim}){beside}"
