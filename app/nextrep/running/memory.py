"""A study that lives in this process, and that a worker can drive as it would a server."""

import math
import threading
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from nextrep.client.protocols import Document
from nextrep.running.result import Result
from nextrep.studies import MemoryArchive, Study, parse_spec, status, timestamp
from nextrep.studies.documents import parse
from nextrep.studies.provenance import SimulatorReport

HISTORY_POINTS = 500


class MemoryStudy:
    """One `Study`, called directly: nothing is encoded or saved. It may be shared by threads."""

    id = "in memory"

    def __init__(self, document: Mapping[str, Any]) -> None:
        self.spec = parse_spec(document)
        self._archive = MemoryArchive()
        self._study = Study.start(self.spec, self._archive, time.time())
        self._lock = threading.Lock()

    def record_simulator(self, study_id: str, report: Document) -> None:
        with self._lock:
            self._study.record_simulator(parse(SimulatorReport, report), time.time())

    def ask(
        self, study_id: str, *, worker: str | None = None, max_reps: int | None = None
    ) -> Document:
        with self._lock:
            leases = []
            for lease in self._study.ask(time.time(), worker, max_reps):
                design = self.spec.catalog[lease.design]
                leases.append(
                    {
                        "id": str(lease.number),
                        "design": design.name,
                        "params": design.params,
                        "seeds": self._study.seeds(lease),
                        "lease_seconds": self.spec.lease_seconds,
                        "seconds_left": self._study.seconds_left(lease),
                    }
                )
            return {"state": self._study.state, "leases": leases}

    def tell(
        self,
        lease_id: str,
        values: list[Any],
        *,
        seconds: list[float] | None = None,
        next: Document | None = None,
    ) -> Document:
        with self._lock:
            self._study.tell(int(lease_id), values, time.time(), seconds)
        return {"state": self._study.state} if next is None else self.ask(self.id, **next)

    def fail(self, lease_id: str, error: str) -> Document:
        with self._lock:
            self._study.fail(int(lease_id), error, time.time())
            return {"state": self._study.state}

    def heartbeat(self, lease_id: str) -> Document:
        with self._lock:
            self._study.heartbeat(int(lease_id), time.time())
            return {"state": self._study.state}

    def release(self, lease_id: str) -> None:
        with self._lock:
            self._study.release(int(lease_id), time.time())

    def status(self) -> Document:
        """The status document."""
        with self._lock:
            return status(self._study, self.id)

    def result(self) -> Result:
        """What the study has found so far."""
        history = _history(self._study, self._archive)
        return Result(self.status(), history, partial(_results, self._study, self._archive))


def _history(study: Study, archive: MemoryArchive) -> list[Document]:
    """The items of the API's history: tests at even spacing, up to the last."""
    spacing = math.ceil(len(archive.history) / HISTORY_POINTS) or 1
    return [
        {
            **point._asdict(),
            "at": timestamp(point.at),
            "leader": None if point.leader is None else study.spec.catalog[point.leader].name,
        }
        for point in reversed(archive.history[::-spacing])
    ]


def _results(study: Study, archive: MemoryArchive) -> list[Document]:
    """The items of the API's results, by design and replication."""
    names = study.spec.output_names
    in_order = sorted(archive.receipts, key=lambda receipt: (receipt[0], receipt[1].start))
    rows = []
    for design, reps, seconds, worker in in_order:
        for index, rep in enumerate(reps):
            row = archive.results[design][rep]
            rows.append(
                {
                    "design": study.spec.catalog[design].name,
                    "rep": rep,
                    "seed": study.seed_of(design, rep),
                    "value": dict(zip(names, row, strict=True)) if names else row[0],
                    "seconds": seconds[index] if seconds else None,
                    "worker": worker,
                    "counted": rep < study.tallies.counted.item(design),
                }
            )
    return rows
