"""Queries on a study's current state: its row, its parts and its tallies."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from nextrep.storage.schema import parts, studies, tallies, upsert


class Head(NamedTuple):
    """Enough to tell whether a copy of the study is current."""

    serial: int
    version: int
    due_at: float | None


class Standing(NamedTuple):
    """The columns that every save rewrites."""

    version: int
    state: str
    due_at: float | None
    progress: str
    overview: bytes


_HAS_ID = studies.c.id == bindparam("id")
_HAS_SERIAL = studies.c.serial == bindparam("study")
_HEAD = select(*studies.c[Head._fields]).where(_HAS_ID)
_LOCK = _HEAD.with_for_update(key_share=True)
_OVERVIEW = select(studies.c.version, studies.c.overview).where(_HAS_ID)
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


def overview(connection: Connection, study_id: str) -> tuple[int, bytes] | None:
    """The version, and the status without designs as JSON."""
    row = connection.execute(_OVERVIEW, {"id": study_id}).first()
    return None if row is None else (row.version, row.overview)


def insert(
    connection: Connection, study_id: str, name: str, request: str | None, fingerprint: str | None
) -> int:
    """Add a study's row, for `save` to fill in the same transaction. Returns its serial."""
    row = Standing(0, "running", None, "", b"")._asdict()
    row |= {"id": study_id, "folded_name": name.casefold()}
    row |= {"request": request, "fingerprint": fingerprint}
    return int(connection.execute(studies.insert().returning(studies.c.serial), row).scalar_one())


def created_by(connection: Connection, request: str) -> tuple[str, str] | None:
    """The id of the study that a request created, and the fingerprint of that request's body.

    Until the transaction ends, the same request elsewhere waits here.
    """
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(request))))
    query = select(studies.c.id, studies.c.fingerprint).where(studies.c.request == request)
    row = connection.execute(query).first()
    return None if row is None else (row.id, row.fingerprint)


def save(
    connection: Connection,
    serial: int,
    standing: Standing,
    changed_parts: Mapping[str, bytes],
    changed_tallies: Mapping[int, Mapping[str, Any]],
) -> None:
    connection.execute(_UPDATE, {"study": serial, **standing._asdict()})
    stamp = {"study": serial, "version": standing.version}
    if changed_parts:
        rows = [{**stamp, "name": name, "content": part} for name, part in changed_parts.items()]
        connection.execute(_PUT_PART, rows)
    if changed_tallies:
        rows = [{**stamp, "design": d, "tally": json.dumps(t)} for d, t in changed_tallies.items()]
        connection.execute(_PUT_TALLY, rows)


def rename(connection: Connection, serial: int, name: str) -> None:
    connection.execute(_UPDATE, {"study": serial, "folded_name": name.casefold()})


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
    return connection.execute(studies.delete().where(_HAS_ID), {"id": study_id}).rowcount > 0


def page(
    connection: Connection, limit: int, offset: int, search: str | None, state: str | None
) -> tuple[list[bytes], int]:
    """The overviews of some studies that match, newest first, and how many match in all."""
    matches: list[ColumnElement[bool]] = []
    if search:
        in_name = studies.c.folded_name.contains(search.casefold(), autoescape=True)
        matches.append(in_name | (studies.c.id == search))
    if state:
        matches.append(studies.c.state == state)
    query = select(studies.c.overview).where(*matches).order_by(studies.c.serial.desc())
    overviews = list(connection.scalars(query.limit(limit).offset(offset)))
    total = connection.execute(select(func.count()).select_from(studies).where(*matches))
    return overviews, total.scalar_one()


def due(connection: Connection, now: float) -> list[str]:
    """The ids of the studies that time may have changed."""
    return list(connection.scalars(select(studies.c.id).where(studies.c.due_at <= now)))


def count_by_state(connection: Connection) -> dict[str, int]:
    rows = connection.execute(select(studies.c.state, func.count()).group_by(studies.c.state))
    return {row[0]: row[1] for row in rows}
