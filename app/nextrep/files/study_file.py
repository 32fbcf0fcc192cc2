"""A study's document from a TOML, YAML or JSON file, with the tables that it points to."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nextrep import files
from nextrep.errors import invalid
from nextrep.files.cells import loose
from nextrep.files.documents import parse_json, parse_toml, parse_yaml
from nextrep.files.options import Reading
from nextrep.files.text import as_utf8, read_bytes

_PARSERS = {".toml": parse_toml, ".yaml": parse_yaml, ".yml": parse_yaml, ".json": parse_json}


def read_study_file(
    path: str | os.PathLike[str], note: Callable[[str], object] = warnings.warn
) -> dict[str, Any]:
    """The study's document, not yet checked against the fields of a study.

    `designs` and `prior_results` may each be a table's path, relative to the study file, or
    `{file: path}` with the options of `Reading`. They are replaced by what the table holds.

    Args:
        path: The study file.
        note: Called with each note on what was left out or assumed.

    Raises:
        InvalidInputError: The file or one of its tables is missing, malformed or ambiguous.
    """
    path = Path(path)
    content = read_bytes(path)
    parse = _PARSERS.get(path.suffix.lower())
    if parse is None:
        raise invalid(str(path), "a study file's name must end in .toml, .yaml, .yml or .json")
    notes: list[str] = []
    document = parse(as_utf8(content, str(path), notes).decode(), str(path))
    if not document or not isinstance(document, dict):
        raise invalid(str(path), "must hold a study's fields, such as designs and direction")

    if source := _table(document.get("designs"), path.parent):
        designs = files.read_designs(*source)
        document["designs"] = designs.designs
        notes += designs.notes
    if source := _table(document.get("prior_results"), path.parent):
        results = files.read_results(*source, outputs=_names(document.get("outputs")) or None)
        if results.outputs and "outputs" not in document:
            raise invalid(
                source[1],
                f"has several outputs ({', '.join(results.outputs)}); choose one with value_column",
            )
        document["prior_results"] = _respelled(results.prior_results, document.get("designs"))
        # A plain table, of which all was read, needs no word.
        notes += [results.reading, *results.notes] if results.notes or source[2].per_run else []
    for text in notes:
        note(text)
    return document


def _table(field: Any, folder: Path) -> tuple[bytes, str, Reading] | None:
    """The content, name and options of the table that a field points to, if it points to one."""
    if isinstance(field, str):
        field = {"file": field}
    if not isinstance(field, dict) or not isinstance(field.get("file"), str):
        return None
    options = dict(field)
    path = folder / Path(options.pop("file")).expanduser()
    return read_bytes(path), str(path), Reading.from_mapping(options)


def _names(entries: Any) -> list[str]:
    """The names in a list of designs or outputs. Its faults are for the study to report."""
    if not isinstance(entries, list):
        return []
    # An output that is computed from another has no column of its own.
    entries = [entry for entry in entries if not (isinstance(entry, dict) and entry.get("of"))]
    names = [entry.get("name") if isinstance(entry, dict) else entry for entry in entries]
    return [name for name in names if isinstance(name, str)]


def _respelled(results: dict[str, Any], designs: Any) -> dict[str, Any]:
    """The results under the study's own spelling of each name, where only one design fits."""
    spellings: dict[str, list[str]] = {}
    for name in _names(designs):
        spellings.setdefault(loose(name), []).append(name)
    respelled = {}
    for name, values in results.items():
        fits = spellings.get(loose(name), [])
        is_free = len(fits) == 1 and fits[0] not in results and fits[0] not in respelled
        respelled[fits[0] if is_free else name] = values
    return respelled
