"""Results packed into an array: 8 bytes a number, where a tuple in a dict takes over 100."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from nextrep.specs.values import Row


class PackedRows(Mapping[int, Row]):
    """One design's results, by replication. Those that follow a gap are kept aside."""

    __slots__ = ("_after_gap", "_unbroken", "_values", "_width")

    def __init__(self) -> None:
        self._values = array("d")
        self._unbroken = self._width = 0
        self._after_gap: dict[int, Row] = {}

    def add(self, first_rep: int, rows: Sequence[Row]) -> None:
        """Take consecutive replications, none of which is here yet."""
        if first_rep != self._unbroken:
            self._after_gap.update(enumerate(rows, first_rep))
            return
        self._append(rows)
        while self._unbroken in self._after_gap:
            self._append([self._after_gap.pop(self._unbroken)])

    def _append(self, rows: Sequence[Row]) -> None:
        if rows:
            self._values.fromlist([*chain.from_iterable(rows)])
            self._width = len(rows[0])
            self._unbroken += len(rows)

    def between(self, start: int, stop: int) -> Iterator[Row]:
        """The rows of these replications, which all exist."""
        if stop > self._unbroken:
            return map(self.__getitem__, range(start, stop))
        values = iter(self._values[start * self._width : stop * self._width])
        return zip(*[values] * self._width, strict=False)

    def __getitem__(self, rep: int) -> Row:
        if 0 <= rep < self._unbroken:
            return tuple(self._values[rep * self._width : (rep + 1) * self._width])
        return self._after_gap[rep]

    def __iter__(self) -> Iterator[int]:
        return chain(range(self._unbroken), self._after_gap)

    def __len__(self) -> int:
        return self._unbroken + len(self._after_gap)
