"""Reading a study's version without ever waiting, so that an event loop may do it itself."""

import sqlite3
import threading
from pathlib import Path

from nextrep.storage.lineage import Lineage

_QUERY = "SELECT version, writers FROM studies WHERE id = ? AND (due_at IS NULL OR due_at > ?)"


class VersionReader:
    """A connection of its own to an SQLite file.

    The query takes a tenth of the time that it takes to hand it to a thread, or to the pool.
    """

    def __init__(self, path: str) -> None:
        uri = f"{Path(path).as_uri()}?mode=ro"
        self._connection = sqlite3.connect(uri, timeout=0, check_same_thread=False, uri=True)
        self._lock = threading.Lock()

    def version(self, study_id: str, now: float) -> int | None:
        """The identity of the study's state, or None if it is missing or due or the file busy."""
        try:
            with self._lock:
                rows = self._connection.execute(_QUERY, (study_id, now)).fetchall()
        except (sqlite3.Error, UnicodeError):
            return None
        return Lineage(*rows[0]).identity if rows else None

    def close(self) -> None:
        with self._lock:
            self._connection.close()
