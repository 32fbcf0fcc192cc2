"""The changes that a study has been through, in words."""

from collections.abc import Iterator
from typing import Any

from nextrep.findings.figures import Status, confidence_of, exact_percent, percent, plural, tidy
from nextrep.findings.outputs import Output
from nextrep.findings.vocabulary import field_name
from nextrep.phrases import listed

_NAMES_SHOWN = 4


def changes(status: Status) -> list[str]:
    """A sentence or two for each change, oldest first."""
    return [_in_words(change) for change in status.get("changes", ())]


def target_at(status: Status, point: Status) -> float:
    """The confidence that was asked for at a point of the history."""
    if point.get("target") is not None:
        return float(point["target"])
    # Format 0001 did not record it, so the point is older than any change.
    changed = (change["fields"].get("confidence") for change in status.get("changes", ()))
    first = next(filter(None, changed), {"before": status["settings"]["confidence"]})
    return float(first["before"])


def _in_words(change: Status) -> str:
    done = listed(list(_deeds(change)), 20)
    sentence = f"After {plural(change['total_reps'], 'replication')}: {done}."
    before = change["before"]
    if not before["selection"]:
        return sentence
    first = listed([tidy(name) for name in before["selection"][0]], _NAMES_SHOWN) or "no design"
    verb = "was selected" if before["stop_reason"] == "confidence" else "led"
    verb = verb.replace("was", "were") if len(before["selection"][0]) > 1 else verb
    return f"{sentence} Until then {first} {verb}, at {percent(confidence_of(before))}."


def _deeds(change: Status) -> Iterator[str]:
    for verb in ("added", "retired"):
        count, names = change[verb]["count"], change[verb]["names"]
        if count:
            few = count <= _NAMES_SHOWN
            yield f"{verb} {listed(list(map(tidy, names))) if few else plural(count, 'design')}"
    for field, values in change["fields"].items():
        if field == "description":
            yield "changed the description"
        elif field == "outputs":
            settings = {"direction": None, "tolerance": 0, "outputs": values["after"]}
            roles = [f"{output.name}: {output.aim}" for output in Output.all_of(settings)]
            yield f"changed the outputs ({'; '.join(roles)})"
        else:
            before, after = (_value(field, values[when]) for when in ("before", "after"))
            yield f"changed the {field_name(field)} from {before} to {after}"


def _value(field: str, value: Any) -> str:
    if value is None:
        return "unset"
    if field == "confidence":
        return exact_percent(value)
    if isinstance(value, dict):  # A goal or a rule, whose first entry names it.
        name, *options = (option for option in value.values() if option)
        return f"{name} {' '.join(map(str, options))}".strip().replace("_", " ")
    return tidy(value) if isinstance(value, str) else f"{value:,.15g}"
