"""Claims: the statements about true means that a selection rests on."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from nextrep.selection.estimates import Flags, Floats, Ints

#: In place of a design: the constant zero. It lets a claim compare a mean with a limit.
ZERO = -1


class _Columns(NamedTuple):
    better: Ints
    worse: Ints
    output: Ints
    margin: Floats
    weak: Flags


class Claims(_Columns):
    """Columns of claims, each "on `output`, mean[better] − mean[worse] < margin".

    "A beats B" has the tolerance as its margin. "A meets its limit" has `ZERO` as `worse` and the
    limit in its margin. A `weak` claim also holds with equality, where any other is a tie.
    """

    @classmethod
    def of(
        cls,
        better: ArrayLike,
        worse: ArrayLike,
        output: ArrayLike,
        margin: ArrayLike,
        weak: bool = False,
    ) -> Self:
        """One claim for each element of the arguments, broadcast against each other."""
        shape = np.broadcast(better, worse, output, margin).shape
        indices, margins = np.empty((3, *shape), np.int64), np.empty(shape)
        indices[0], indices[1], indices[2], margins[...] = better, worse, output, margin
        indices, is_weak = indices.reshape(3, -1), np.empty(margins.size, bool)
        is_weak.fill(weak)
        return cls(indices[0], indices[1], indices[2], margins.ravel(), is_weak)

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        first, *rest = parts
        return cls._make(map(np.concatenate, zip(first, *rest, strict=True))) if rest else first

    def take(self, chosen: Ints | Flags) -> Self:
        return type(self)._make(column[chosen] for column in self)

    @cached_property
    def designs(self) -> Ints:
        """Each claim's better side (row 0) and its worse side (row 1)."""
        return np.array((self.better, self.worse))

    @cached_property
    def are_all_pairs(self) -> bool:
        """Whether no side is `ZERO`."""
        return not np.count_nonzero(self.designs == ZERO)

    def sides(self, values: Floats | Ints, zero: float) -> Floats:
        """Each claim's `values` for its better side (row 0) and its worse side (row 1).

        `values` is by design, or by output and design. A side that is `ZERO` gets `zero`.
        """
        designs = self.designs
        if values.ndim == 1 or len(values) == 1:
            found = values.take(designs)
        else:
            found = values[self.output, designs]
        if self.are_all_pairs:
            return found.astype(float, copy=False)
        return np.where(designs == ZERO, float(zero), found)

    def sum_by_design(self, amounts: Floats, designs: int) -> Floats:
        """Add up `amounts`, laid out like `sides`, for each design."""
        slots = self.designs.ravel() + 1
        return np.bincount(slots, amounts.ravel(), designs + 1)[1:].astype(float, copy=False)

    def max_by_design(self, amounts: Floats, designs: int) -> Floats:
        """The largest of `amounts` for each design, or 0: one a claim, or one for each side."""
        largest = np.zeros(designs + 1)
        for_better, for_worse = amounts if amounts.ndim == 2 else (amounts, amounts)
        np.maximum.at(largest, self.better, for_better)
        np.maximum.at(largest, self.worse, for_worse)
        return largest[:designs]

    def min_by_design(self, amounts: Floats, designs: int) -> Floats:
        """The smallest of `amounts`, one a claim, for each design; infinite if it has no claim."""
        smallest = np.full(designs + 1, np.inf)
        np.minimum.at(smallest, self.better, amounts)
        np.minimum.at(smallest, self.worse, amounts)
        return smallest[:designs]
