"""What a rule is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from nextrep.selection.estimates import Ints
from nextrep.selection.goals import GOALS
from nextrep.selection.rounding import toward
from nextrep.selection.snapshot import Snapshot


class Rounds(NamedTuple):
    """How a rule samples a design space too large to simulate whole.

    Attributes:
        subset: How many designs are in play at once. It stands for k in every default and check.
        steps: After this many steps, the designs not selected give way to untried ones.
        least: How many subsets are tried before the study may end with confidence.
    """

    subset: int
    steps: int
    least: int


def option(default: float | None, meaning: str, *, least: float, most: float) -> Any:
    """Declare a field of a rule as a numeric option that a study may set."""
    return field(default=default, metadata={"meaning": meaning, "least": least, "most": most})


@dataclass(frozen=True)
class Rule(ABC):
    """Shares a step of replications among the designs. It keeps no state; its fields are options.

    Attributes:
        name: What a study calls it.
        goals: The kinds of goal that it serves.
        reference: Where it comes from.
        advice: When to pick it.
    """

    name: ClassVar[str]
    goals: ClassVar[tuple[str, ...]] = tuple(GOALS)
    reference: ClassVar[str]
    advice: ClassVar[str]

    @abstractmethod
    def allocate(self, snapshot: Snapshot, step: int) -> Ints:
        """More replications by design: whole, not negative, and `step` in all."""

    def plan(self, snapshot: Snapshot, step: int) -> Ints:
        """`allocate`, after the claims that are held for lack of spread have had their share.

        A formula in the variances would give those claims nothing, and the study would never end.
        """
        held = snapshot.assessment.doubts.held
        if not np.count_nonzero(held):
            return self.allocate(snapshot, step)
        share = int(np.ceil(step * (snapshot.doubt[held].sum() / snapshot.doubt.sum()) - 1e-9))
        increments = np.zeros_like(snapshot.reps)
        if share:
            involved = snapshot.claims.max_by_design(held.astype(float), len(snapshot.reps))
            increments += toward(involved, snapshot.reps, share)
        if share < step:
            increments += self.allocate(snapshot, step - share)
        return increments

    def step_size(self, snapshot: Snapshot, usual: int) -> int:
        """The size of the next step, where the study sets none: at most the `usual` one."""
        return usual

    def sampling(self, designs: int) -> Rounds | None:
        """None for a rule that simulates all of the study's `designs`."""
        return None
