"""Where a study's designs come from."""

from nextrep.specs import StudySpec
from nextrep.studies.sources.base import Coverage, DesignSource, Next
from nextrep.studies.sources.rounds import SampledRounds

__all__ = ["Coverage", "DesignSource", "Next", "source_of"]


def source_of(spec: StudySpec) -> type[DesignSource]:
    """The kind of source that a study has."""
    return DesignSource if spec.rounds is None else SampledRounds
