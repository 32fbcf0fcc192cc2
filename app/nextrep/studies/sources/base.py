"""What a source of designs is, and the plainest one: a list."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from nextrep.selection.estimates import Ints
from nextrep.selection.judge import Assessment
from nextrep.specs import StudySpec
from nextrep.specs.designs import Candidate
from nextrep.studies.budget import Budget
from nextrep.studies.progress import Progress
from nextrep.studies.tallies import Tallies

#: A computation that touches no study, so that it may run while the study serves others.
SlowWork: TypeAlias = Callable[[], Any]


class Next(Enum):
    """What a source makes of a test of the stop."""

    MAY_END = auto()
    SAME_DESIGNS = auto()
    OTHER_DESIGNS = auto()


class Step(NamedTuple):
    """More replications for some designs, which are in ascending order."""

    designs: Ints
    reps: Ints


class Coverage(NamedTuple):
    """The confidence covers only the designs `compared`, of those `tried` out of all `possible`."""

    compared: int
    tried: int
    possible: float


class DesignSource:
    """Says which designs a study compares. This one takes those that the specification lists.

    A source is built anew whenever its study is loaded or changed. It keeps what it must remember
    in `state`, as plain data, and in the designs' standings in the tallies.

    Attributes:
        spec: The study's. A source that finds designs replaces it with one that has them.
    """

    def __init__(
        self, spec: StudySpec, tallies: Tallies, budget: Budget, state: dict[str, Any]
    ) -> None:
        self.spec, self._tallies, self._budget, self._state = spec, tallies, budget, state

    @property
    def catalog(self) -> Sequence[Candidate]:
        """All of the study's designs. A design never loses its place."""
        return self.spec.catalog

    @property
    def design_index(self) -> Mapping[str, int]:
        """Each design's place in the `catalog`, by name."""
        return self.spec.design_index

    def begin(self) -> None:
        """Choose the first designs of a new study, or of one that is asked another question."""

    def after_change(self) -> None:
        """Take in that designs have been added or retired."""

    @property
    def is_exploring(self) -> bool:
        """Whether the source is still looking for designs, and plans the steps itself."""
        return False

    def must_stop_exploring(self, now: float, progress: Progress) -> bool:
        """Whether the comparison needs what is left, so that the rest of a step must be dropped."""
        return False

    def slow_work(self, now: float, progress: Progress) -> SlowWork | None:
        """While it explores: the computation that its next step needs, if one can be made now."""
        return None

    def accept(self, proposal: Any) -> Step | None:
        """Take what `slow_work` gave, and return the step to run. None means that it was stale."""
        return None

    def in_play(self) -> Ints:
        """The places of the designs that are being compared, ascending."""
        out = self.spec.retired_designs | self.spec.explored_designs
        return np.delete(np.arange(len(self.catalog)), list(out))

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
