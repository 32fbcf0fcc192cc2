"""What a simulator is given."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from itertools import repeat
from typing import Any


class Design(Mapping[str, Any]):
    """One design, as a simulator sees it: a read-only mapping of its params, with a `name`.

    >>> design = Design("s20_S60", {"s": 20, "S": 60})
    >>> design.name, design["s"], dict(design)
    ('s20_S60', 20, {'s': 20, 'S': 60})
    """

    __slots__ = ("_params", "name")

    def __init__(self, name: str, params: Mapping[str, Any] | None = None) -> None:
        self.name = name
        self._params = params or {}

    def __getitem__(self, param: str) -> Any:
        return self._params[param]

    def __iter__(self) -> Iterator[str]:
        return iter(self._params)

    def __len__(self) -> int:
        return len(self._params)

    def copies(self) -> Iterator["Design"]:
        """Endless copies that share no list or dict, so a replication changes only its own."""
        if any(isinstance(value, list | dict) for value in self._params.values()):
            return (Design(self.name, deepcopy(params)) for params in repeat(self._params))
        return repeat(Design(self.name, self._params))

    def __repr__(self) -> str:
        return f"Design({self.name!r}, {dict(self._params)!r})"


Simulator = Callable[[Design, int], Any]
"""`simulate(design, seed)` returns one replication's output: a number, or numbers by name."""
