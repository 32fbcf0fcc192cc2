"""The outcome of the last test of the stop, in the study's own terms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.judge import Assessment
from nextrep.specs.study import StudySpec
from nextrep.studies.observations import Observations, observe


@dataclass(frozen=True)
class Verdict:
    """A selection, and how sure it is.

    Attributes:
        total_reps: The replications of the designs in play that it rests on.
        groups: Indices into the study's catalog, best group first.
        reach: The N of the rarest loss, one in N, that the selected designs' replications cover.
    """

    total_reps: int
    groups: list[list[int]]
    apcs: float
    guaranteed_confidence: float | None
    _observe: Callable[[], Observations]
    reach: float | None = None

    @cached_property
    def observations(self) -> Observations:
        """What else the test saw.

        It is worked out on first use, since most tests of a quick study are never looked at.
        """
        return self._observe()

    @classmethod
    def of(cls, assessment: Assessment, spec: StudySpec, in_play: Ints, drift: Floats) -> Self:
        return cls(
            int(assessment.estimates.reps.sum()),
            [list(map(in_play.item, group)) for group in assessment.groups],
            assessment.apcs,
            assessment.guaranteed_confidence,
            partial(observe, assessment, spec, in_play, drift),
            assessment.reach.covered,
        )

    def with_observations_of(self, other: "Verdict") -> Self:
        return replace(self, _observe=other._observe)

    def dump(self) -> dict[str, Any]:
        return {
            "total_reps": self.total_reps,
            "groups": self.groups,
            "apcs": self.apcs,
            "guaranteed_confidence": self.guaranteed_confidence,
            "reach": self.reach,
            "observations": self.observations,
        }

    @classmethod
    def load(cls, saved: Mapping[str, Any]) -> Self:
        fields = dict(saved)
        if worded := dict(fields.pop("findings", ())):  # Format 0001 stored sentences.
            figures = {name: worded.pop(name) for name in ("reps_needed", "paired_means")}
            fields["observations"] = figures | {"worded": worded}
        observations = fields.pop("observations")
        return cls(_observe=lambda: observations, **fields)
