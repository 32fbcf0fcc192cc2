"""A study that lives in this process, and that a worker can drive as it would a server."""

import threading
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from nextrep.client.protocols import Document
from nextrep.findings import answers
from nextrep.findings.figures import timestamp
from nextrep.findings.status import status
from nextrep.running.result import Result
from nextrep.specs import parse_spec
from nextrep.specs.documents import parse
from nextrep.studies import Lease, MemoryArchive, Study
from nextrep.studies.oversight.provenance import SimulatorReport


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
            leases = self._study.ask(time.time(), worker, max_reps)
            return answers.granted(self._study, leases, _lease_id)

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
        return answers.receipt(self._study) if next is None else self.ask(self.id, **next)

    def fail(self, lease_id: str, error: str) -> Document:
        with self._lock:
            self._study.fail(int(lease_id), error, time.time())
            return answers.receipt(self._study)

    def heartbeat(self, lease_id: str) -> Document:
        with self._lock:
            return answers.kept_alive(
                self._study, self._study.heartbeat(int(lease_id), time.time())
            )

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


def _lease_id(lease: Lease) -> str:
    return str(lease.number)


def _history(study: Study, archive: MemoryArchive) -> list[Document]:
    numbers = answers.tests_shown(len(archive.history), answers.HISTORY_POINTS)
    return [
        {
            **point._asdict(),
            "at": timestamp(point.at),
            "leader": None if point.leader is None else study.catalog[point.leader].name,
        }
        for point in (archive.history[number - 1] for number in numbers)
    ]


def _results(study: Study, archive: MemoryArchive) -> list[Document]:
    """Every replication, by design and number."""
    in_order = sorted(archive.receipts, key=lambda receipt: (receipt.design, receipt.reps.start))
    return [
        answers.replication(
            study.spec,
            study.catalog[design].name,
            rep,
            study.seed_of(design, rep),
            archive.results[design][rep],
            seconds[index] if seconds else None,
            worker,
            counted=rep < study.tallies.counted.item(design),
        )
        for design, reps, seconds, worker in in_order
        for index, rep in enumerate(reps)
    ]
