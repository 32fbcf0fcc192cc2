"""Finds the files that a command's arguments name."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

_INTERPRETER = re.compile(
    r"(python|pypy|py|uv|node|deno|bun|rscript|julia|java|ruby|perl|php|lua|octave|dotnet|env"
    r"|(ba|da|k|z)?sh|pwsh)[\d.]*(\.exe)?",
    re.IGNORECASE,
)
_SCRIPT_ENDINGS = {".py", ".js", ".mjs", ".cjs", ".ts", ".r", ".jl", ".jar", ".rb", ".pl", ".sh"}


class NamedFile(NamedTuple):
    """A file that exists, whose `name` ends the argument number `position`.

    `is_code` is set for the program itself, and for the script that an interpreter is given.
    """

    position: int
    name: str
    path: Path
    is_code: bool


def is_interpreter(program: str) -> bool:
    """Whether a program only runs the user's code, and is not itself the simulator."""
    return bool(_INTERPRETER.fullmatch(PurePath(program).name))


def named_files(arguments: Sequence[str], base: Path) -> Iterator[NamedFile]:
    """The files that stand as a whole argument, or after its `=`, as seen from `base`."""
    for position, argument in enumerate(arguments):
        # A bare program is looked for on the PATH, and not in the folder.
        if position == 0 and PurePath(argument).name == argument:
            continue
        for name in filter(None, (argument, argument.partition("=")[2])):
            if os.path.isfile(base / name) and not name.startswith(("/dev/", "/proc/")):  # noqa: PTH113  (it never raises)
                follows_interpreter = position == 1 and is_interpreter(arguments[0])
                is_script = PurePath(name).suffix.lower() in _SCRIPT_ENDINGS
                is_code = position == 0 or follows_interpreter or is_script
                yield NamedFile(position, name, base / name, is_code)
                break
