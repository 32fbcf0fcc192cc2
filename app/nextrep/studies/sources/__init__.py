"""Where a study's designs come from."""

from nextrep.specs import StudySpec
from nextrep.studies.sources.base import Coverage, DesignSource, Next, SlowWork
from nextrep.studies.sources.rounds import SampledRounds

__all__ = ["Coverage", "DesignSource", "Next", "SlowWork", "source_of"]


def source_of(spec: StudySpec) -> type[DesignSource]:
    """The kind of source that a study has."""
    if spec.searched is not None:
        # Imported here, since its mathematics is slow to load and most studies never need it.
        from nextrep.studies.sources.search import Search

        return Search
    return DesignSource if spec.rounds is None else SampledRounds
