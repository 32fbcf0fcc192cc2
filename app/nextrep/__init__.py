"""nextrep finds the best of many simulated designs, with a stated confidence.

The public names load on first use, so that a worker does not pay for numpy or the server.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nextrep.errors import (
    AccessError,
    ConflictError,
    InvalidInputError,
    NextrepError,
    NotFoundError,
    SimulatorError,
    UnavailableError,
)

if TYPE_CHECKING:
    from nextrep.client import Client
    from nextrep.running import Result, select
    from nextrep.running.analysis import analyze
    from nextrep.workers import Design, work

_HOMES = {
    "Client": "client",
    "Design": "workers",
    "Result": "running",
    "analyze": "running.analysis",
    "select": "running",
    "work": "workers",
}

__all__ = [
    "AccessError",
    "Client",
    "ConflictError",
    "Design",
    "InvalidInputError",
    "NextrepError",
    "NotFoundError",
    "Result",
    "SimulatorError",
    "UnavailableError",
    "analyze",
    "select",
    "work",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
