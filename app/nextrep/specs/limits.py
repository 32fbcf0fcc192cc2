"""Refusing what is too large, or wrong at the end of a long list, before the work of reading it.

Reading a document takes microseconds a value, and a range or a body can hold millions. These checks
look only at lengths, or run at the speed of the built-in functions.
"""

import math
from collections.abc import Mapping, Sequence, Sized
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from nextrep.errors import InvalidInputError, invalid
from nextrep.specs.designs import MAX_DESIGNS
from nextrep.specs.documents import MAX_MAGNITUDE, are_plain_numbers, chunks
from nextrep.specs.space import MAX_PARAMS
from nextrep.specs.values import parse_values

#: With more prior results than this, the rest of a study is checked before they are read.
MANY_PRIOR_RESULTS = 100_000

_LISTS = (list, tuple, range, np.ndarray)


def within_limits(document: object) -> object:
    """Return a study or a change to one, unless it has too many designs or values of params."""
    if not isinstance(document, Mapping):
        return document
    for field in ("designs", "add", "retire"):
        if (length := _length(document.get(field))) > MAX_DESIGNS:
            raise invalid(field, f"has {length:,} entries; the limit is {MAX_DESIGNS:,}")
    for field, entries in document.items():
        if isinstance(entries, _LISTS) and _length(entries) > MAX_DESIGNS:
            raise invalid(str(field), f"has {_length(entries):,} entries, which is far too many")
    for field in ("grid", "space"):
        if isinstance(params := document.get(field), Mapping):
            _check_params(field, params, is_whole=field == "grid" and not document.get("where"))
    return document


def _check_params(field: str, params: Mapping[Any, Any], *, is_whole: bool) -> None:
    if len(params) > MAX_PARAMS:
        raise invalid(field, f"has {len(params):,} params; the limit is {MAX_PARAMS}")
    lengths = [_length(values) for values in params.values() if isinstance(values, _LISTS)]
    if sum(lengths) <= MAX_DESIGNS + MAX_PARAMS:
        return
    if is_whole:
        cause = f"has {math.prod(lengths):,} combinations, but needs 2 to {MAX_DESIGNS:,}"
        raise invalid(field, f"{cause}; to search them, give a `space` of ranges {{low, high}}")
    cause = f"lists {sum(lengths):,} values; the limit is {MAX_DESIGNS:,}"
    raise invalid(field, f"{cause}, so give ranges as {{low, high, step}}")


def long_priors(document: object) -> dict[Any, Sequence[Any]]:
    """A study's lists of prior results by design name if they are many, or else nothing."""
    priors = document.get("prior_results") if isinstance(document, Mapping) else None
    if not isinstance(priors, Mapping):
        return {}
    lists: dict[Any, Any] = {name: x for name, x in priors.items() if isinstance(x, _LISTS)}
    lists = {name: values for name, values in lists.items() if _length(values)}
    return lists if sum(map(_length, lists.values())) > MANY_PRIOR_RESULTS else {}


def check_priors(
    priors: Mapping[str, Sequence[Any]], outputs: Sequence[str] | None, budget: int
) -> None:
    """Refuse the first value that is no result, or else more results than the `budget` allows."""
    total = sum(map(_length, priors.values()))
    for name, values in priors.items():
        if isinstance(values, range):
            continue
        for first, chunk in chunks(values):
            if not _are_plain_results(chunk, outputs):
                _check_one_by_one(chunk, outputs, f"prior_results.{name}", first)
    if total > budget:
        raise invalid("max_reps", f"is {budget:,}, but there are {total:,} prior results")


def _are_plain_results(entries: list[Any], outputs: Sequence[str] | None) -> bool:
    if outputs is None or not isinstance(entries[0], dict):
        return len(outputs or ()) <= 1 and are_plain_numbers(entries, MAX_MAGNITUDE)
    try:
        columns = [map(itemgetter(name), entries) for name in outputs]
        return are_plain_numbers(list(chain.from_iterable(columns)), MAX_MAGNITUDE)
    except (LookupError, TypeError):
        return False


def _check_one_by_one(
    entries: list[Any], outputs: Sequence[str] | None, field: str, first: int
) -> None:
    for index, entry in enumerate(entries, first):
        try:
            parse_values([entry], outputs, field="")
        except InvalidInputError as refusal:
            within, cause = refusal.problems[0]
            raise invalid(f"{field}[{index}]{within.removeprefix('[0]')}", cause) from None


def _length(entries: object) -> int:
    """`len`, which fails for a range of over 2⁶³ and for an array without axes; 0 for no list."""
    if isinstance(entries, range):
        return max(-((entries.start - entries.stop) // entries.step), 0)
    has_no_axes = isinstance(entries, np.ndarray) and entries.ndim == 0
    return len(entries) if isinstance(entries, Sized) and not has_no_axes else 0
