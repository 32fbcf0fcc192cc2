"""Bytes to text: the one place that deals with encodings."""

import codecs
import re
from pathlib import Path

from nextrep.errors import invalid

_MOST_BYTES = 2**34
# Western text has an accent here and there. Runs of them are another script's bytes.
_OTHER_SCRIPT = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{3}")
_CONTROLS = [*range(0x09), *range(0x0E, 0x1A)]


def read_bytes(path: Path) -> bytes:
    """A file's content, or an `InvalidInputError` that says why it cannot be read."""
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise invalid(str(path), f"is over the limit of {_MOST_BYTES >> 30} GiB")
        return path.read_bytes()
    except OSError as error:
        raise invalid(str(path), f"cannot be read: {error.strerror}") from None


def as_utf8(content: bytes, filename: str, notes: list[str], encoding: str | None = None) -> bytes:
    """A file in UTF-8, UTF-16, UTF-32, Windows-1252 or the encoding given, as plain UTF-8."""
    if not encoding and (0 in content[:4096] or content[:2] in (b"\xff\xfe", b"\xfe\xff")):
        encoding = found if (found := _detect(content)).startswith(("utf-16", "utf-32")) else None
    try:
        if encoding or not content.isascii():
            content = content.decode(encoding or "utf-8").encode()
    except LookupError:
        raise invalid("encoding", f"{encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        at, text = getattr(error, "start", 0), content[:1_000_000].decode(errors="replace")
        is_mostly_utf8 = len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= max(
            text.count("\ufffd"), 1
        )
        if encoding or is_mostly_utf8:
            cause = f"is not valid {encoding or 'utf-8'}; save the file as UTF-8"
            raise invalid(_place(filename, content, at), cause) from None
        content = content if 0 in content else _from_code_page(content, at, filename, notes)
    if controls := [at for code in _CONTROLS if (at := content.find(code)) >= 0]:
        cause = f"holds the control character {chr(content[min(controls)])!r}"
        raise invalid(
            _place(filename, content, min(controls)),
            f"{cause}, so the file is damaged or is not text",
        )
    while content.startswith(codecs.BOM_UTF8):
        content = content[3:]
    return content.removesuffix(b"\x1a")  # DOS programs end a file with Ctrl-Z.


def _from_code_page(content: bytes, at: int, filename: str, notes: list[str]) -> bytes:
    # A table has too few words for a detector to be sure of a code page, so it only hints.
    if foreign := _OTHER_SCRIPT.search(content):
        cause = "is neither UTF-8 nor Windows-1252; save the file as UTF-8, or name a table's code "
        cause += f"page, perhaps with --encoding {_detect(content) or 'cp1251'}"
        raise invalid(_place(filename, content, foreign.start()), cause) from None
    read = f"read {content[at : at + 1].decode('cp1252')!r} as Windows-1252"
    notes.append(f"{_place(filename, content, at)}: {read}; give --encoding if that is wrong")
    return content.decode("cp1252").encode()


def _place(filename: str, content: bytes, at: int) -> str:
    return f"{filename}, line {content.count(10, 0, at) + 1}"


def _detect(content: bytes) -> str:
    import chardet

    return (chardet.detect(content[:100_000])["encoding"] or "").lower()
