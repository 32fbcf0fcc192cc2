"""What a study gives to be saved, and takes to be restored."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from nextrep.specs import StudySpec


class Saved(NamedTuple):
    """The latest of each part of `Changes`. With the spec and the archive, it is the study."""

    progress: Mapping[str, Any]
    verdict: Mapping[str, Any] | None
    tallies: Mapping[int, Mapping[str, Any]]
    pairs: bytes | None


class Changes(NamedTuple):
    """What must be saved.

    None, or a design left out of `tallies`, means unchanged. An empty `verdict` means that a change
    has withdrawn the last one.
    """

    progress: dict[str, Any]
    verdict: dict[str, Any] | None
    spec: StudySpec | None
    tallies: dict[int, dict[str, Any]]
    pairs: bytes | None
