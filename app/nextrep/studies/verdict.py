"""The outcome of the last test of the stop, in the study's own terms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

from nextrep.selection.judge import Assessment
from nextrep.specs.study import StudySpec
from nextrep.studies.margin import Margin, assessed_afresh
from nextrep.studies.observations import Observations, observe

if TYPE_CHECKING:
    from nextrep.studies.planner import Planner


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
    _measure: Callable[[], Margin | None]
    reach: float | None = None

    @cached_property
    def observations(self) -> Observations:
        """What else the test saw.

        It is worked out on first use, since most tests of a quick study are never looked at.
        """
        return self._observe()

    @cached_property
    def margin(self) -> Margin | None:
        """How good the answer is, also worked out on first use."""
        return self._measure()

    @classmethod
    def of(cls, assessment: Assessment, spec: StudySpec, planner: "Planner") -> Self:
        in_play = planner.in_play
        return cls(
            int(assessment.estimates.reps.sum()),
            [list(map(in_play.item, group)) for group in assessment.groups],
            assessment.apcs,
            assessment.guaranteed_confidence,
            partial(observe, assessment, spec, in_play, planner.drift()),
            partial(Margin.of, assessment, spec, planner),
            assessment.reach.covered,
        )

    def with_margin(self, spec: StudySpec, planner: "Planner") -> Self:
        """Format 0001 stored no margin, so its results are judged again, if they still agree."""
        if self.margin is not None or (assessment := assessed_afresh(planner)) is None:
            return self
        again = self.of(assessment, spec, planner)
        margin = again.margin if again.groups == self.groups else None
        return replace(self, _measure=lambda: margin)

    def with_observations_of(self, other: "Verdict") -> Self:
        return replace(self, _observe=other._observe, _measure=other._measure)

    def dump(self) -> dict[str, Any]:
        return {
            "total_reps": self.total_reps,
            "groups": self.groups,
            "apcs": self.apcs,
            "guaranteed_confidence": self.guaranteed_confidence,
            "reach": self.reach,
            "observations": self.observations,
            "margin": self.margin and self.margin.dump(),
        }

    @classmethod
    def load(cls, saved: Mapping[str, Any]) -> Self:
        fields = dict(saved)
        if worded := dict(fields.pop("findings", ())):  # Format 0001 stored sentences.
            figures = {name: worded.pop(name) for name in ("reps_needed", "paired_means")}
            fields["observations"] = figures | {"worded": worded}
        observations, margin = fields.pop("observations"), fields.pop("margin", None)
        return cls(
            _observe=lambda: observations,
            _measure=lambda: Margin.load(margin) if margin else None,
            **fields,
        )
