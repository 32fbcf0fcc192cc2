"""A worker's side of a study: what it may send, and the answers that it gets."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any, NamedTuple

from pydantic import ConfigDict, Field

from nextrep.errors import NotFoundError, invalid
from nextrep.findings import answers
from nextrep.phrases import glimpse
from nextrep.service import identifiers
from nextrep.service.stored import StoredStudy
from nextrep.specs.documents import Count, InputModel, parse
from nextrep.storage.archive import Answer
from nextrep.studies import Lease
from nextrep.studies.ledger import MAX_LEASE_REPS
from nextrep.studies.sources.base import SlowWork

MAX_WORKER_LENGTH = 200
MAX_ERROR_LENGTH = 4_000


class Ask(InputModel):
    """A request for replications to run."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"worker": "node-7", "max_reps": 10}]}
    )

    worker: Annotated[str, Field(max_length=MAX_WORKER_LENGTH)] | None = None
    """A name, under which its work is listed."""
    max_reps: Count | None = None
    """The most replications, over all the leases of the answer. By default the rest of the step."""


class _Sequel(InputModel):
    next: Ask


def parse_next(body: object) -> Ask:
    """The ask that rides on a lease's results. Its problems are named as `next.…`."""
    return parse(_Sequel, {"next": body}).next


def check_length(values: object) -> None:
    """Refuse more results than any lease has, before they are read with the study locked."""
    if isinstance(values, list | tuple) and len(values) > MAX_LEASE_REPS:
        cause = f"has {len(values):,} entries, but a lease has at most {MAX_LEASE_REPS:,}"
        raise invalid("values", cause)


def storable_error(error: object) -> str:
    """A failure's text, mended and not refused: it is whatever a crashing simulator printed."""
    if not isinstance(error, str):
        raise invalid("error", f"must be text, not {glimpse(error)}")
    if len(error) > MAX_ERROR_LENGTH:
        half = MAX_ERROR_LENGTH // 2
        error = f"{error[:half]} … {error[-half:]}"
    return error.replace("\0", "\ufffd").encode(errors="replace").decode()


def find(stored: StoredStudy, lease_id: str, number: int) -> Lease:
    lease = stored.study.ledger.find(number)
    if identifiers.lease_id(stored.id, stored.study, lease) != lease_id:
        raise NotFoundError
    return lease


class Grant(NamedTuple):
    """The answer to an ask. If it has no leases, `slow_work` may be what stands in their way."""

    answer: dict[str, Any]
    slow_work: SlowWork | None = None


def grant(stored: StoredStudy, now: float, *, ask: Ask, request: str | None) -> Grant:
    """Lease replications or, to a `request` that has been made before, the same ones again."""
    if request is None:
        return _lease(stored, ask, now)[1]
    fingerprint = identifiers.fingerprint(ask.model_dump_json().encode())
    if (earlier := stored.archive.answer(request)) is not None:
        if earlier.fingerprint != fingerprint:
            raise identifiers.key_reused()
        return _repeat(stored, earlier)
    leases, granted = _lease(stored, ask, now)
    # An empty answer is not remembered, so that idle workers write nothing.
    if leases:
        stored.archive.add_answer(request, _record(fingerprint, leases))
    return granted


def grant_next(stored: StoredStudy, now: float, *, ask: Ask, told: int, is_repeat: bool) -> Grant:
    """Lease what follows lease `told`, once: a repeat gets the same, so that none is stranded."""
    request = f"after {told}"
    if is_repeat and (earlier := stored.archive.answer(request)) is not None:
        return _repeat(stored, earlier)
    leases, granted = _lease(stored, ask, now)
    if granted.slow_work is None:
        stored.archive.add_answer(request, _record("", leases))
    return granted


def _lease(stored: StoredStudy, ask: Ask, now: float) -> tuple[list[Lease], Grant]:
    leases = stored.study.ask(now, ask.worker or None, ask.max_reps, may_compute=False)
    return leases, Grant(_answer(stored, leases), None if leases else stored.study.slow_work(now))


def _record(fingerprint: str, leases: Sequence[Lease]) -> Answer:
    first = leases[0].number if leases else 0
    return Answer(fingerprint, first, first + len(leases))


def _repeat(stored: StoredStudy, earlier: Answer) -> Grant:
    return Grant(_answer(stored, stored.archive.leases(earlier.first_lease, earlier.end_lease)))


def _answer(stored: StoredStudy, leases: Sequence[Lease]) -> dict[str, Any]:
    id_of = partial(identifiers.lease_id, stored.id, stored.study)
    return answers.granted(stored.study, leases, id_of)
