"""Finds the stored study that a repeated run should continue."""

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from nextrep.client.protocols import Document, Studies, record_simulator, studies_named
from nextrep.errors import NotFoundError
from nextrep.phrases import listed
from nextrep.specs import StudySpec, parse_spec
from nextrep.specs.changes import LABELS, difference
from nextrep.specs.documents import plain
from nextrep.studies.oversight.provenance import differences

_LIMITS = {"max_reps", "max_cost", "deadline_seconds"}
# A run that differs from a stored study in these alone asks the same question, and continues it.
_SAME_QUESTION = {"confidence", "tolerance", "rarest_event", "description", "unit", *_LIMITS}


class Earlier(NamedTuple):
    """A stored study of the name that a run has.

    Attributes:
        changes: What would turn it into the study that the run asks for.
        obstacles: The fields in which it differs beyond any change.
    """

    status: Document
    changes: Document
    obstacles: list[str]

    def can_continue(self, *, reuse: bool) -> bool:
        return not self.obstacles and (reuse or self.changes.keys() <= _SAME_QUESTION)

    def note(self, reuse_option: str) -> str:
        """Say why its results are not used, and how they could be."""
        study = f"study {self.status['id']}"
        if self.obstacles:
            return (
                f"The results of {study} cannot be reused, since it differs in "
                f"{listed([f'`{field}`' for field in self.obstacles])}. A new study starts."
            )
        return (
            f"A new study starts. The {self.status['total_reps']:,} replications of {study} could "
            f"be reused: add {reuse_option}."
        )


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
    """The study to run.

    Attributes:
        earlier: If it is continued, its status before the `changes`.
        passed_over: If it is new, a study that was left alone for its simulator.
        unused: If it is new, a study of another question whose results are worth a word.
    """

    study_id: str
    earlier: Document | None
    changes: Document
    passed_over: PassedOver | None = None
    unused: Earlier | None = None

    def note(self, same_simulator_option: str, reuse_option: str) -> str | None:
        """Why an earlier study is not continued, if that needs saying."""
        if self.passed_over:
            return self.passed_over.note(same_simulator_option)
        return self.unused.note(reuse_option) if self.unused else None


def take_up(
    studies: Studies,
    document: Mapping[str, Any],
    simulator: Document,
    *,
    same_simulator: bool,
    is_ours: Callable[[Document], bool],
    returns_finished: bool,
    reuse: bool = False,
) -> Choice:
    """Choose the stored study that a run continues and make it ready, or else create one.

    Runs of one document and simulator that begin at the same moment share one study.

    Args:
        simulator: the record of the simulator that is about to run.
        same_simulator: whether to continue a study though its simulator differs from that.
        is_ours: whether a study, by its status, was run by some version of this simulator. It is
            asked where the digests cannot decide: of one without any, or paused by a failure.
        returns_finished: whether a study that has nothing more to do is taken as it stands.
        reuse: whether to change a stored study's designs and question to those of the `document`.
    """
    wanted = parse_spec(document)
    namesakes = sorted(studies_named(studies, document["name"]), key=_last_taken_up, reverse=True)
    # Each takes a call, so they are compared only until one is found.
    stored, candidates = itertools.tee(_compared(studies, namesakes, wanted, document))
    continuable = (each for each in candidates if each.can_continue(reuse=reuse))
    earlier = list(itertools.islice(continuable, 2))
    if earlier[1:] and (
        (same_simulator and _was_displaced(earlier[1].status, earlier[0].status, simulator))
        or (reuse and _has_only_begun(earlier[0], earlier[1]))
    ):
        del earlier[0]
    passed_over = None
    for status, changes, _ in itertools.chain(earlier, continuable):
        changed = _changed(status, simulator)
        is_undecided = not status.get("simulator") or (changed and status["error"] is not None)
        is_same = is_ours(status) if is_undecided else not changed
        would_serve = returns_finished or reuse or has_more_to_do(status, changes)
        if not (is_same or same_simulator):
            if changed and passed_over is None:
                passed_over = PassedOver(status["id"], changed, would_serve)
        elif would_serve:
            report = simulator | {"same_simulator": same_simulator and status["error"] is None}
            if not _claim(studies, status, report):
                continue
            continue_study(studies, status, changes)
            return Choice(status["id"], earlier=status, changes=changes)
        else:
            break
    # Without `reuse`, only results that could be reused are worth a word; with it, only the rest.
    unused = (
        each
        for each in stored
        if not earlier and each.status["total_reps"] and bool(each.obstacles) == reuse
        if not _changed(each.status, simulator)
    )
    study_id = _create_once(studies, document, simulator, namesakes)
    return Choice(study_id, None, {}, passed_over=passed_over, unused=next(unused, None))


def _create_once(
    studies: Studies, document: Mapping[str, Any], simulator: Document, namesakes: list[Document]
) -> str:
    """Create a study under a key that all who have passed over the same `namesakes` arrive at."""
    # One that runs without a simulator may be the very study that another caller has just created.
    passed = sorted(x["id"] for x in namesakes if x.get("simulator") or x["state"] != "running")
    asked = json.dumps([plain(document), simulator["kind"], sorted(simulator["parts"].items())])
    while True:
        key = hashlib.sha256(f"{asked}{passed}".encode()).hexdigest()
        status = studies.create_study(document, idempotency_key=key)
        # The key may also lead to an older study, which has since been renamed or changed.
        is_as_created = status["name"] == document["name"] and not status.get("changes")
        is_usable = is_as_created and status["stop_reason"] != "cancelled"
        if is_usable and not _changed(status, simulator) and _claim(studies, status, simulator):
            return str(status["id"])
        passed = sorted([*passed, status["id"]])


def _claim(studies: Studies, status: Document, simulator: Document) -> bool:
    """Record a study's simulator. False if it had none, and another's was recorded first."""
    record_simulator(studies, status["id"], simulator)
    if status.get("simulator"):
        return True
    return not _changed(studies.status(status["id"], designs=False), simulator)


def start_anew(studies: Studies, document: Mapping[str, Any], simulator: Document) -> Choice:
    """Create a study, and record its simulator."""
    study_id = studies.create_study(document)["id"]
    record_simulator(studies, study_id, simulator)
    return Choice(study_id, earlier=None, changes={})


def _compared(
    studies: Studies, statuses: Iterable[Document], wanted: StudySpec, document: Mapping[str, Any]
) -> Iterator[Earlier]:
    """How each study that was not cancelled differs from the one `wanted` by the `document`."""
    for status in statuses:
        if status["stop_reason"] == "cancelled":
            continue
        try:
            stored = parse_spec(studies.spec(status["id"]))
        except NotFoundError:  # It has been deleted since it was listed.
            continue
        changes, obstacles = difference(stored, _with_drawn_values(wanted, document, stored))
        yield Earlier(status, changes, obstacles + _overspent(status, changes))


def _with_drawn_values(
    wanted: StudySpec, document: Mapping[str, Any], stored: StudySpec
) -> StudySpec:
    """The wanted study, with the stored one's values for what nextrep and not the user chose."""
    chosen = ["seed", "initial_reps"] if wanted.method.stop == "budget" else ["seed"]
    left_out = [field for field in chosen if document.get(field) is None]
    return wanted.model_copy(update={field: getattr(stored, field) for field in left_out})


def has_more_to_do(status: Document, changes: Document) -> bool:
    """Whether an earlier study is unfinished, or the changes bear on why it ended."""
    if status["stop_reason"] == "confidence":
        return bool(changes.keys() - _LIMITS - LABELS)
    return status["state"] != "finished" or bool(changes.keys() - LABELS)


def continue_study(studies: Studies, status: Document, changes: Document) -> None:
    """Make an earlier study ready for a worker."""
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


def _last_taken_up(status: Document) -> str:
    """When the study was created, or last given another simulator."""
    changes = (status.get("simulator") or {}).get("changes")
    return str(changes[-1]["at"] if changes else status["created_at"])


def _was_displaced(older: Document, newer: Document, simulator: Document) -> bool:
    """Whether `newer` is only the study that the edit started, and has not overtaken `older`.

    Whoever reads the note on a changed simulator, and follows its advice, means the older one.
    """
    is_of_the_edit = _changed(older, simulator) and not _changed(newer, simulator)
    is_untouched = not (newer.get("simulator") or {}).get("changes")
    return bool(is_of_the_edit and is_untouched and newer["total_reps"] <= older["total_reps"])


def _has_only_begun(newer: Earlier, older: Earlier) -> bool:
    """Whether `newer` is only the study that a run without `reuse` started, and left unfinished.

    Whoever reads the note that results could be reused, and follows its advice, means the older.
    """
    is_untouched = not (newer.changes or newer.status.get("changes"))
    is_behind = newer.status["total_reps"] < older.status["total_reps"]
    return is_untouched and is_behind and newer.status["state"] != "finished"


def _overspent(status: Document, changes: Document) -> list[str]:
    """The limits that the changes would put below what has been spent."""
    spent = {"max_reps": status["total_reps"], "max_cost": status["total_cost"]}
    return [limit for limit, amount in spent.items() if amount > (changes.get(limit) or math.inf)]
