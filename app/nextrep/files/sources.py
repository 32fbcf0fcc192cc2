"""Results from wherever `analyze` may be given them: a path, a frame, or values by design."""

import dataclasses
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
    """Read results, and return what messages call them beside what they hold.

    Args:
        results: A table's path, a pandas frame, or values by design.
        options: The fields of a `Reading`.
        outputs: A study's `outputs`, whose faults are for the study to report, or None.
        paired: Whether to line the replications up.

    Raises:
        InvalidInputError: The results are malformed or ambiguous, or an option is wrong.
    """
    known = [field.name for field in dataclasses.fields(Reading)]
    for name in options:
        if name not in known:
            raise invalid(name, f"is not an option of analyze; a table's are: {', '.join(known)}")
    names = [str(o["name"]) for o in outputs or () if isinstance(o, Mapping) and "name" in o]
    if isinstance(results, Mapping):
        if options:
            raise invalid(next(iter(options)), "applies only to a table")
        by_name = {str(name): list(values) for name, values in results.items()}
        total = sum(map(len, by_name.values()))
        reading = f"Read {total:,} replications of {len(by_name):,} designs, as they were given."
        return "results", ResultTable(by_name, names or None, [], reading, numbered=paired)
    if isinstance(results, str | os.PathLike):
        label, content = str(results), read_bytes(Path(results))
    elif hasattr(results, "to_csv"):
        has_labels = any(results.index.names) or results.index.dtype.kind not in "iu"
        label, content = "frame", results.to_csv(index=has_labels).encode()
        options = {"delimiter": ",", "decimal": ".", "header_row": 1, **options}
    else:
        raise invalid("results", "must be a table's path, a pandas frame, or values by design")
    return label, read_results(content, label, Reading(**options), outputs=names, paired=paired)
