"""The values that one param of a grid or space may take, and their places from 0 to 1."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from nextrep.errors import invalid
from nextrep.phrases import glimpse, unknown
from nextrep.selection.estimates import Floats, Ints
from nextrep.specs.designs import label, refuse_repeats
from nextrep.specs.documents import MAX_MAGNITUDE

_RANGE_KEYS = ("low", "high", "step", "log")
_LOOKS_LIKE_A_RANGE = {*_RANGE_KEYS, "min", "max", "lo", "hi", "from", "to", "start", "stop"}
_MOST_LEVELS = 10**12
# A longer list of numbers is taken for a scale, on which neighbouring values behave alike.
_MOST_UNORDERED_NUMBERS = 8
# A continuous param is rounded to about this many digits of its range, to keep names short.
_DIGITS = 5


class Axis(ABC):
    """One param. A *place* is a coordinate from 0 to 1, and an *index* numbers a legal value.

    Attributes:
        levels: How many values it has; 0 if it is continuous.
        is_choice: Whether its values have no order.
    """

    levels: int
    is_choice = False

    @property
    def words(self) -> list[str] | None:
        """Its values as a condition sees them, if they are not numbers."""
        return None

    @abstractmethod
    def column_at(self, places: Floats) -> Any:
        """The values nearest to these places, as an array of floats or of text."""

    @abstractmethod
    def values_at(self, places: Floats) -> list[Any]:
        """The values nearest to these places, as a simulator is given them."""

    @abstractmethod
    def places_of(self, values: list[Any]) -> Floats:
        """The places of these values of its own."""

    def indices_at(self, places: Floats) -> Ints:
        indices: Ints = np.clip(places * self.levels, 0, self.levels - 1).astype(np.int64)
        return indices

    def places_at(self, indices: Ints) -> Floats:
        return (indices + 0.5) / self.levels

    def snap(self, places: Floats) -> Floats:
        return self.places_at(self.indices_at(places))


class Choice(Axis):
    """Values that are listed one by one. A fixed value is a choice of one."""

    def __init__(self, values: list[Any], *, may_sort: bool) -> None:
        self._is_numeric = all(isinstance(value, int | float) for value in values)
        self.is_choice = not self._is_numeric or len(values) <= _MOST_UNORDERED_NUMBERS
        self.values = sorted(values) if may_sort and not self.is_choice else values
        self.levels = len(values)

    @cached_property
    def words(self) -> list[str] | None:
        if self._is_numeric:
            return None
        return [value if isinstance(value, str) else json.dumps(value) for value in self.values]

    @cached_property
    def _column(self) -> Any:
        return np.array(self.values, float) if self.words is None else np.array(self.words, object)

    def column_at(self, places: Floats) -> Any:
        return self._column[self.indices_at(places)]

    def values_at(self, places: Floats) -> list[Any]:
        return [self.values[index] for index in self.indices_at(places).tolist()]

    def places_of(self, values: list[Any]) -> Floats:
        index = {label("", value): at for at, value in enumerate(self.values)}
        return self.places_at(np.array([index[label("", value)] for value in values], np.int64))


class Range(Axis):
    """Numbers from `low` to `high`: any, or those a `step` apart."""

    def __init__(self, low: float, high: float, step: float | None, *, log: bool) -> None:
        self.low, self.high, self.step, self.log = low, high, step, log
        self.levels = 0
        if step is not None:
            self.levels = int((_decimal(high) - _decimal(low)) / _decimal(step)) + 1
            self.high = self._value(self.levels - 1)

    def _value(self, index: int) -> float:
        """Worked out in decimal, so that three steps of 0.1 make 0.3."""
        value = _decimal(self.low) + index * _decimal(self.step or 0)
        is_whole = isinstance(self.low, int) and isinstance(self.step, int)
        return int(value) if is_whole else float(value)

    def _numbers_at(self, places: Floats) -> Floats:
        places = np.clip(places, 0, 1)
        if self.log:
            numbers: Floats = np.exp(math.log(self.low) + places * self._log_span)
            return numbers
        return self.low + places * (self.high - self.low)

    def _places_of(self, numbers: Floats) -> Floats:
        if self.log:
            places: Floats = (np.log(numbers) - math.log(self.low)) / (self._log_span or 1)
            return places
        return (numbers - self.low) / (self.high - self.low)

    @property
    def _log_span(self) -> float:
        return math.log(self.high) - math.log(self.low)

    def indices_at(self, places: Floats) -> Ints:
        if not self.log:
            return super().indices_at(places)
        steps = np.rint((self._numbers_at(places) - self.low) / (self.step or 1))
        indices: Ints = np.clip(steps, 0, self.levels - 1).astype(np.int64)
        return indices

    def places_at(self, indices: Ints) -> Floats:
        if not self.log:
            return super().places_at(indices)
        return self._places_of(self.low + indices * float(self.step or 1))

    def column_at(self, places: Floats) -> Floats:
        if self.step is not None:
            return self.low + self.indices_at(places) * float(self.step)
        numbers = self._numbers_at(places)
        span = np.minimum(numbers, self.high - self.low) if self.log else self.high - self.low
        unit = 10.0 ** (np.floor(np.log10(span)) + 1 - _DIGITS)
        rounded: Floats = np.clip(np.rint(numbers / unit) * unit, self.low, self.high)
        return np.where(places <= 0, self.low, np.where(places >= 1, self.high, rounded))

    def values_at(self, places: Floats) -> list[Any]:
        if self.step is not None:
            return [self._value(index) for index in self.indices_at(places).tolist()]
        tidy = (float(f"{number:.15g}") + 0.0 for number in self.column_at(places).tolist())
        return [float(min(max(number, self.low), self.high)) for number in tidy]

    def places_of(self, values: list[Any]) -> Floats:
        numbers = np.array(values, float)
        if self.step is None:
            return self.snap(self._places_of(numbers))
        return self.places_at(np.rint((numbers - self.low) / self.step).astype(np.int64))

    def snap(self, places: Floats) -> Floats:
        return super().snap(places) if self.step else self._places_of(self.column_at(places))


def parse_axis(field: str, given: Any, *, may_sort: bool) -> Axis:
    """Read a list of values, a range `{low, high, step, log}`, or one fixed value."""
    if isinstance(given, Mapping) and given.keys() & _LOOKS_LIKE_A_RANGE:
        return _parse_range(field, given)
    values = given if isinstance(given, list) else [given]
    whole, _, param = field.partition(".")
    if not values:
        raise invalid(whole, f"has 0 combinations, since `{param}` has no values")
    refuse_repeats(field, (label(param, value) for value in values))
    return Choice(values, may_sort=may_sort)


def _parse_range(field: str, given: Mapping[str, Any]) -> Axis:
    for key in given.keys() - _RANGE_KEYS:
        raise invalid(f"{field}.{key}", unknown("key of a range", key, _RANGE_KEYS))
    low, high = (_number(f"{field}.{key}", given.get(key)) for key in ("low", "high"))
    step = None if given.get("step") is None else _number(f"{field}.step", given["step"])
    if not isinstance(log := given.get("log") or False, bool):
        raise invalid(f"{field}.log", f"must be true or false, not {glimpse(log)}")
    if high < low:
        raise invalid(f"{field}.high", f"must be at least `low`, {low}, not {high}")
    if log and low <= 0:
        raise invalid(f"{field}.low", f"must be above 0 on a log scale, not {low}")
    if step is not None and step <= 0:
        raise invalid(f"{field}.step", f"must be above 0, not {step}")
    if step is None and isinstance(low, int) and isinstance(high, int):
        step = 1
    if step is not None and (high - low) / step >= _MOST_LEVELS:
        raise invalid(field, f"has over {_MOST_LEVELS:.0e} values; give a larger `step`")
    return Choice([low], may_sort=False) if high == low else Range(low, high, step, log=log)


def _number(field: str, value: Any) -> float:
    if value is None:
        raise invalid(field, "is required")
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > MAX_MAGNITUDE:
        raise invalid(field, f"must be a number within ±{MAX_MAGNITUDE:g}, not {glimpse(value)}")
    return value


def _decimal(number: float) -> Decimal:
    return Decimal(repr(number))
