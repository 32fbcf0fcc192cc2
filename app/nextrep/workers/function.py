"""A Python function as a simulator, with the settings that a bare function cannot carry."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nextrep.errors import invalid
from nextrep.workers.command import Command, check_timeout
from nextrep.workers.design import Design, Simulator
from nextrep.workers.outputs import as_values


@dataclass(frozen=True)
class Function:
    """A function that takes a list of seeds, or has a time limit, or both.

    The worker's pool enforces `timeout`, by running the function in a process of its own.
    """

    function: Callable[..., Any]
    timeout: float | None
    vectorized: bool

    @classmethod
    def of(cls, simulate: Callable[..., Any], timeout: float | None, vectorized: bool) -> Simulator:
        """`simulate` with these settings. Raises `InvalidInputError` if they do not suit it."""
        if timeout is None and not vectorized:
            return simulate
        check_timeout(timeout)
        if not callable(simulate):
            raise invalid("simulate", f"must be a function, not {simulate!r}")
        if isinstance(simulate, Command):
            field = "vectorized" if vectorized else "timeout"
            raise invalid(field, "is for a function; a `Command` has `timeout` and {seeds} itself")
        return cls(simulate, timeout, vectorized)

    def __call__(self, design: Design, seed: int) -> Any:
        return self.run(design, [seed])[0] if self.vectorized else self.function(design, seed)

    def run(self, design: Design, seeds: Sequence[int]) -> list[Any]:
        """Call a vectorised function once, and return its output for each seed."""
        return as_values(self.function(design, list(seeds)), len(seeds))
