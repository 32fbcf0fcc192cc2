"""TOML, YAML and JSON, parsed to plain JSON values with nothing overwritten or retyped."""

import json
import re
import tomllib
from collections.abc import Iterable
from typing import Any

from nextrep.errors import invalid

_MOST_VALUES = 5_000_000
_DEEPEST = 32
_TEXT = "tag:yaml.org,2002:str"
_KEPT_AS_TEXT = re.compile(r"[-+]?(?:0[\dxob_]\w*|_\w*|\.(?:inf|nan))|\d{4}-\d+-\d.*|=", re.I)


def parse_json(text: str, filename: str, first_line: int = 1) -> Any:
    """A JSON document, refusing a key that is given twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            _refuse_repeats((key, filename) for key, _ in pairs)
        return mapping

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place = f"{filename}, line {error.lineno + first_line - 1}, column {error.colno}"
        raise invalid(place, f"is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise invalid(filename, "is nested too deeply") from None
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise invalid(filename, "holds a number that is too long") from None


def parse_toml(text: str, filename: str) -> Any:
    """A TOML document. Dates and times become ISO 8601 text."""
    try:
        document = tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (ValueError, RecursionError) as error:
        raise invalid(filename, f"is not valid TOML: {error}{_hint(text)}") from None
    return json.loads(json.dumps(document, default=lambda moment: moment.isoformat()))


def parse_yaml(text: str, filename: str) -> Any:
    """A YAML 1.2 document whose keys are text, refusing a key that is given twice."""
    from ruamel import yaml

    try:
        reader = yaml.YAML(typ="safe", pure=True)
        if (root := reader.compose(text)) is None:
            return None
        _check_yaml(root, filename, {}, 0)
        return reader.constructor.construct_document(root)
    except yaml.error.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"{filename}, line {mark.line + 1}, column {mark.column + 1}" if mark else filename
        raise invalid(place, f"is not valid YAML: {error.problem}{_hint(text)}") from None
    except (yaml.error.YAMLError, RecursionError, ValueError) as error:
        raise invalid(filename, f"is not valid YAML: {error}") from None


def _check_yaml(node: Any, filename: str, sizes: dict[int, int], depth: int) -> int:
    """Make a node's keys text, and count its values as if its aliases were written out."""
    if id(node) in sizes:
        return sizes[id(node)]
    if depth > _DEEPEST:
        raise invalid(filename, "is nested too deeply")
    # A date, or a code like 010, stays as it was written.
    if node.id == "scalar" and not node.style and _KEPT_AS_TEXT.fullmatch(node.value):
        node.tag = _TEXT
    children = node.value if node.id == "sequence" else []
    if node.id == "mapping":
        keys = [key for key, _ in node.value if key.id == "scalar" and key.value != "<<"]
        for key in keys:
            key.tag, key.value = _TEXT, key.value.strip("\xa0")
        _refuse_repeats((key.value, f"{filename}, line {key.start_mark.line + 1}") for key in keys)
        children = [value for _, value in node.value]
    size = 1 + sum(_check_yaml(child, filename, sizes, depth + 1) for child in children)
    if size > _MOST_VALUES:
        raise invalid(filename, f"expands to more than {_MOST_VALUES:,} values")
    sizes[id(node)] = size
    return size


def _refuse_repeats(keys: Iterable[tuple[str, str]]) -> None:
    seen = set()
    for key, place in keys:
        if key in seen:
            raise invalid(place, f"gives {key!r} twice")
        seen.add(key)


def _hint(text: str) -> str:
    """Point to characters that come with pasted text, and look like the ones they replace."""
    found = re.search("[\xa0“”]", text)
    if found is None:
        return ""
    what = "a no-break space" if found[0] == "\xa0" else "a curly quotation mark"
    line = text.count("\n", 0, found.start()) + 1
    return f"; line {line} has {what}"
