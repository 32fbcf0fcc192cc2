"""Reading a user's document into a model, with errors that name the field and the cause."""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from nextrep.errors import InvalidInputError, Problem, invalid
from nextrep.phrases import glimpse, unknown

MAX_DEPTH = 32
MAX_MAGNITUDE = 1e150
#: The most problems that one error lists.
MAX_PROBLEMS = 20
#: As many values as the largest body can hold.
MAX_RANGE_LENGTH = 2**23

_CHUNK = 10_000


def _whole(value: Any) -> Any:
    """Lets 1e6 stand for a count, as JSON and TOML writers like to put it."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Field(strict=True, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Count = Annotated[int, Field(strict=True, ge=1, le=2**53), BeforeValidator(_whole)]


class InputModel(BaseModel):
    """A part of a user's document. Unknown fields are refused, with the nearest known name."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        if isinstance(data, dict) and (strays := [k for k in data if k not in cls.model_fields]):
            raise InvalidInputError(
                *(
                    Problem(name, unknown("field", name, cls.model_fields))
                    for name in strays[:MAX_PROBLEMS]
                )
            )
        return data


InputModelT = TypeVar("InputModelT", bound=InputModel)


def parse(model: type[InputModelT], document: object) -> InputModelT:
    """Validate `document` as a `model`, or raise `InvalidInputError`."""
    try:
        return model.model_validate(plain(document))
    except ValidationError as error:
        details = error.errors(include_url=False)[:MAX_PROBLEMS]
        raise InvalidInputError(*(p for detail in details for p in _problems(detail))) from None


def plain(value: object, path: tuple[str | int, ...] = ()) -> Any:
    """`value` in JSON's own types, refusing what JSON or a database could not store."""
    if len(path) > MAX_DEPTH:
        raise invalid(_field(path[:4]), f"nested more than {MAX_DEPTH} deep")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_text(key, path): plain(item, (*path, key)) for key, item in value.items()}
    if isinstance(value, range) and value[MAX_RANGE_LENGTH:]:
        raise invalid(_field(path), f"is a range of over {MAX_RANGE_LENGTH:,} values")
    if isinstance(value, list | tuple | range):
        return _plain_list(value, path)
    if isinstance(value, str):
        return _text(value, path)
    return value if value is None or isinstance(value, bool) else _number(value, path)


def _plain_list(values: Sequence[Any], path: tuple[str | int, ...]) -> list[Any]:
    items = []
    for first, chunk in chunks(values):
        if are_plain_numbers(chunk) or _are_plain_texts(chunk):
            items += chunk
        else:
            items += [plain(item, (*path, index)) for index, item in enumerate(chunk, first)]
    return items


def chunks(values: Sequence[Any]) -> Iterator[tuple[int, list[Any]]]:
    """A long list or an array in short lists, each with the place of its first value."""
    for first in range(0, len(values), _CHUNK):
        chunk = values[first : first + _CHUNK]
        yield first, chunk.tolist() if isinstance(chunk, np.ndarray) else list(chunk)


def are_plain_numbers(values: list[Any], below: float = 2**63) -> bool:
    """A quick test that all are built-in numbers, and together `below` that in size."""
    if not set(map(type, values)) <= {int, float, bool}:
        return False
    try:
        return bool(sum(map(abs, values)) < below)
    except OverflowError:
        return False


def _are_plain_texts(values: list[Any]) -> bool:
    return set(map(type, values)) == {str} and _is_storable("".join(values))


def _is_storable(text: str) -> bool:
    return "\0" not in text and text.encode(errors="replace").decode() == text


def _number(value: object, path: tuple[str | int, ...]) -> float:
    if isinstance(value, numbers.Integral):
        if abs(int(value)) >= 2**63:
            raise invalid(_field(path), "too large a whole number; the limit is 2^63 - 1")
        return int(value)
    if isinstance(value, Decimal | Fraction):
        return _number(int(value) if str(value).lstrip("-").isdecimal() else float(value), path)
    if not isinstance(value, numbers.Real):
        raise invalid(_field(path), f"a {type(value).__name__} cannot be written as JSON")
    if not math.isfinite(value):
        raise invalid(_field(path), f"must be finite, not {value}")
    return float(value)


def _text(value: object, path: tuple[str | int, ...]) -> str:
    if not isinstance(value, str):
        raise invalid(_field(path), f"the key {glimpse(value)} must be text")
    if not _is_storable(value):
        raise invalid(_field(path), f"{glimpse(value)} holds a NUL or half a surrogate pair")
    return str(value)


def _field(path: Iterable[str | int]) -> str:
    parts = (
        f"[{part}]" if isinstance(part, int) else f".{part[:100]}" for part in path if part != ""
    )
    return "".join(parts).removeprefix(".")


def _problems(detail: ErrorDetails) -> list[Problem]:
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InvalidInputError):
        return [Problem(_field((*detail["loc"], p.field)), p.cause) for p in cause.problems]
    if detail["type"] == "missing":
        return [Problem(_field(detail["loc"]), "is required")]
    message = detail["msg"].replace("Input should", "must", 1)
    if detail["type"] == "model_type":
        message = "must be an object"
    if detail["type"] not in ("too_short", "too_long"):
        message += f", not {glimpse(detail['input'])}"
    return [Problem(_field(detail["loc"]), message[0].lower() + message[1:])]
