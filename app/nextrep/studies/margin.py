"""The margins of a verdict in the study's own terms, and as they are saved with it."""

import base64
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from nextrep.selection.differences import Differences
from nextrep.selection.estimates import Floats, Ints
from nextrep.selection.judge import Assessment
from nextrep.selection.margins import MarginReader
from nextrep.specs import StudySpec

if TYPE_CHECKING:
    from nextrep.studies.planner import Planner

_DIFFERENCES = ("behind", "versus_baseline")
# A planner keeps its last assessment by the count of replications. No study has this count.
_NO_COUNT = -1


class Margin(NamedTuple):
    """How good a verdict's answer is. Figures are in the output's units and its own sign.

    Attributes:
        within: The leader is at most this much worse than the true best; None if that is unknown.
        leader_mean: The first design's mean on the first objective, as designs are compared.
        rows: One for each design in play, best first, with its `design` and whether it `is_open`.
            Where they apply, `behind` and `versus_baseline` each hold an estimate and two ends.
    """

    within: float | None
    leader_mean: float
    rows: NDArray[np.void]

    @classmethod
    def of(cls, assessment: Assessment, spec: StudySpec, planner: "Planner") -> Self:
        reader = MarginReader(assessment, planner.side_judge, planner.reader)
        baseline = baseline_of(spec)
        margins = reader.margins(_place_in(planner.in_play, baseline))
        objective, order = assessment.estimates.objectives[0], margins.order
        sign = spec.criteria[objective].sign
        differences = {}
        if margins.behind is not None:
            differences["behind"] = np.transpose(margins.behind)
        versus = margins.versus_baseline
        if versus is None and baseline is not None and spec.method.shape.objectives == 1:
            versus = _versus_one_out_of_play(planner, baseline)
        if versus is not None:
            differences["versus_baseline"] = _in_own_sign(versus, sign)
        rows = np.empty(len(order), _layout(list(differences)))
        rows["design"], rows["is_open"] = planner.in_play[order], margins.is_open[order]
        for name, figures in differences.items():
            rows[name] = figures[order]
        within = None if margins.within == math.inf else margins.within
        return cls(within, sign * float(assessment.estimates.mean[objective, order[0]]), rows)

    @property
    def shortlist(self) -> Ints:
        """The designs that may be the best, or whose place is open, best first."""
        return np.asarray(self.rows["design"][self.rows["is_open"]], np.int64)

    def has(self, difference: str) -> bool:
        return difference in (self.rows.dtype.names or ())

    def dump(self) -> dict[str, Any]:
        """The rows are packed, which is far quicker to write and to read than a list of each."""
        return {
            "within": self.within,
            "leader_mean": self.leader_mean,
            "differences": list(filter(self.has, _DIFFERENCES)),
            "rows": base64.b64encode(self.rows.tobytes()).decode(),
        }

    @classmethod
    def load(cls, saved: Mapping[str, Any]) -> Self:
        rows = np.frombuffer(base64.b64decode(saved["rows"]), _layout(saved["differences"]))
        return cls(saved["within"], saved["leader_mean"], rows)


def baseline_of(spec: StudySpec) -> int | None:
    """The baseline's place in the catalog."""
    return None if spec.baseline is None else spec.design_index[spec.baseline]


def assessed_afresh(planner: "Planner") -> Assessment | None:
    """Of the results that are counted now; None if a design has too few to have a variance."""
    if not len(planner.in_play) or planner.fewest_reps() < 2:
        return None
    return planner.assess(_NO_COUNT)


def _versus_one_out_of_play(planner: "Planner", design: int) -> Differences | None:
    wider = planner.including(design)
    if (assessment := assessed_afresh(wider)) is None:
        return None
    place = int(wider.in_play.searchsorted(design))
    found = MarginReader(assessment, wider.side_judge, wider.reader).versus(place)
    return Differences._make(np.delete(column, place) for column in found)


def _in_own_sign(differences: Differences, sign: float) -> Floats:
    """A row of estimate, low and high for each design, from differences that were minimised."""
    estimate, low, high = differences
    return np.transpose((estimate, low, high) if sign > 0 else (-estimate, -high, -low)) + 0.0


def _place_in(in_play: Ints, design: int | None) -> int | None:
    return int(in_play.searchsorted(design)) if design is not None and design in in_play else None


def _layout(differences: list[str]) -> np.dtype[np.void]:
    columns = [(name, "<f8", (3,)) for name in differences]
    return np.dtype([("design", "<i4"), ("is_open", "?"), *columns])
