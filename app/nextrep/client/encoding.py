"""JSON for the documents that people build in Python, numpy values and all."""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from nextrep.errors import invalid


def encode(body: object) -> bytes:
    """JSON for a body. NaN is let through, for the server to refuse by the name of its field."""
    try:
        return json.dumps(body, default=_plain, separators=(",", ":")).encode()
    except (TypeError, ValueError) as error:
        raise invalid("", f"only JSON can be stored and sent: {error}") from None


def _plain(value: object) -> object:
    """The JSON form of the containers and numpy values that `json` does not know."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Decimal | Fraction):
        return int(value) if str(value).lstrip("-").isdecimal() else float(value)
    raise TypeError(f"{value!r} is not a number, text, list or mapping")
