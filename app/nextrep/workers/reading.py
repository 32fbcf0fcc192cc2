"""Finds a program's result: in what it printed or in a file, on the last line or by a pattern."""

import codecs
import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from nextrep.errors import SimulatorError, invalid
from nextrep.workers.outputs import Value, as_value, parse_line, parse_number, require_numbers

# Of a larger result file, only the end is read.
LARGEST_FILE = 64 << 20

#: `{file, pattern}` with either or both; a file's name alone; or such entries by output name.
ResultSetting = str | Mapping[str, "str | Mapping[str, str]"]


class Source(NamedTuple):
    """Where one output is found. Without a `file` it is in standard output."""

    file: str | None = None
    pattern: str | None = None


class Reader:
    """Reads the outputs of one start of a program.

    Attributes:
        sources: by output name, or under None where one source gives the whole result.
        matches: for each pattern, the last few texts that it matched in the latest run.
        required: the outputs that are known to be the study's, and so must be numbers.
    """

    def __init__(self, setting: ResultSetting | None) -> None:
        self.sources = _sources(setting or {})
        self.matches: dict[str, list[str]] = {}
        self.required: Sequence[str] = ()

    @property
    def files(self) -> set[str]:
        """The result files, relative to the run's folder."""
        return {source.file for source in self.sources.values() if source.file}

    def read(self, stdout: str, files: Mapping[str, Path], count: int) -> list[Value]:
        """A value for each of `count` seeds. `files` says where each result file should be."""
        texts = {name: _text(name, path) for name, path in files.items()}
        columns = {
            name: self._values(texts[source.file] if source.file else stdout, source, count)
            for name, source in self.sources.items()
        }
        values = columns.get(None) or [
            as_value({name: _named(column[at], name) for name, column in columns.items()})
            for at in range(count)
        ]
        for value in values:
            require_numbers(value, self.required)
        return values

    def _values(self, text: str, source: Source, count: int) -> list[Value]:
        if not source.pattern:
            return _last_lines(text, source, count)
        where = source.file or "its output"
        matches = list(re.finditer(source.pattern, text.replace("\r\n", "\n"), re.MULTILINE))
        self.matches[source.pattern] = [match[0] for match in matches[-5:]]
        if len(matches) < count:
            found = f"{len(matches)} of {count} matches" if matches else "no match"
            raise SimulatorError(f"the pattern '{source.pattern}' has {found} in {where}")
        return [_matched(match, where) for match in matches[-count:]]


def _sources(setting: object) -> dict[str | None, Source]:
    if isinstance(setting, str):
        setting = {"file": setting}
    if not isinstance(setting, Mapping):
        raise invalid("result", "must be like { file = …, pattern = … }")
    if isinstance(patterns := setting.get("pattern"), Mapping):
        setting = {name: {**setting, "pattern": pattern} for name, pattern in patterns.items()}
    if setting and all(isinstance(entry, Mapping) for entry in setting.values()):
        return {name: _source(entry, f"result.{name}") for name, entry in setting.items()}
    return {None: _source(setting, "result")}


def _source(entry: Mapping[str, object], field: str) -> Source:
    for key, text in entry.items():
        if key not in Source._fields or not (isinstance(text, str) and text):
            raise invalid(f"{field}.{key}", "a result takes `file` and `pattern`, each as text")
    source = Source(**{key: str(text) for key, text in entry.items()})
    if source.file and not stays_inside(source.file):
        raise invalid(f"{field}.file", "must lie within the run's own folder")
    try:
        groups = re.compile(source.pattern or "").groups
    except re.error as error:
        raise invalid(f"{field}.pattern", f"is not a regular expression: {error}") from None
    if groups > 1 and not re.compile(source.pattern or "").groupindex:
        cause = "has several groups; write (?:…) for those that are not the result"
        raise invalid(f"{field}.pattern", cause)
    return source


def stays_inside(name: str) -> bool:
    """Whether a path leads to somewhere within the folder that it starts from."""
    path = PurePath(name)
    return not path.anchor and ".." not in path.parts


def _text(name: str, path: Path) -> str:
    try:
        with path.open("rb") as file:
            is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            file.seek(0 if is_wide else max(0, path.stat().st_size - LARGEST_FILE))
            content = file.read()
    except FileNotFoundError:
        raise SimulatorError(f"it did not write {name}") from None
    except OSError as error:
        raise SimulatorError(f"{name} cannot be read: {error.strerror}") from None
    return content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")


def _last_lines(text: str, source: Source, count: int) -> list[Value]:
    if source.file and count == 1 and text.lstrip().startswith("{"):
        # A file of JSON is usually spread over several lines.
        try:
            return [as_value(json.loads(text))]
        except (ValueError, RecursionError):
            pass
    lines = [line for line in map(str.strip, text.splitlines()) if line]
    wrote = f"{source.file} holds" if source.file else "it printed"
    if not lines:
        raise SimulatorError(f"{wrote} nothing; its last line must be the output")
    if len(lines) < count:
        raise SimulatorError(f"{wrote} {len(lines)} of {count} lines, one for each seed")
    try:
        return [parse_line(line) for line in lines[-count:]]
    except SimulatorError as error:
        raise SimulatorError(str(error).replace("it printed", wrote, 1)) from None


def _matched(match: re.Match[str], where: str) -> Value:
    """The number in a match's group, or those in its several named groups by name."""

    def number(group: int | str) -> float:
        text, end = match[group] or "", match.end(group)
        value = parse_number(text)
        if value is None or not math.isfinite(value):
            raise SimulatorError(f"the pattern found {text[:200]!r} in {where}, not a number")
        rest = re.match(r"\.\d+|\.?[eEdD][+-]?\d+", match.string[end : end + 40])
        if rest and end == match.end() and text == text.rstrip():
            whole = text + rest[0]
            raise SimulatorError(f"the pattern took only {text!r} of {whole!r} in {where}")
        return value

    names = match.re.groupindex
    if len(names) > 1:
        return {name: number(name) for name in names}
    return number(next(iter(names), match.re.groups))


def _named(value: Value, name: str | None) -> float | str:
    if not isinstance(value, dict):
        return value
    if name not in value:
        raise SimulatorError(f"the result has no output {name!r}")
    return value[name]
