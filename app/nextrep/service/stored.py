"""A study in memory, tied to the state of it that the database holds."""

import json
import math
from typing import NamedTuple, Self

import orjson
from sqlalchemy import Connection

from nextrep.findings.status import status
from nextrep.specs import StudySpec, parse_spec
from nextrep.storage import studies
from nextrep.storage.archive import SqlArchive
from nextrep.storage.lineage import Lineage, new_writer, writer_of
from nextrep.studies import Changes, Saved, Study

# Rough bytes of memory, for the cache to go by.
_STUDY_BYTES, _DESIGN_BYTES, _OUTPUT_BYTES, _BYTES_PER_PART_BYTE = 30_000, 1_000, 200, 12


class Shown(NamedTuple):
    """A status document as JSON, and the identity of the state that it shows."""

    version: int
    body: bytes


class StoredStudy:
    """For one thread at a time, except that anyone may read `shown`.

    Attributes:
        lineage: That of its last load or save.
        shown: The full status that was last asked for.
    """

    def __init__(self, study_id: str, serial: int, study: Study, archive: SqlArchive) -> None:
        self.id, self.serial = study_id, serial
        self.lineage, self._writer = Lineage(), new_writer()
        self.study, self.archive = study, archive
        self.shown: Shown | None = None
        self._parts: dict[str, bytes] = {}
        self._saved: tuple[str, float | None] | None = None

    @classmethod
    def start(
        cls, connection: Connection, study_id: str, serial: int, spec: StudySpec, now: float
    ) -> Self:
        """Begin a study whose row has just been inserted, and save it."""
        archive = SqlArchive(serial)
        archive.enter(connection, now)
        stored = cls(study_id, serial, Study.start(spec, archive, now), archive)
        stored._write(connection, stored.study.take_changes()._replace(spec=spec))
        return stored

    @classmethod
    def load(
        cls,
        connection: Connection,
        study_id: str,
        head: studies.Head,
        cached: Self | None,
        now: float,
    ) -> Self:
        """The study as of `head`, reading only what the `cached` copy lacks. That is used up."""
        if cached is not None and cached.lineage == head.lineage:
            cached.archive.enter(connection, now)
            return cached
        if cached is not None and not head.lineage.descends_from(cached.lineage):
            cached = None  # The database may have gone back in time.

        earlier, since = (cached.study, cached.lineage.version) if cached else (None, 0)
        news = studies.parts_since(connection, head.serial, since)
        parts = (cached._parts if cached else {}) | news
        if earlier is None or "spec" in news:
            spec = parse_spec(orjson.loads(news["spec"]))
        else:
            spec = earlier.spec
        verdict = earlier.verdict.dump() if earlier and earlier.verdict else None
        progress = studies.progress(connection, head.serial)
        saved = Saved(
            progress=json.loads(progress),
            verdict=json.loads(news["verdict"]) if "verdict" in news else verdict,
            tallies=studies.tallies_since(connection, head.serial, since),
            pairs=parts.get("pairs"),
        )
        archive = SqlArchive(head.serial)
        archive.enter(connection, now)
        study = Study.restore(spec, archive, saved, earlier.tallies if earlier else None)
        stored = cls(study_id, head.serial, study, archive)
        stored.lineage, stored._writer = head.lineage, (cached or stored)._writer
        stored._parts, stored._saved = parts, (progress, head.due_at)
        return stored

    def save(self, connection: Connection) -> None:
        """Write what has changed, as the next version. An unchanged study writes nothing."""
        self._write(connection, self.study.take_changes())

    def _write(self, connection: Connection, changes: Changes) -> None:
        study, parts = self.study, _encoded_parts(changes)
        progress = json.dumps(changes.progress)
        due_at = study.due_at if math.isfinite(study.due_at) else None
        if (progress, due_at) == self._saved and not (
            parts or changes.tallies or self.archive.touched
        ):
            return
        self.lineage = self.lineage.saved_by(self._writer)
        standing = studies.Standing(*self.lineage, study.state, due_at, progress, self._overview())
        studies.save(connection, self.serial, standing, parts, changes.tallies)
        if changes.spec is not None and self.lineage.version > 1:
            studies.rename(connection, self.serial, study.spec.name)
        self.archive.flush(study.catalog)
        self._parts |= parts
        self._saved = progress, due_at

    def advance_unsaved(self, now: float) -> None:
        """Apply expiry and the deadline for a reader. This copy must then be shown and dropped."""
        self.study.advance(now)
        # Readers of the same state at the same stage get the same identity, and so the same ETag.
        stage = f"{self.lineage} {self.study.due_at}".encode() + self._overview()
        self.lineage = self.lineage.saved_by(writer_of(stage))

    @property
    def version(self) -> int:
        """The identity of its state."""
        return self.lineage.identity

    def show(self) -> Shown:
        """The full status. Every change must have been saved."""
        if self.shown is None or self.shown.version != self.version:
            self.shown = Shown(self.version, orjson.dumps(status(self.study, self.id)))
        return self.shown

    def show_briefly(self) -> Shown:
        """The status without its designs."""
        return Shown(self.version, self._overview())

    def _overview(self) -> bytes:
        return orjson.dumps(status(self.study, self.id, designs=False))

    @property
    def weight(self) -> int:
        """About how many bytes of memory it takes."""
        spec = self.study.spec
        designs = len(self.study.catalog) * (_DESIGN_BYTES + _OUTPUT_BYTES * len(spec.measures))
        return _STUDY_BYTES + designs + _BYTES_PER_PART_BYTE * sum(map(len, self._parts.values()))


def _encoded_parts(changes: Changes) -> dict[str, bytes]:
    parts = {}
    if changes.spec is not None:
        parts["spec"] = orjson.dumps(changes.spec.document())
    if changes.verdict is not None:
        # Not orjson, which would write an infinite forecast as null.
        parts["verdict"] = json.dumps(changes.verdict).encode()
    if changes.pairs is not None:
        parts["pairs"] = changes.pairs
    return parts
