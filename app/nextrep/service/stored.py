"""A study in memory, tied to the version of it that the database holds."""

import json
import math
from typing import NamedTuple, Self

import orjson
from sqlalchemy import Connection

from nextrep.findings.status import status
from nextrep.specs import StudySpec, parse_spec
from nextrep.storage import studies
from nextrep.storage.archive import SqlArchive
from nextrep.studies import Changes, Saved, Study

# Rough bytes of memory, for the cache to go by.
_STUDY_BYTES, _DESIGN_BYTES, _OUTPUT_BYTES, _BYTES_PER_PART_BYTE = 30_000, 1_000, 200, 12


class Shown(NamedTuple):
    """A status document as JSON, and the version that it shows."""

    version: int
    body: bytes


class StoredStudy:
    """For one thread at a time, except that anyone may read `shown`.

    Attributes:
        version: That of its last load or save.
        shown: The full status that was last asked for.
    """

    def __init__(
        self, study_id: str, serial: int, study: Study, archive: SqlArchive, version: int = 0
    ) -> None:
        self.id, self.serial, self.version = study_id, serial, version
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
        if cached is not None and cached.version == head.version:
            cached.archive.enter(connection, now)
            return cached
        if cached is not None and cached.version > head.version:  # A backup has been restored.
            cached = None

        earlier, since = (cached.study, cached.version) if cached else (None, 0)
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
        stored = cls(study_id, head.serial, study, archive, head.version)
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
        self.version += 1
        overview = orjson.dumps(status(study, self.id, designs=False))
        standing = studies.Standing(self.version, study.state, due_at, progress, overview)
        studies.save(connection, self.serial, standing, parts, changes.tallies)
        if changes.spec is not None and self.version > 1:
            studies.rename(connection, self.serial, study.spec.name)
        self.archive.flush(study.catalog)
        self._parts |= parts
        self._saved = progress, due_at

    def show(self) -> Shown:
        """The full status. Every change must have been saved."""
        if self.shown is None or self.shown.version != self.version:
            self.shown = Shown(self.version, orjson.dumps(status(self.study, self.id)))
        return self.shown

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
