"""A study file, divided into the study and its `[simulator]` table, which stays on this machine."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from nextrep.client.protocols import Document
from nextrep.errors import InvalidInputError, Problem, invalid
from nextrep.workers.folders import by_name

ENDINGS = {".toml", ".yaml", ".yml", ".json"}
_KEYS: dict[str, tuple[type | tuple[type, ...], str]] = {
    "command": (list, 'a list of the program and each argument, like ["python", "sim.py"]'),
    "function": (str, 'text like "mymodel:simulate"'),
    "templates": (list, "a list of paths"),
    "inputs": (list, "a list of paths"),
    "result": ((dict, str), "like { file = …, pattern = … }"),
    "timeout": ((int, float), "a number of seconds"),
    "batch": (int, "a whole number"),
    "persistent": (bool, "true or false"),
    "vectorized": (bool, "true or false"),
    "keep": (str, "failed, all or none"),
}


class StudyFile(NamedTuple):
    """`simulator` holds the table's settings, and `folder` is where its paths start from."""

    document: Document
    simulator: dict[str, Any]
    folder: Path


def read(path: Path, note: Callable[[str], object] = lambda text: None) -> StudyFile:
    """Read a study file. A study without a `name` gets the file's."""
    from nextrep.files import read_study_file

    document = {"name": path.stem, **read_study_file(path, note=note)}
    folder = path.absolute().parent
    try:
        simulator = _settings(document.pop("simulator", None) or {}, folder)
    except InvalidInputError as error:
        problems = (Problem(f"simulator.{x.field}".rstrip("."), x.cause) for x in error.problems)
        raise InvalidInputError(*problems) from None
    return StudyFile(document, simulator, folder)


def read_if_named(study: str, study_file: Path | None) -> tuple[str, StudyFile | None]:
    """The study's id or name, and its file if `--study-file` or the argument itself gives one."""
    if study_file is not None:
        return study, read(study_file)
    if Path(study).suffix.lower() in ENDINGS and Path(study).is_file():
        file = read(Path(study))
        return str(file.document["name"]), file
    return study, None


def _settings(table: object, folder: Path) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise invalid("", "must be a table, with a `command`")
    for key, value in table.items():
        if key not in _KEYS:
            raise invalid(str(key), _unknown(str(key)))
        if not isinstance(value, _KEYS[key][0]):
            raise invalid(key, f"must be {_KEYS[key][1]}")
    if "command" in table and "function" in table:
        raise invalid("function", "give either `command` or `function`, not both")
    settings = dict(table)
    if "command" in table:
        settings["command"] = [_argument(word) for word in table["command"]]
    for key in table.keys() & {"templates", "inputs"}:
        settings[key] = by_name(table[key], folder, key)
    return settings


def _unknown(key: str) -> str:
    from nextrep.phrases import unknown
    from nextrep.specs import StudySpec

    if key in StudySpec.model_fields:
        return "is a field of the study; move it above the first [table]"
    return unknown("field", key, _KEYS)


def _argument(word: object) -> str:
    if isinstance(word, str):
        return word
    if not isinstance(word, int | float):
        # YAML reads a bare {seed} as a mapping.
        raise invalid("command", f"{word!r} is not text; put it in quotation marks")
    return json.dumps(word)
