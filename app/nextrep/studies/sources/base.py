"""What a source of designs is, and the plainest one: a list."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from nextrep.selection.estimates import Ints
from nextrep.selection.judge import Assessment
from nextrep.specs import StudySpec
from nextrep.specs.designs import Candidate
from nextrep.studies.budget import Budget
from nextrep.studies.tallies import Tallies


class Next(Enum):
    """What a source makes of a test of the stop."""

    MAY_END = auto()
    SAME_DESIGNS = auto()
    OTHER_DESIGNS = auto()


class Coverage(NamedTuple):
    """The confidence covers only the designs `compared`, of those `tried` out of all `possible`."""

    compared: int
    tried: int
    possible: float


class DesignSource:
    """Says which designs a study compares. This one takes those that the specification lists.

    A source is built anew whenever its study is loaded or changed. It keeps what it must remember
    in `state`, as plain data, and in the designs' standings in the tallies.
    """

    def __init__(
        self, spec: StudySpec, tallies: Tallies, budget: Budget, state: dict[str, Any]
    ) -> None:
        self._spec, self._tallies, self._budget, self._state = spec, tallies, budget, state

    @property
    def catalog(self) -> Sequence[Candidate]:
        """All of the study's designs. A design never loses its place."""
        return self._spec.catalog

    @property
    def design_index(self) -> Mapping[str, int]:
        """Each design's place in the `catalog`, by name."""
        return self._spec.design_index

    def begin(self) -> None:
        """Choose the designs to be in play, in a new study or one that has just been changed."""

    def in_play(self) -> Ints:
        """The places of the designs that are being compared, ascending."""
        return np.delete(np.arange(len(self.catalog)), list(self._spec.retired_designs))

    def after_test(self, assessment: Assessment) -> Next:
        """Say whether the study may end on this assessment, or else go on to other designs."""
        return Next.MAY_END

    @property
    def is_final(self) -> bool:
        """Whether the designs in play are sure to be the last."""
        return True

    def reps_to_come(self, total_reps: int) -> float:
        """Roughly the replications that designs not yet in play will take."""
        return 0.0

    def coverage(self) -> Coverage | None:
        """What the confidence covers, if that is not every design."""
        return None
