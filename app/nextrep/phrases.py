"""Small pieces of the sentences that errors and findings are made of."""

import difflib
from collections.abc import Iterable, Sequence


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is not a known `kind`, and what was probably meant."""
    names = list(known)
    if nearest := difflib.get_close_matches(name[:100], names[:1000], n=1):
        return f"unknown {kind}; did you mean `{nearest[0]}`?"
    return f"unknown {kind}; expected one of {listed(names, 40)}" if names else f"unknown {kind}"


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names as people write them: "a, b and c", or "a, b and 7 more"."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else names
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def glimpse(value: object) -> str:
    """A value as an error message may quote it."""
    if isinstance(value, int) and value.bit_length() > 512:
        return "a huge number"
    text = "null" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
