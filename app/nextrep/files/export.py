"""Results and summaries as CSV, JSON and pandas frames.

`rows` are the items of a study's results: `{design, rep, seed, value, seconds, worker, counted}`.
`status` is a study's status document, with its designs.
"""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from nextrep.errors import NextrepError
from nextrep.files.cells import guard
from nextrep.files.headers import output_header

if TYPE_CHECKING:
    import pandas as pd

_Rows = Iterable[Mapping[str, Any]]
_Grid = tuple[list[str], Iterable[list[Any]]]

_ROWS_PER_CHUNK = 1000


def results_csv(rows: _Rows, output_names: Sequence[str] | None = None) -> Iterator[str]:
    """CSV in chunks, a line a replication, which `read_results` reads back exactly.

    Text that a spreadsheet would take for a formula gets an apostrophe in front.
    """
    return _csv(*_results(rows, output_names))


def results_json(rows: _Rows) -> Iterator[str]:
    """A JSON list in chunks, a line a replication, which `read_results` reads back exactly."""
    yield "["
    for count, row in enumerate(rows):
        yield (",\n" if count else "\n") + json.dumps(dict(row), ensure_ascii=False)
    yield "\n]\n"


def results_frame(rows: _Rows, output_names: Sequence[str] | None = None) -> "pd.DataFrame":
    """A frame with the columns of `results_csv`. Needs the `pandas` extra."""
    return _frame(*_results(rows, output_names)).astype({"seed": "Int64", "seconds": float})


def summary_csv(status: Mapping[str, Any]) -> str:
    """CSV with a line a design: its place in the selection, its estimates and its parameters."""
    return "".join(_csv(*_summary(status)))


def summary_frame(status: Mapping[str, Any]) -> "pd.DataFrame":
    """A frame with the columns of `summary_csv`. Needs the `pandas` extra."""
    return _frame(*_summary(status)).astype({"group": "Int64"})


def _results(rows: _Rows, output_names: Sequence[str] | None) -> _Grid:
    rows = iter(rows)
    first = list(islice(rows, 1))
    if output_names is None and first and isinstance(first[0]["value"], Mapping):
        output_names = list(first[0]["value"])
    outputs = list(map(output_header, output_names)) if output_names else ["value"]
    lines = (
        [
            *(row["design"], row["rep"], row.get("seed")),
            *([row["value"][name] for name in output_names] if output_names else [row["value"]]),
            *(row.get("seconds"), row.get("worker"), row.get("counted", True)),
        ]
        for row in chain(first, rows)
    )
    return ["design", "rep", "seed", *outputs, "seconds", "worker", "counted"], lines


def _summary(status: Mapping[str, Any]) -> _Grid:
    settings, designs = status["settings"], status["designs"]
    groups = enumerate(status["selection"] or [], 1)
    group_of = {name: number for number, group in groups for name in group}
    outputs = [output["name"] for output in settings["outputs"] or []] or [None]
    figures = ["mean", "std", "low", "high"] + ["paired_mean"] * settings["common_random_numbers"]
    header = ["design", "selected", "group", "reps"]
    header += [f"{name}_{figure}" if name else figure for name in outputs for figure in figures]
    standing = _standing(status)
    header += standing
    params = list(dict.fromkeys(key for design in designs for key in design["params"]))
    taken = set(header)
    header += [f"param:{key}" if key in taken else key for key in params]
    lines = (
        [
            *(design["name"], design["name"] in group_of, group_of.get(design["name"])),
            design["reps"],
            *(_figure(design, figure, output) for output in outputs for figure in figures),
            *(column[place] for column in standing.values()),
            *(design["params"].get(key) for key in params),
        ]
        for place, design in enumerate(designs)
    )
    return header, lines


def _standing(status: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The columns on each design's margins and retirement, where the study has any."""
    designs, columns = status["designs"], dict[str, list[Any]]()
    if status.get("shortlist") is not None:
        shortlist = set(status["shortlist"])
        columns["shortlisted"] = [design["name"] in shortlist for design in designs]
    for name in ("behind", "versus_baseline"):
        found = [design.get(name) or {} for design in designs]
        for key, suffix in (("estimate", ""), ("low", "_low"), ("high", "_high")) * any(found):
            columns[name + suffix] = [figures.get(key) for figures in found]
    if any(design.get("retired") for design in designs):
        columns["retired"] = [design["retired"] for design in designs]
    return columns


def _figure(design: Mapping[str, Any], figure: str, output: str | None) -> Any:
    end = {"low": 0, "high": 1}.get(figure)
    value = design[figure if end is None else "interval"]
    if value is not None and output is not None:
        value = value[output]
    return value if value is None or end is None else value[end]


def _csv(header: list[str], lines: Iterable[list[Any]]) -> Iterator[str]:
    remaining = chain([header], lines)
    while chunk := list(islice(remaining, _ROWS_PER_CHUNK)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows(map(_cell, line) for line in chunk)
        yield buffer.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return guard(value)
    return json.dumps(value) if isinstance(value, bool | list | dict) else value


def _frame(header: list[str], lines: Iterable[list[Any]]) -> "pd.DataFrame":
    try:
        import pandas as pd
    except ImportError:
        raise NextrepError("a frame needs pandas: pip install 'nextrep[pandas]'") from None
    return pd.DataFrame(list(lines), columns=header)
