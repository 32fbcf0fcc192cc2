"""The pages of the manual, and the fenced blocks in them.

A block's opening line says what it is:

    sh, python             commands, which are run
    toml title="a.toml"    a file, in any language, which is written for the commands after it
    text printed           lines that the commands before it print; "…" stands for anything
"""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

_FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    title: str | None
    is_printed: bool
    text: str


def name_of(page: Path) -> str:
    return page.relative_to(ROOT).as_posix()


def blocks(page: Path) -> Iterator[Block]:
    for _, language, remarks, text in _FENCE.findall(page.read_text("utf-8")):
        title = re.search(r'title="(.+?)"', remarks)
        yield Block(
            language, title and title[1], "printed" in remarks.split(), textwrap.dedent(text)
        )


def prose(page: Path) -> str:
    """The page without its fenced blocks."""
    return _FENCE.sub("", page.read_text("utf-8"))


def shell_lines(block: Block) -> list[str]:
    """The block's lines, with continued ones joined and comments removed."""
    lines = re.sub(r"\\\n\s*", "", block.text).splitlines()
    return [bare for line in lines if (bare := re.sub(r"(^|\s+)# .*", "", line))]
