"""JSON for the documents that people build in Python, numpy values and all."""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from nextrep.errors import InvalidInputError, invalid

# At four bytes each they would fill a body of 16 MiB, the most that a server takes.
MOST_EXPANDED = 2**22


def encode(body: object) -> bytes:
    """JSON for a body. NaN is let through, for the server to refuse by the name of its field."""
    room = MOST_EXPANDED

    def plain_if_it_fits(value: object) -> object:
        nonlocal room
        # A range may be too long for `len`.
        size = len(value[: room + 1]) if isinstance(value, range) else getattr(value, "size", 0)
        room -= size if isinstance(size, int) else 0
        if room < 0:
            cause = f"ranges and arrays of over {MOST_EXPANDED:,} values are too large to send"
            raise invalid("", cause)
        return _plain(value)

    try:
        return json.dumps(body, default=plain_if_it_fits, separators=(",", ":")).encode()
    except InvalidInputError:
        raise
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
