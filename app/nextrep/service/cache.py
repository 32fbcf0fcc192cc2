"""The studies that a process holds in memory."""

import threading

from cachetools import LRUCache

from nextrep.service.stored import Shown, StoredStudy

CACHE_BYTES = 256 * 2**20


class StudyCache:
    """Holds the studies used last, each as it once was in the database. Threads may share it."""

    def __init__(self, size: int = CACHE_BYTES) -> None:
        # However large one study is, it fits, and leaves room for others.
        self._studies: LRUCache[str, StoredStudy] = LRUCache(
            size, getsizeof=lambda stored: min(stored.weight, size // 2)
        )
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._studies)

    def put(self, stored: StoredStudy) -> None:
        """Add a study whose every change has been committed."""
        with self._lock:
            self._studies[stored.id] = stored

    def take(self, study_id: str) -> StoredStudy | None:
        """Remove a study, and return it if it was there."""
        with self._lock:
            return self._studies.pop(study_id, None)

    def shown(self, study_id: str) -> Shown | None:
        """The last status made of a study, which may be of another state than the stored one."""
        with self._lock:
            stored = self._studies.get(study_id)
            return None if stored is None else stored.shown
