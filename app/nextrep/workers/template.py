"""Fills the placeholders in a command's arguments and in a template file.

No shell ever sees an argument, and a value that has been filled in is not read again.
"""

import codecs
import difflib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from nextrep.errors import invalid
from nextrep.workers.design import Design
from nextrep.workers.quoting import Digits, Quoting, as_word

SEEDS = "{seeds}"

# `{{word}}` is an escape, and `${word}` belongs to a shell.
_PLACEHOLDER = re.compile(r"\{\{(?P<escaped>\w[\w.:%+,<>^-]*)\}\}|(?<!\$)\{(?P<inside>[^{}\n]+)\}")
# Python's formats, less those that read as an object of another language: `{k: 3}` and `{k:3}`.
_FORMAT = re.compile(r"(?![1-9]\d*$|0$)(.?[<>=^])?[+-]?#?\d*[,_]?(\.\d+)?[bdeEfFgGosxX%]?")
_PATH = re.compile(r"(?P<name>[^\W\d]\w*)(\.\w+)*(:(?P<format>\S+))?")


class _Values:
    """What one start of a simulator can put for a placeholder."""

    def __init__(self, design: Design, seeds: Sequence[int], *, formats: bool) -> None:
        self.names = {**design, "design": design.name, "seed": seeds[0], "seeds": list(seeds)}
        self._design, self._formats = design, formats

    def find(self, inside: str) -> tuple[Any, str] | None:
        """The value and the format that a pair of braces holds; None if it is no placeholder."""
        if inside in self.names:
            value = self.names[inside]
            return (Digits(",".join(map(str, value))) if inside == "seeds" else value), ""
        path, colon, form = inside.partition(":")
        if not self._formats or (colon and not (form and _FORMAT.fullmatch(form))):
            return None
        with suppress(LookupError):
            return _nested(self.names, path), form
        return None

    def value(self, inside: str, where: str) -> Any:
        """The value of a placeholder that `find` knows, in its format."""
        value, form = self.find(inside) or (None, "")
        if not form:
            return value
        if form[-1] in "bdoxX" and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            text = format(value, form)
        except (TypeError, ValueError):
            cause = f"{{{inside}}} cannot show {value!r}, of design {self._design.name!r}"
            raise invalid(where, cause) from None
        return text if isinstance(value, str) else Digits(text)

    def refusal(self, inside: str, where: str) -> Exception:
        known = ", ".join(f"{{{name}}}" for name in self.names)
        return invalid(
            where,
            f"design {self._design.name!r} has nothing to put for {{{inside}}}. It has {known}. "
            f"For the braces themselves, write {{{{{inside}}}}}",
        )


def fill(
    template: Sequence[str], design: Design, seeds: Sequence[int], *, formats: bool = False
) -> list[str]:
    """The arguments for running `design` with `seeds`.

    `{design}`, `{seed}` and `{param}` are replaced wherever they stand, and with `formats` also
    `{rate:.2f}` and `{net.k}`. `{seeds}` becomes one argument for each seed when it stands alone,
    and a list with commas inside an argument. Other braces, such as JSON's, are kept; but a lone
    unknown `{word}` is taken for a misspelling.
    """
    values = _Values(design, seeds, formats=formats)

    def replace(match: re.Match[str]) -> str:
        escaped, inside = match.groups()
        if escaped:
            return match[0][1:-1] if formats or re.fullmatch(r"\w+", escaped) else match[0]
        if values.find(inside):
            return as_word(values.value(inside, "command"))
        if inside.isidentifier() or (formats and _is_mistaken(inside, values)):
            raise values.refusal(inside, "command")
        return match[0]

    arguments: list[str] = []
    for argument in template:
        if argument == SEEDS:
            arguments.extend(map(str, seeds))
        else:
            arguments.append(_PLACEHOLDER.sub(replace, argument))
    return arguments


def placeholders(template: Iterable[str]) -> set[str]:
    """What stands in single braces in `template`."""
    found = (match["inside"] for text in template for match in _PLACEHOLDER.finditer(text))
    return set(filter(None, found))


def unfilled_formats(template: Sequence[str], design: Design) -> list[str]:
    """The placeholders in a command that only `formats` would fill."""
    plain, full = (_Values(design, [1], formats=formats) for formats in (False, True))
    return sorted(x for x in placeholders(template) if full.find(x) and not plain.find(x))


def unused_params(used: Collection[str], designs: Sequence[Design]) -> list[str]:
    """The params that tell the designs apart, but that none of the `used` placeholders shows."""
    shown = {*used, *(inside.partition(":")[0].partition(".")[0] for inside in used)}
    params = dict.fromkeys(param for design in designs for param in design)
    return [
        param
        for param in params
        if param not in shown and any(x.get(param) != designs[0].get(param) for x in designs)
    ]


class Template:
    """A file with placeholders, read once. Braces that name nothing are the file's own."""

    def __init__(self, source: Path) -> None:
        try:
            self.content, self.mode = source.read_bytes(), source.stat().st_mode
        except OSError as error:
            raise invalid("templates", f"cannot read {source}: {error.strerror}") from None
        self._name = source.name
        self._encoding = _encoding(self.content)
        self._text = self.content.decode(self._encoding, "surrogateescape")
        self._quoting = Quoting(source.name, self._text)
        self.placeholders = placeholders([self._text])

    def fill(self, design: Design, seeds: Sequence[int]) -> bytes:
        """The file for one start. Every byte outside a placeholder stays as it is."""
        values = _Values(design, seeds, formats=True)

        def replace(match: re.Match[str]) -> str:
            escaped, inside = match.groups()
            if escaped:
                return match[0][1:-1] if values.find(escaped) else match[0]
            if not values.find(inside):
                return match[0]
            return self._quoting.write(values.value(inside, self._name), *match.span())

        try:
            return _PLACEHOLDER.sub(replace, self._text).encode(self._encoding, "surrogateescape")
        except UnicodeEncodeError:
            cause = f"is not in UTF-8, and cannot hold the text of design {design.name!r}"
            raise invalid(self._name, cause) from None

    def check(self, designs: Sequence[Design]) -> Iterator[str]:
        """Yield a warning for each pair of braces that is left alone but looks misspelt.

        Raises `InvalidInputError` if a placeholder can be filled for some designs only.
        """
        everyone = [_Values(design, [1], formats=True) for design in designs]
        for inside in sorted(self.placeholders):
            lacking = [values for values in everyone if not values.find(inside)]
            if 0 < len(lacking) < len(everyone):
                raise lacking[0].refusal(inside, self._name)
            if lacking and (path := _PATH.fullmatch(inside)):
                for near in difflib.get_close_matches(path["name"], lacking[0].names, 1, 0.75):
                    yield f"{{{inside}}} in {self._name} is left as it is. Is it for {{{near}}}?"
            for values in () if lacking else everyone:
                values.value(inside, self._name)


def _is_mistaken(inside: str, values: _Values) -> bool:
    """Whether unknown braces are a misspelt part or name, such as `{net.kk}` or `{rte:.2f}`."""
    path = _PATH.fullmatch(inside)
    if path is None:
        return False
    if path["format"] is None:
        return path["name"] in values.names
    return bool(re.search(r"\.\d+[a-zA-Z%]$|\dd$", path["format"]))


def _nested(value: Any, path: str) -> Any:
    if isinstance(value, Mapping) and path in value:
        return value[path]
    step, dot, rest = path.partition(".")
    if isinstance(value, list) and step.isdecimal():
        inner = value[int(step)]
    elif isinstance(value, Mapping):
        inner = value[step]
    else:
        raise KeyError(path)
    return _nested(inner, rest) if dot else inner


def _encoding(content: bytes) -> str:
    """An encoding that gives the same bytes back, a byte order mark included."""
    for mark, name in ((codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be")):
        if content.startswith(mark):
            return name
    if re.match(rb"<\?xml[^>]*encoding=.(iso-8859-1|windows-1252)\b", content, re.IGNORECASE):
        return "latin-1"
    return "utf-8"
