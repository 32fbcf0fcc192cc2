"""Telling a study's states apart, even after the database has gone back in time.

A study's version counts its saves, so after a failover or a restore the same version comes round
again with other contents. Each copy of a study in memory therefore draws a random *writer* number,
and is thrown away unless all that it wrote is known to be stored. One writer's saves thus follow
one another, and a writer and a version name a state for good.

The study's row lists its latest writers, each with the last version that it saved, as in a version
vector (Parker et al., 1983). A copy may catch up by reading only newer rows if that list shows the
stored state to descend from its own.
"""

import hashlib
import secrets
from typing import NamedTuple, Self

# A copy that has dropped off the list is merely loaded afresh.
_MOST_WRITERS = 8
_WRITER_BITS = 64


def new_writer() -> str:
    return secrets.token_hex(_WRITER_BITS // 8)


def writer_of(content: bytes) -> str:
    """Stand in for the writer of a state that is never saved, by a digest of what it holds."""
    return hashlib.blake2b(content, digest_size=_WRITER_BITS // 8).hexdigest()


class Lineage(NamedTuple):
    """A state of a study: its `version`, and its `writers` as `writer:version`, latest first."""

    version: int = 0
    writers: str = ""

    @property
    def last_writer(self) -> str:
        return self.writers.partition(":")[0] or "0"

    @property
    def identity(self) -> int:
        """A number that rises with the version, and that no other state of the study has."""
        return self.version << _WRITER_BITS | int(self.last_writer, 16)

    def saved_by(self, writer: str) -> Self:
        """The state that follows this one."""
        version = self.version + 1
        others = [entry for entry in self.writers.split() if not entry.startswith(writer)]
        return type(self)(version, " ".join([f"{writer}:{version}", *others][:_MOST_WRITERS]))

    def descends_from(self, earlier: Self) -> bool:
        """Whether `earlier` is known to be among the states that led to this one."""
        last_saves = dict(entry.split(":") for entry in self.writers.split())
        return int(last_saves.get(earlier.last_writer, -1)) >= earlier.version
