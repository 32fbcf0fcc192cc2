"""What `Client` and the in-process service have in common, so that either can be driven.

Documents are plain dicts, shaped as in the HTTP API.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, Protocol

from nextrep.errors import NotFoundError, invalid
from nextrep.phrases import listed

Document = dict[str, Any]

_STUDY_ID = re.compile(r"[0-9a-f]{16}")
_PAGE = 200


class Leases(Protocol):
    """The calls that a worker makes."""

    def ask(
        self, study_id: str, /, *, worker: str | None = None, max_reps: int | None = None
    ) -> Document: ...

    def tell(
        self,
        lease_id: str,
        values: list[Any],
        /,
        *,
        seconds: list[float] | None = None,
        next: Document | None = None,
    ) -> Document: ...

    def fail(self, lease_id: str, error: str, /) -> Document: ...

    def heartbeat(self, lease_id: str, /) -> Document: ...

    def release(self, lease_id: str, /) -> object: ...


class Studies(Leases, Protocol):
    """The calls that create, read and steer studies, besides those of a worker."""

    def create_study(
        self, document: Mapping[str, Any], /, *, idempotency_key: str | None = None
    ) -> Document: ...

    def status(self, study_id: str, /, *, designs: bool = True) -> Document: ...

    def list_studies(
        self,
        *,
        limit: int = ...,
        offset: int = ...,
        search: str | None = None,
        state: str | None = None,
        name: str | None = None,
    ) -> Document: ...

    def spec(self, study_id: str, /) -> Document: ...

    def history(self, study_id: str, /, *, points: int = ...) -> Document: ...

    def results(
        self,
        study_id: str,
        /,
        *,
        design: str | None = None,
        limit: int = ...,
        after: str | None = None,
    ) -> Document: ...

    def workers(self, study_id: str, /) -> Document: ...

    def pause(self, study_id: str, /) -> Document: ...

    def resume(self, study_id: str, /) -> Document: ...

    def cancel(self, study_id: str, /) -> Document: ...

    def amend(self, study_id: str, changes: Mapping[str, Any], /) -> Document: ...

    def add_designs(
        self, study_id: str, /, designs: object = None, *, grid: object = None, where: object = None
    ) -> Document: ...

    def retire_designs(self, study_id: str, /, designs: object) -> Document: ...

    def delete(self, study_id: str, /) -> None: ...

    def close(self) -> None: ...


def record_simulator(source: Leases, study_id: str, record: Document) -> None:
    """Tell a study what produces its results, unless the source or its server is too old."""
    with suppress(NotFoundError):
        if call := getattr(source, "record_simulator", None):
            call(study_id, record)


def all_results(studies: Studies, study_id: str, design: str | None = None) -> Iterator[Document]:
    """Every recorded replication of a study, or of one design, fetched a page at a time."""
    after = None
    while True:
        page = studies.results(study_id, design=design, limit=1000, after=after)
        yield from page["items"]
        if (after := page["next"]) is None:
            return


def studies_named(studies: Studies, name: str) -> list[Document]:
    """The statuses, without designs, of all studies of exactly this name, newest first."""
    found: dict[str, Document] = {}
    offset, total = 0, 0
    while True:
        # A server of the first release knows only `search`, and lists similar names too.
        page = studies.list_studies(name=name, search=name, limit=_PAGE, offset=offset)
        deleted, total = total - page["total"], page["total"]
        if offset and deleted > 0:  # Others have moved up, to a page that was read already.
            offset = max(offset - deleted, 0)
            continue
        found |= {study["id"]: study for study in page["items"] if study["name"] == name}
        if len(page["items"]) < _PAGE:
            return list(found.values())
        offset += _PAGE


def find_study(studies: Studies, reference: str, *, unique: bool = False) -> str:
    """The id of the study whose id or name is `reference`.

    Of several studies with one name the newest is meant, unless `unique` forbids guessing.
    """
    if _STUDY_ID.fullmatch(reference):
        with suppress(NotFoundError):
            return str(studies.status(reference, designs=False)["id"])
    ids = [str(study["id"]) for study in studies_named(studies, reference)]
    if not ids:
        raise NotFoundError(f"no study has the id or name {reference!r}; see `nextrep list`")
    if unique and len(ids) > 1:
        raise invalid("STUDY", f"{reference!r} names several; give one id: {listed(ids)}")
    return ids[0]
