"""Queries on a study's current state: its row, its parts and its tallies."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, case, func, select

from nextrep.storage.lineage import Lineage
from nextrep.storage.schema import parts, studies, tallies, upsert
from nextrep.storage.writes import allow_long_statements, write

_IDS_AT_ONCE = 5_000


class Head(NamedTuple):
    """Enough to tell whether a copy of the study is current."""

    serial: int
    version: int
    writers: str
    due_at: float | None

    @property
    def lineage(self) -> Lineage:
        return Lineage(self.version, self.writers)

    def is_due(self, now: float) -> bool:
        """Whether time may have changed the study since it was saved."""
        return self.due_at is not None and self.due_at <= now


class Creation(NamedTuple):
    """The study that a request created, and the fingerprint of that request's body."""

    study_id: str
    fingerprint: str


class Filter(NamedTuple):
    """Which studies to list. `search` is an id or part of a name, and `name` a whole name."""

    search: str | None = None
    state: str | None = None
    name: str | None = None


class Standing(NamedTuple):
    """The columns that every save rewrites."""

    version: int
    writers: str
    state: str
    due_at: float | None
    progress: str
    overview: bytes


_HAS_ID = studies.c.id == bindparam("id")
_HAS_SERIAL = studies.c.serial == bindparam("study")
_HEAD = select(*studies.c[Head._fields]).where(_HAS_ID)
_LOCK = _HEAD.with_for_update(key_share=True)
_OVERVIEW = select(*studies.c[Head._fields], studies.c.overview).where(_HAS_ID)
_PROGRESS = select(studies.c.progress).where(_HAS_SERIAL)
_UPDATE = studies.update().where(_HAS_SERIAL)
_PARTS = select(parts.c.name, parts.c.content).where(
    parts.c.study == bindparam("study"), parts.c.version > bindparam("since")
)
_TALLIES = select(tallies.c.design, tallies.c.tally).where(
    tallies.c.study == bindparam("study"), tallies.c.version > bindparam("since")
)
_PUT_PART = upsert(parts, "version", "content")
_PUT_TALLY = upsert(tallies, "version", "tally")


def head(connection: Connection, study_id: str, *, lock: bool = False) -> Head | None:
    """With `lock`, nobody else changes the study until the transaction ends."""
    row = connection.execute(_LOCK if lock else _HEAD, {"id": study_id}).first()
    return None if row is None else Head(*row)


def not_locked(connection: Connection, study_ids: Sequence[str]) -> list[str]:
    """Those of the studies whose rows no transaction holds just now."""
    free: list[str] = []
    for first in range(0, len(study_ids), _IDS_AT_ONCE):
        query = select(studies.c.id).where(studies.c.id.in_(study_ids[first:][:_IDS_AT_ONCE]))
        free += connection.scalars(query.with_for_update(key_share=True, skip_locked=True))
    return free


def overview(connection: Connection, study_id: str) -> tuple[Head, bytes] | None:
    """The study's head, and its status without designs as JSON."""
    row = connection.execute(_OVERVIEW, {"id": study_id}).first()
    return None if row is None else (Head(*row[:-1]), row.overview)


def insert(
    connection: Connection, study_id: str, name: str, request: str | None, fingerprint: str | None
) -> int:
    """Add a study's row, for `save` to fill in the same transaction. Returns its serial."""
    row = Standing(0, "", "running", None, "", b"")._asdict()
    row |= {"id": study_id, "name": name, "folded_name": name.casefold()}
    row |= {"request": request, "fingerprint": fingerprint}
    return int(connection.execute(studies.insert().returning(studies.c.serial), row).scalar_one())


def created_by(connection: Connection, request: str) -> Creation | None:
    """What a request created, if it has been made before.

    Until the transaction ends, the same request elsewhere waits here.
    """
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(request))))
    query = select(studies.c.id, studies.c.fingerprint).where(studies.c.request == request)
    row = connection.execute(query).first()
    return None if row is None else Creation(*row)


def save(
    connection: Connection,
    serial: int,
    standing: Standing,
    changed_parts: Mapping[str, bytes],
    changed_tallies: Mapping[int, Mapping[str, Any]],
) -> None:
    write(connection, _UPDATE, [{"study": serial, **standing._asdict()}])
    stamp = {"study": serial, "version": standing.version}
    if changed_parts:
        rows = [{**stamp, "name": name, "content": part} for name, part in changed_parts.items()]
        write(connection, _PUT_PART, rows)
    if changed_tallies:
        rows = [{**stamp, "design": d, "tally": json.dumps(t)} for d, t in changed_tallies.items()]
        write(connection, _PUT_TALLY, rows)


def rename(connection: Connection, serial: int, name: str) -> None:
    write(connection, _UPDATE, [{"study": serial, "name": name, "folded_name": name.casefold()}])


def progress(connection: Connection, serial: int) -> str:
    return str(connection.execute(_PROGRESS, {"study": serial}).scalar_one())


def parts_since(connection: Connection, serial: int, version: int) -> dict[str, bytes]:
    rows = connection.execute(_PARTS, {"study": serial, "since": version})
    return {row.name: row.content for row in rows}


def tallies_since(connection: Connection, serial: int, version: int) -> dict[int, dict[str, Any]]:
    rows = connection.execute(_TALLIES, {"study": serial, "since": version}).all()
    return {design: json.loads(tally) for design, tally in rows}


def part(connection: Connection, study_id: str, name: str) -> bytes | None:
    query = select(parts.c.content).join(studies).where(_HAS_ID, parts.c.name == name)
    content: bytes | None = connection.scalar(query, {"id": study_id})
    return content


def delete(connection: Connection, study_id: str) -> bool:
    """Remove a study from every table. False if there was none."""
    allow_long_statements(connection)
    return connection.execute(studies.delete().where(_HAS_ID), {"id": study_id}).rowcount > 0


def page(
    connection: Connection, wanted: Filter, limit: int, offset: int, states: Mapping[str, str]
) -> tuple[dict[str, bytes], int]:
    """The overviews by id of some studies that match, newest first, and how many match in all.

    `states` holds, by id, those that are newer than the stored ones.
    """
    matches: list[ColumnElement[bool]] = []
    if wanted.search:
        in_name = studies.c.folded_name.contains(wanted.search.casefold(), autoescape=True)
        matches.append(in_name | (studies.c.id == wanted.search))
    if wanted.name is not None:
        matches.append(studies.c.name == wanted.name)
    if wanted.state:
        matches.append(_state(states) == wanted.state)
    query = select(studies.c.id, studies.c.overview).where(*matches)
    rows = connection.execute(query.order_by(studies.c.serial.desc()).limit(limit).offset(offset))
    overviews = {row.id: row.overview for row in rows}
    total = connection.execute(select(func.count()).select_from(studies).where(*matches))
    return overviews, total.scalar_one()


def _state(newer: Mapping[str, str]) -> ColumnElement[str]:
    return case(newer, value=studies.c.id, else_=studies.c.state) if newer else studies.c.state


def due(connection: Connection, now: float) -> list[str]:
    """The ids of the studies that time may have changed."""
    return list(connection.scalars(select(studies.c.id).where(studies.c.due_at <= now)))


def count_by_state(connection: Connection, states: Mapping[str, str]) -> dict[str, int]:
    """How many studies are in each state. `states` is as in `page`."""
    each = select(_state(states).label("state")).subquery()
    rows = connection.execute(select(each.c.state, func.count()).group_by(each.c.state))
    return {row[0]: row[1] for row in rows}
