"""Opens a table of results, through the adapter of the tool that wrote it if there is one."""

from collections.abc import Sequence
from typing import Any

from nextrep.files import records
from nextrep.files.formats import benchmarks, jaamsim, netlogo, omnetpp, summaries, tidy, tracked
from nextrep.files.loading import load, take_header
from nextrep.files.options import Reading
from nextrep.files.table import Table

_OF_JSON = (benchmarks.hyperfine, benchmarks.jmh, benchmarks.google_benchmark)
_OF_CELLS = (netlogo.adapt, summaries.turn_description)
_OF_COLUMNS = (
    tracked.nextrep,
    tracked.mesa,
    tracked.simmer,
    tracked.optuna,
    tracked.wandb,
    jaamsim.adapt,
)


def read_table(content: bytes, filename: str, reading: Reading, wanted: Sequence[str]) -> Table:
    """The table in a file, with a column for each output. `wanted` names those asked for."""
    table = load(content, filename, reading, "results", _read_json)
    for adapt in _OF_CELLS:
        adapt(table)
    take_header(table, "results")
    omnetpp.adapt(table, wanted)
    for adapt in _OF_COLUMNS:
        if not table.tool:
            adapt(table)
    table.leave_out(map(table.find, reading.ignore), "as asked")
    if not table.tool:
        tracked.any_status(table)
        tidy.adapt(table, wanted)
    return table


def _read_json(table: Table, document: Any) -> None:
    for adapt in _OF_JSON:
        try:
            adapt(table, document)
        except (KeyError, TypeError, AttributeError) as error:
            if not table.tool:
                raise
            raise table.error(f"is not as {table.tool} writes it, at {error}") from None
        if table.tool:
            return
    records.read_document(table, document)
