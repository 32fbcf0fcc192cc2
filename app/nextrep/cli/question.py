"""The short forms in which options give the parts of a study's question."""

from typing import Any

from nextrep.errors import invalid

_GOAL_COUNTS = {"top": ("m",), "best_and_worst": ("m", "n")}


def tolerance_of(text: str) -> float | str:
    """A plain number as such. Other text, such as `2%`, is for the study to judge."""
    try:
        return float(text)
    except ValueError:
        return text


def goal_of(text: str) -> dict[str, Any]:
    """A study's goal from its short form, such as `top:3`."""
    kind, _, rest = text.partition(":")
    try:
        counts = [int(count) for count in rest.split(",") if rest]
        if kind == "ranked_subsets" and counts:
            return {"kind": kind, "sizes": counts}
        return {"kind": kind, **dict(zip(_GOAL_COUNTS.get(kind, ()), counts, strict=True))}
    except ValueError:
        examples = "best, top:3, best_and_worst:2,1, ranking or ranked_subsets:5,5"
        raise invalid("--goal", f"{text!r} is not like {examples}") from None
