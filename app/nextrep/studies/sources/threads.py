"""Keeps the linear algebra of a search on one thread."""

import importlib
import threading
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Answer = TypeVar("Answer")


class OneThread:
    """Limits BLAS, for the whole process, while any thread is inside `call`.

    A search's matrices are small. While simulators use the cores, BLAS's threads spend their time
    waiting for one another, which made a search fifteen times slower. Their number could also
    change its rounding, and with that the designs that a seed gives.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._limit = ExitStack()
        self._callers = 0

    @cached_property
    def _libraries(self) -> ThreadpoolController:
        # The controller knows only the libraries that are loaded, and scipy has a BLAS of its own.
        importlib.import_module("scipy.linalg")
        return ThreadpoolController()

    def call(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """Call the function. The last caller to leave restores the limits that the first found."""
        with self._lock:
            if not self._callers:
                self._limit.enter_context(self._libraries.limit(limits=1, user_api="blas"))
            self._callers += 1
        try:
            return function(*arguments)
        finally:
            with self._lock:
                self._callers -= 1
                if not self._callers:
                    self._limit.close()
