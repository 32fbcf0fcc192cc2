"""What produced a study's results, as its workers describe it, and how that has changed."""

import hashlib
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias, TypedDict

from pydantic import ConfigDict, Field, StrictBool

from nextrep.specs.documents import InputModel

# All of this is saved with every action, so it is kept small.
MOST_PARTS, MOST_CHANGES, MOST_WORKERS, MOST_LABELS = 50, 20, 10, 5

Label = Annotated[str, Field(min_length=1, max_length=200)]
Reason: TypeAlias = Literal["adopted", "mended", "same_simulator"]


class SimulatorReport(InputModel):
    """A worker's account of its simulator. It is only recorded: nothing ever runs it."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"kind": "command", "name": "./sim {seed}", "parts": {"sim": "9f2c41d07be3a658"}}
            ]
        }
    )

    kind: Literal["command", "function"]
    name: Annotated[str, Field(max_length=1000)]
    """The command, or the function's name."""
    parts: Annotated[
        dict[Label, Annotated[str, Field(max_length=64)]], Field(max_length=MOST_PARTS)
    ]
    """A digest of the command or function itself, and one of each of its files."""
    written: Annotated[list[Label], Field(max_length=MOST_PARTS)] = Field(default_factory=list)
    """The parts that have turned out to be files that a run writes, which do not count."""
    worker: Annotated[str, Field(max_length=200)] | None = None
    same_simulator: StrictBool = False
    """Take it for the recorded simulator, though it differs."""


class Change(TypedDict):
    """The recorded simulator was set or replaced after the study had begun."""

    at: float
    total_reps: int
    reason: Reason
    changed: list[str]
    previous_name: str | None
    previous_digest: str | None


class Provenance(TypedDict):
    """`worker` is the one that described it. `differing` says in what other workers differ."""

    kind: str
    name: str
    parts: dict[str, str]
    worker: str | None
    changes: list[Change]
    differing: dict[str, list[str]]


def digest(parts: Mapping[str, str]) -> str:
    """One fingerprint of all the parts."""
    return hashlib.sha256(repr(sorted(parts.items())).encode()).hexdigest()[:16]


def differences(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """The parts in which two simulators differ.

    A file that only one has is no difference: a new input or import also changes the part that
    names it, and any other new file is one that a run has written.
    """
    if one["kind"] != other["kind"]:
        return [other["kind"]]
    return [label for label, x in other["parts"].items() if one["parts"].get(label, x) != x]


def updated(
    known: Provenance | None,
    report: SimulatorReport,
    reason: Reason | None,
    now: float,
    total_reps: int,
) -> Provenance:
    """The record after a report. Only with a `reason` does another simulator replace it.

    A study that began without a record takes its first as a change, for the reason "adopted".
    """
    reported = Provenance(
        kind=report.kind,
        name=report.name,
        parts={k: v for k, v in report.parts.items() if k not in report.written},
        worker=report.worker,
        changes=[],
        differing={},
    )
    if known is None and reason != "adopted":
        return reported
    known = known and _without(known, report.written)
    changed = differences(known, reported)[:MOST_LABELS] if known else []
    if known and not changed:
        return known
    if known and reason is None:
        if len(known["differing"]) < MOST_WORKERS:
            known["differing"][report.worker or ""] = changed
        return known
    change = Change(
        at=now,
        total_reps=total_reps,
        reason=reason or "adopted",
        changed=changed,
        previous_name=known["name"][:200] if known else None,
        previous_digest=digest(known["parts"]) if known else None,
    )
    reported["changes"] = [*(known["changes"] if known else ()), change][-MOST_CHANGES:]
    reported["differing"] = known["differing"] if known else {}
    return reported


def _without(known: Provenance, written: list[str]) -> Provenance:
    """A copy that takes no account of the `written` files."""
    copy = known.copy()
    copy["parts"] = {k: v for k, v in known["parts"].items() if k not in written}
    left = {k: [x for x in labels if x not in written] for k, labels in known["differing"].items()}
    copy["differing"] = {worker: labels for worker, labels in left.items() if labels}
    return copy
