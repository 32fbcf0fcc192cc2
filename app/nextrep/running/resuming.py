"""Finds the stored study that a repeated run should continue."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from nextrep.client.protocols import Document, Studies, record_simulator
from nextrep.phrases import listed
from nextrep.specs import parse_spec
from nextrep.studies.oversight.provenance import differences

NEWEST = 100
_CONTINUES = {"confidence", "tolerance", "rarest_event", "max_reps", "max_cost", "deadline_seconds"}


class PassedOver(NamedTuple):
    """A study of the same question that is left alone, since its simulator has `changed`."""

    study_id: str
    changed: list[str]
    could_continue: bool

    def note(self, option: str) -> str:
        """Say so, and that the `option` continues it."""
        parts = [f"the {x}" if x in ("command", "function") else x for x in self.changed]
        note = (
            f"The simulator has changed since study {self.study_id}, in {listed(parts)}, so a new "
            "study starts and that one is kept."
        )
        advice = f" If its results still hold, add {option} to continue it."
        return note + (advice if self.could_continue else "")


class Choice(NamedTuple):
    """The study to run. If it is continued, `earlier` is its status before the `changes`."""

    study_id: str
    earlier: Document | None
    changes: Document
    passed_over: PassedOver | None = None


def take_up(
    studies: Studies,
    document: Mapping[str, Any],
    simulator: Document,
    *,
    same_simulator: bool,
    is_ours: Callable[[Document], bool],
    returns_finished: bool,
) -> Choice:
    """Choose the stored study that a run continues and make it ready, or else create one.

    Args:
        simulator: the record of the simulator that is about to run.
        same_simulator: whether to continue a study though its simulator differs from that.
        is_ours: whether a study, by its status, was run by some version of this simulator. It is
            asked where the digests cannot decide: of one without any, or paused by a failure.
        returns_finished: whether a study that has nothing more to do is taken as it stands.
    """
    earlier = sorted(earlier_studies(studies, document), key=_last_taken_up, reverse=True)
    if same_simulator and earlier[1:] and _was_displaced(earlier[1][0], earlier[0][0], simulator):
        del earlier[0]
    passed_over = None
    for status, changes in earlier:
        changed = _changed(status, simulator)
        is_undecided = not status.get("simulator") or (changed and status["error"] is not None)
        is_same = is_ours(status) if is_undecided else not changed
        would_serve = returns_finished or has_more_to_do(status, changes)
        if not (is_same or same_simulator):
            if changed and passed_over is None:
                passed_over = PassedOver(status["id"], changed, would_serve)
        elif would_serve:
            report = simulator | {"same_simulator": same_simulator and status["error"] is None}
            record_simulator(studies, status["id"], report)
            continue_study(studies, status, changes)
            return Choice(status["id"], earlier=status, changes=changes)
        else:
            break
    return start_anew(studies, document, simulator)._replace(passed_over=passed_over)


def start_anew(studies: Studies, document: Mapping[str, Any], simulator: Document) -> Choice:
    """Create a study, and record its simulator."""
    study_id = studies.create_study(document)["id"]
    record_simulator(studies, study_id, simulator)
    return Choice(study_id, earlier=None, changes={})


def earlier_studies(
    studies: Studies, document: Mapping[str, Any]
) -> Iterator[tuple[Document, Document]]:
    """The studies that could continue as `document`, newest first, each with the changes needed.

    Such a study has the same name, was not cancelled, is within the budget, and differs at most
    in what can be amended. Anything else makes another question, which its results do not answer.
    """
    name = document["name"]
    for status in studies.list_studies(search=name, limit=NEWEST)["items"]:
        if status["name"] != name or status["stop_reason"] == "cancelled":
            continue
        stored = studies.spec(status["id"])
        seeded = {**document, "seed": stored["seed"]} if document.get("seed") is None else document
        wanted = parse_spec(seeded).model_dump(mode="json")
        found = parse_spec(stored).model_dump(mode="json")
        changes = {field: value for field, value in wanted.items() if value != found[field]}
        if changes.keys() <= _CONTINUES and not _overspent(status, changes):
            yield status, changes


def has_more_to_do(status: Document, changes: Document) -> bool:
    """Whether one of the `earlier_studies` is unfinished, or the changes bear on why it ended."""
    if status["stop_reason"] == "confidence":
        return "confidence" in changes or "tolerance" in changes
    return status["state"] != "finished" or bool(changes)


def continue_study(studies: Studies, status: Document, changes: Document) -> None:
    """Make one of the `earlier_studies` ready for a worker."""
    if changes:
        status = studies.amend(status["id"], changes)
    if status["state"] == "paused":
        studies.resume(status["id"])
    # A run that was killed outright left its leases open, and all later results would queue behind
    # them. A server's leases are likely to be other workers', and are left to expire.
    if release_all := getattr(studies, "release_all", None):
        release_all(status["id"])


def _changed(status: Document, simulator: Document) -> list[str]:
    return differences(status["simulator"], simulator) if status.get("simulator") else []


def _last_taken_up(earlier: tuple[Document, Document]) -> str:
    """When the study was created, or last given another simulator."""
    status = earlier[0]
    changes = (status.get("simulator") or {}).get("changes")
    return str(changes[-1]["at"] if changes else status["created_at"])


def _was_displaced(older: Document, newer: Document, simulator: Document) -> bool:
    """Whether `newer` is only the study that the edit started, and has not overtaken `older`.

    Whoever reads the note on a changed simulator, and follows its advice, means the older one.
    """
    is_of_the_edit = _changed(older, simulator) and not _changed(newer, simulator)
    is_untouched = not (newer.get("simulator") or {}).get("changes")
    return bool(is_of_the_edit and is_untouched and newer["total_reps"] <= older["total_reps"])


def _overspent(status: Document, changes: Document) -> bool:
    spent = {"max_reps": status["total_reps"], "max_cost": status["total_cost"]}
    return any(amount > (changes.get(limit) or math.inf) for limit, amount in spent.items())
