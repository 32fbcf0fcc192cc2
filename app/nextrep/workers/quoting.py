"""Writes a value into a template so that text stays text, whatever the template's language.

A placeholder may stand inside quotation marks or outside them, so a template is first divided into
its strings, its comments and the rest.
"""

import json
import re
import shlex
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NamedTuple

from nextrep.errors import invalid


@dataclass(frozen=True)
class Digits:
    """A number that has been written out already."""

    text: str


class _Region(NamedTuple):
    """From `start` on, the text is inside `opener`: a quotation mark, a comment, or nothing."""

    start: int
    opener: str


class _Place(NamedTuple):
    """Where a placeholder stands: inside what, and between which parts of its line."""

    opener: str
    before: str
    after: str


class _Language(NamedTuple):
    """`write` gives None for text that cannot stand in that place."""

    regions: Callable[[str], Iterator[_Region]]
    write: Callable[[Any, _Place], str | None]


_COMMENT, _DOCUMENT, _LITERAL_DOCUMENT = "#", "<<", "<<'"
_DOUBLE, _SINGLE = r'"(?:\\.|[^"\\])*"', r"'(?:\\.|[^'\\])*'"
_TRIPLE = r'""".*?"""' + r"|'''.*?'''"
_XML_ENTITIES = {ord(c): f"&#{ord(c)};" for c in "\"'\n\r\t"} | {
    38: "&amp;",
    60: "&lt;",
    62: "&gt;",
}
_HERE_DOCUMENT = re.compile(
    r"(?<!<)<<-?[ \t]*(?P<quote>['\"\\]?)(?P<word>\w+)[^\n]*\n(?P<body>.*?)^\t*(?P=word)$",
    re.DOTALL | re.MULTILINE,
)


def as_word(value: object) -> str:
    """Text as it is, and anything else as JSON."""
    if isinstance(value, Digits):
        return value.text
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


class Quoting:
    """How values are written into one template, whose name and beginning tell its language."""

    def __init__(self, name: str, text: str) -> None:
        self._name, self._text = name, text
        self._language = _language_of(name, text)
        self._regions = [_Region(0, ""), *_LANGUAGES[self._language].regions(text)]

    def write(self, value: Any, start: int, end: int) -> str:
        """What to put for the placeholder at `start:end`, or `InvalidInputError`."""
        if isinstance(value, Digits) or type(value) in (int, float):
            return as_word(value)
        opener = self._regions[bisect_right(self._regions, start, key=lambda r: r.start) - 1].opener
        if opener == _COMMENT:
            return re.sub(r"[\r\n\u2028\u2029]+|\*/|--", " ", as_word(value))
        before = self._text[max(start - 200, 0) : start].rpartition("\n")[2]
        after = self._text[end : end + 200].partition("\n")[0]
        written = _LANGUAGES[self._language].write(value, _Place(opener, before, after))
        if written is None:
            cause = f"{value!r} cannot stand at {self._text[start:end]}; use double quotation marks"
            raise invalid(self._name, cause)
        return written


def _matching(strings: str, comments: str = "(?!)") -> Callable[[str], Iterator[_Region]]:
    pattern = re.compile(f"(?P<comment>{comments})|{strings}", re.DOTALL)

    def regions(text: str) -> Iterator[_Region]:
        for match in pattern.finditer(text):
            yield _Region(match.start(), _COMMENT if match["comment"] else match[0][0])
            yield _Region(match.end(), "")

    return regions


def _shell_regions(text: str) -> Iterator[_Region]:
    """Quotations nest within `$( )`, which one regular expression cannot follow."""
    tokens = re.compile(r"\\.|\$\(|<<|(?<![^\s;])#|[\"'()]", re.DOTALL)
    inside, at = [""], 0
    while token := tokens.search(text, at):
        word, at, is_quoted = token[0], token.end(), inside[-1] == '"'
        if word == "$(" or (word in ('"', "(") and not is_quoted):
            inside.append('"' if word == '"' else "")
        elif word == ('"' if is_quoted else ")") and inside[1:]:
            inside.pop()
        elif word in ("'", "#") and not is_quoted:
            yield _Region(at, word)
            at = text.find("'" if word == "'" else "\n", at) + 1 or len(text)
        elif not is_quoted and (document := _HERE_DOCUMENT.match(text, token.start())):
            opener = _LITERAL_DOCUMENT if document["quote"] else _DOCUMENT
            yield _Region(document.start("body"), opener)
            at = document.end()
        yield _Region(at, inside[-1])


def _in_shell(value: Any, place: _Place) -> str | None:
    text = as_word(value)
    if place.opener in (_DOCUMENT, _LITERAL_DOCUMENT):
        escaped = re.sub(r"[\\$`]", r"\\\g<0>", text) if place.opener == _DOCUMENT else text
        return None if "\n" in text else escaped
    if place.opener == '"':
        return re.sub(r'[\\$`"]', r"\\\g<0>", text)
    return text.replace("'", r"'\''") if place.opener else shlex.quote(text)


def _in_xml(value: Any, place: _Place) -> str:
    if place.opener:
        return as_word(value).replace("]]>", "]]]]><![CDATA[>")
    return as_word(value).translate(_XML_ENTITIES)


def _in_json(value: Any, place: _Place) -> str:
    if place.opener:
        return json.dumps(as_word(value), ensure_ascii=False)[1:-1]
    return json.dumps(value, ensure_ascii=False)


def _in_toml(value: Any, place: _Place) -> str | None:
    if place.opener == "'":
        return None if re.search(r"['\r\n]", as_word(value)) else as_word(value)
    return _in_json(value, place)


def _in_yaml(value: Any, place: _Place) -> str | None:
    text = as_word(value)
    if place.opener == "'":
        return None if "\n" in text else text.replace("'", "''")
    is_whole = re.search(r"(:\s|-\s|[\[,])\s*$", place.before) and re.match(
        r"\s*($|[,\]}]|\s#)", place.after
    )
    if place.opener or is_whole:
        return _in_json(value, place)
    return None if re.search(r"[\r\n]|:(\s|$)|\s#", text) else text


def _in_csv(value: Any, place: _Place) -> str:
    text = as_word(value).replace('"', '""')
    return f'"{text}"' if not place.opener and re.search(r'[",;\t\r\n]', text) else text


def _in_code(
    constants: tuple[str, str, str] = ("true", "false", "null"), special: str = ""
) -> Callable[[Any, _Place], str]:
    """For a language with C's backslashes. `special` also need one inside its strings."""

    def write(value: Any, place: _Place) -> str:
        if not place.opener and not isinstance(value, str):
            words = dict(zip(("true", "false", "null"), constants, strict=True))
            return re.sub(rf"{_DOUBLE}|\w+", lambda m: words.get(m[0], m[0]), as_word(value))
        text = json.dumps(as_word(value), ensure_ascii=False)[1:-1]
        for character in {*special, place.opener} - {'"', ""}:
            text = text.replace(character, f"\\{character}")
        return text if place.opener else f'"{text}"'

    return write


def _in_matlab(value: Any, place: _Place) -> str | None:
    text, mark = as_word(value), place.opener or "'"
    if not place.opener and not isinstance(value, str):
        return text
    doubled = text.replace(mark, 2 * mark)
    return None if "\n" in text else doubled if place.opener else f"'{doubled}'"


_HASH, _SLASHES = r"#[^\n]*", r"//[^\n]*|/\*.*?\*/"
_QUOTED = f"{_DOUBLE}|{_SINGLE}"
_LANGUAGES = {
    "text": _Language(lambda text: iter(()), lambda value, place: as_word(value)),
    "xml": _Language(_matching(r"<!\[CDATA\[.*?\]\]>", r"<!--.*?-->"), _in_xml),
    "json": _Language(_matching(_DOUBLE, _SLASHES), _in_json),
    "toml": _Language(_matching(rf"{_TRIPLE}|{_DOUBLE}|'[^'\n]*'", _HASH), _in_toml),
    "yaml": _Language(
        _matching(rf"(?<![^\s\[,:])(?:{_DOUBLE}|'(?:''|[^'])*')", rf"(?<!\S){_HASH}"), _in_yaml
    ),
    "csv": _Language(_matching(r'"[^"]*"'), _in_csv),
    "sh": _Language(_shell_regions, _in_shell),
    "py": _Language(_matching(f"{_TRIPLE}|{_QUOTED}", _HASH), _in_code(("True", "False", "None"))),
    "r": _Language(_matching(_QUOTED, _HASH), _in_code(("TRUE", "FALSE", "NULL"))),
    "jl": _Language(
        _matching(rf'""".*?"""|{_DOUBLE}', _HASH), _in_code(("true", "false", "nothing"), "$")
    ),
    "js": _Language(_matching(rf"{_QUOTED}|`(?:\\.|[^`\\])*`", _SLASHES), _in_code(special="$")),
    "c": _Language(_matching(_QUOTED, _SLASHES), _in_code()),
    "m": _Language(_matching(r'"[^"\n]*"' + r"|(?<![\w)\].])'[^'\n]*'", r"%[^\n]*"), _in_matlab),
}
_ALIASES = {
    **dict.fromkeys(("bash", "zsh", "dash", "ksh"), "sh"),
    **dict.fromkeys(("mjs", "cjs", "ts", "node"), "js"),
    **dict.fromkeys(("cpp", "cc", "h", "java"), "c"),
    "yml": "yaml",
    "tsv": "csv",
    "python": "py",
    "rscript": "r",
    "julia": "jl",
}


def _language_of(name: str, text: str) -> str:
    """By the file's endings, as in `run.json.in`; else by its `#!` line or its first character."""
    text = text.lstrip("\ufeff \t\r\n")
    words = [suffix[1:] for suffix in reversed(PurePath(name.lower()).suffixes)]
    if text.startswith("#!"):
        words += re.findall(r"[a-z]+", text.partition("\n")[0].lower())
    for word in words:
        if (language := _ALIASES.get(word, word)) in _LANGUAGES:
            return language
    if re.match(r"<[?!\w]", text):
        return "xml"
    return "json" if re.match(r'(\[\s*)?\{\s*"', text) else "text"
