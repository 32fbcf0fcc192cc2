"""A study's document from the arguments of `select`, in the forms natural to Python."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from nextrep.client.protocols import Document
from nextrep.errors import invalid
from nextrep.workers import Design


def study_document(designs: object, fields: Mapping[str, Any]) -> Document:
    """The document. What is wrong with it is for the study to say."""
    # Imported here, with numpy behind it, so that showing a status needs none of it.
    from nextrep.specs.designs import MAX_DESIGNS
    from nextrep.specs.limits import within_limits

    document = dict(fields)
    within_limits({"designs": designs})
    if hasattr(designs, "columns") and hasattr(designs, "to_dict"):
        if any(str(column).casefold() == "cost" for column in designs.columns):
            _warn_of_cost_column(designs.columns)
        designs = designs.to_dict("records")
    if isinstance(designs, Mapping):
        document["designs"] = [{"name": name, "params": params} for name, params in designs.items()]
    elif isinstance(designs, Iterable) and not isinstance(designs, str):
        document["designs"] = [_entry(design) for design in islice(designs, MAX_DESIGNS + 1)]
        if len(document["designs"]) > MAX_DESIGNS:
            raise invalid("designs", f"has too many entries; the limit is {MAX_DESIGNS:,}")
    elif designs is not None:
        document["designs"] = designs
    return document


def _entry(design: object) -> object:
    if isinstance(design, Design):
        return {"name": design.name, "params": dict(design)}
    if not isinstance(design, Mapping) or "params" in design:
        return design
    if "name" in design and design.keys() <= {"name", "cost"}:
        return design
    params = {key: value for key, value in design.items() if key != "name"}
    return {"name": design.get("name"), "params": params}


def _warn_of_cost_column(columns: Iterable[object]) -> None:
    """A frame's `cost` is a param, unless it stands alone beside `name`. A file's never is."""
    if set(columns) != {"name", "cost"} and "params" not in set(columns):
        message = (
            "The frame's `cost` column is passed to the simulator as a param. In a table of "
            "designs in a file, it is the cost of a replication. For that meaning here, give "
            "entries of {name, params, cost}; to silence this, rename the column."
        )
        warnings.warn(message, stacklevel=4)
