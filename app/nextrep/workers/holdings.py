"""The leases that a worker holds: kept alive while it runs, and given back when it leaves."""

import threading
from collections.abc import Callable, Iterable
from typing import Self

from nextrep.client.protocols import Document, Leases
from nextrep.errors import NextrepError, NotFoundError, UnavailableError

# Also the longest that a busy worker takes to hear that its study has ended.
LONGEST_BEAT_SECONDS = 5.0


class Holdings:
    """Sends heartbeats for the held leases from a thread of its own.

    `on_end` is called from that thread when a heartbeat finds the study finished or deleted.
    """

    def __init__(self, source: Leases, study_id: str, on_end: Callable[[], None]) -> None:
        self._source = source
        self._study_id = study_id
        self._on_end = on_end
        self._held: set[str] = set()
        self._left = threading.Event()
        self._thread: threading.Thread | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._left.set()
        self.give_back(self._held.copy())

    def give_back(self, lease_ids: Iterable[str]) -> None:
        """Release leases that will not be run."""
        for lease_id in lease_ids:
            self.drop(lease_id)
            try:
                self._source.release(lease_id)
            except UnavailableError:
                # They expire by themselves, and whoever pressed Ctrl-C is waiting.
                break
            except NextrepError:
                continue

    def add(self, leases: Iterable[Document]) -> None:
        """Start keeping these leases."""
        for lease in leases:
            self._held.add(lease["id"])
            if self._thread is None:
                period = min(lease["lease_seconds"] / 4, LONGEST_BEAT_SECONDS)
                self._thread = threading.Thread(
                    target=self._keep, args=(period,), name="nextrep-heartbeat", daemon=True
                )
                self._thread.start()

    def drop(self, lease_id: str) -> None:
        """Stop keeping a lease that has been answered."""
        self._held.discard(lease_id)

    def beat_now(self) -> None:
        """Ask at once whether the study has ended, as it will have at its deadline."""
        if (held := self._held.copy()) and self._finds_the_end(held.pop()):
            self._on_end()

    def _keep(self, period: float) -> None:
        earlier: set[str] = set()
        while not self._left.wait(period):
            # Only leases that have lasted a whole period: quick ones cost no request.
            current = self._held.copy()
            if any(self._finds_the_end(lease_id) for lease_id in current & earlier):
                self._on_end()
                return
            earlier = current

    def _finds_the_end(self, lease_id: str) -> bool:
        if self._left.is_set():
            return False
        try:
            return self._beat(lease_id) == "finished"
        except NotFoundError:
            return True
        except NextrepError:
            # The lease may lapse, but a late result still counts if it is the first.
            return False

    def _beat(self, lease_id: str) -> str:
        """The study's state. Raises `NotFoundError` only if the study itself is gone."""
        try:
            return str(self._source.heartbeat(lease_id)["state"])
        except NotFoundError:
            # A database that has gone back to an older copy has the study, but not the lease.
            if (status := getattr(self._source, "status", None)) is None:
                raise
            return str(status(self._study_id, designs=False)["state"])
