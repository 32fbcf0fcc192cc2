"""What a table of results holds, once it has been read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nextrep.errors import invalid

Floats = NDArray[np.float64]
Value = float | dict[str, float]

LARGEST = 1e150


class Summary(NamedTuple):
    """A design's number of replications, and their mean and sample standard deviation."""

    reps: int
    mean: float
    std: float


class _AsLists:
    """A field that takes lists or arrays, and makes arrays into lists only when it is read."""

    def __set__(self, table: "ResultTable", results: Mapping[str, Any]) -> None:
        vars(table)["_results"] = results

    def __get__(self, table: "ResultTable | None", owner: type) -> dict[str, list[Value]]:
        if table is None:
            raise AttributeError  # This tells `dataclass` that the field has no default.
        if table.summaries is not None:
            cause = "holds each design's mean, where a study needs its single replications"
            raise invalid("prior_results", f"{cause}; `nextrep analyze` can judge such a table")
        lists = dict(vars(table)["_results"])
        for name, own in lists.items():
            if isinstance(own, np.ndarray) and table.outputs:
                lists[name] = [dict(zip(table.outputs, row, strict=True)) for row in own.tolist()]
            elif isinstance(own, np.ndarray):
                lists[name] = own.ravel().tolist()
        return lists


@dataclass(frozen=True)
class ResultTable:
    """Past results, ready to be judged or to be a study's `prior_results`.

    Attributes:
        prior_results: Each design's replications in order: numbers, or objects by output name.
        outputs: The outputs' names, or None where replications are plain numbers.
        notes: What was left out or assumed.
        reading: One sentence on how the table was read.
        numbered: Whether the order of each design's results is that of their replication numbers,
            seeds or pairs, and not merely that of the file.
        seedless: By design, how many of the first results lack a seed in a table that has seeds.
        summaries: Each design's figures, if the table has those in place of replications.
        unsound: A sentence on why no confidence may be claimed from these results, if none may.
    """

    prior_results: _AsLists = _AsLists()
    outputs: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    reading: str = field(default="", compare=False)
    numbered: bool = field(default=False, compare=False)
    seedless: Mapping[str, int] = field(default_factory=dict, compare=False)
    unsound: str | None = None
    summaries: Mapping[str, Summary] | None = None

    @cached_property
    def values(self) -> Mapping[str, Floats]:
        """Each design's results, with a row for each replication and a column for each output."""
        return {
            name: own if isinstance(own, np.ndarray) else _array(name, own, self.outputs)
            for name, own in vars(self)["_results"].items()
        }

    def __repr__(self) -> str:
        return f"<ResultTable: {self.reading}>"


def _array(design: str, results: Sequence[Any], outputs: list[str] | None) -> Floats:
    """Check the results that a caller gave for one design, and return them as an array."""
    array = np.empty((len(results), len(outputs or "1")))
    for at, result in enumerate(results):
        own: list[Any] = (
            list(map(result.get, outputs)) if outputs and isinstance(result, Mapping) else [result]
        )
        place = f"prior_results.{design}[{at}]"
        if len(own) < array.shape[1] or not all(isinstance(n, Real | np.bool_) for n in own):
            wanted = f"hold a number for {' and '.join(outputs)}" if outputs else "be a number"
            raise invalid(place, f"must {wanted}")
        if not all(abs(n if isinstance(n, int) else float(n)) <= LARGEST for n in own):
            raise invalid(place, f"must be finite and at most {LARGEST:g} in size")
        array[at] = own
    return array
