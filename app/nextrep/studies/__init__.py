"""The state machine of a study, shared by the service, `select` and the benchmark."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nextrep.specs import Row, SpecPatch, StudySpec, parse_patch, parse_spec
from nextrep.studies.archive import Archive, HistoryPoint, Lease, MemoryArchive
from nextrep.studies.saving import Changes, Saved
from nextrep.studies.study import Study

if TYPE_CHECKING:
    from nextrep.findings.figures import timestamp
    from nextrep.findings.status import status

__all__ = [
    "Archive",
    "Changes",
    "HistoryPoint",
    "Lease",
    "MemoryArchive",
    "Row",
    "Saved",
    "SpecPatch",
    "Study",
    "StudySpec",
    "parse_patch",
    "parse_spec",
    "status",
    "timestamp",
]

# These live above this package, and are offered here for the programs that import them from it.
_IN_FINDINGS = {"status": "status", "timestamp": "figures"}


def __getattr__(name: str) -> Any:
    if name not in _IN_FINDINGS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"nextrep.findings.{_IN_FINDINGS[name]}"), name)
