"""Results from wherever `analyze` may be given them: a path, a frame, or values by design."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from nextrep.errors import invalid
from nextrep.files.options import Reading
from nextrep.files.result_table import ResultTable
from nextrep.files.results import read_results
from nextrep.files.text import read_bytes

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | Mapping[Any, Iterable[Any]] | pd.DataFrame"


def read_source(
    results: Source, options: Mapping[str, Any], outputs: Any, paired: bool
) -> tuple[str, ResultTable]:
    """Read results with the options of `Reading`, for a study's `outputs` if it has any.

    Returns what messages call the results, and what they hold.
    """
    reading = Reading.from_mapping(options)
    named = [entry for entry in outputs or () if isinstance(entry, Mapping) and "name" in entry]
    names = [str(entry["name"]) for entry in named if not entry.get("of")]
    if isinstance(results, Mapping):
        if options:
            raise invalid(next(iter(options)), "applies only to a table")
        by_name = {str(name): list(values) for name, values in results.items()}
        total = sum(map(len, by_name.values()))
        sentence = f"Read {total:,} replications of {len(by_name):,} designs, as they were given."
        return "results", ResultTable(by_name, names or None, [], sentence, numbered=paired)
    label = "frame"
    if isinstance(results, str | os.PathLike):
        label = str(results)
    elif hasattr(results, "to_csv"):
        reading = Reading(**{"delimiter": ",", "decimal": ".", "header_row": 1, **options})
    else:
        raise invalid("results", "must be a table's path, a pandas frame, or values by design")
    # No name here holds the bytes, so that they are freed once they are parsed.
    return label, read_results(
        _content(results), label, reading, outputs=names, paired=paired, to_judge=True
    )


def _content(results: Any) -> bytes:
    if isinstance(results, str | os.PathLike):
        return read_bytes(Path(results))
    has_labels = any(results.index.names) or results.index.dtype.kind not in "iu"
    return str(results.to_csv(index=has_labels)).encode()
