"""Study files, design tables and results: read as people save them, and written to read back.

`loading` turns bytes into a `table` of named columns, through `delimited`, `workbook`, `records` or
an adapter in `formats`. `designs` reads that as designs. For results, `layout` decides what each
column is, on the evidence of `factors`; then `runs` and `pairing` make replications of the rows.

Whatever a reader leaves out or assumes it reports in a note, and whatever it cannot settle it
refuses with an `InvalidInputError` that names the file, row and column.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nextrep.files.designs import DesignTable, read_designs
    from nextrep.files.export import (
        results_csv,
        results_frame,
        results_json,
        summary_csv,
        summary_frame,
    )
    from nextrep.files.options import Reading
    from nextrep.files.result_table import ResultTable
    from nextrep.files.results import read_results
    from nextrep.files.study_file import read_study_file
    from nextrep.files.text import read_bytes

__all__ = [
    "DesignTable",
    "Reading",
    "ResultTable",
    "read_bytes",
    "read_designs",
    "read_results",
    "read_study_file",
    "results_csv",
    "results_frame",
    "results_json",
    "summary_csv",
    "summary_frame",
]

# In order of weight: a name is taken from the first that has it, so that an export or a study file
# does not load numpy and pyarrow.
_HOMES = ("options", "text", "export", "study_file", "result_table", "designs", "results")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
