"""A reader who works through one page of the manual, in an empty folder."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, redirect_stdout
from pathlib import Path

import pytest

from nextrep.cli import main
from nextrep.cli.exits import ExitStatus
from tests.manual.pages import ROOT, Block, shell_lines
from tests.manual.stand_ins import as_run, at_token_size
from tests.support.programs import compose, program
from tests.support.server import Server

ADDRESS = "http://127.0.0.1:8000"
_PYTHON = shlex.quote(sys.executable)
_OTHER_PROGRAMS = ("cc", "curl", "jq", "make", "openssl")


class Reader(ExitStack):
    """Follows blocks in turn. Use it as a context manager, which stops the server that it started.

    Attributes:
        url: Where a real server stands in for the one on port 8000.
        names: What the page's Python has defined so far.
        printed: The standard output of the last block that was run.
    """

    def __init__(self, folder: Path, url: str, patch: pytest.MonkeyPatch) -> None:
        super().__init__()
        self.folder, self.url = folder / "reader", url
        self.names: dict[str, object] = {"__name__": "__main__"}
        self.printed = ""
        self._programs = folder / "bin"
        self._programs.mkdir()
        # The pages' simulators need no site-packages, and start in half the time without them.
        self._offer("python", f"{_PYTHON} -S")
        self._offer("nextrep", f"{_PYTHON} -m nextrep")
        shutil.copytree(ROOT / "examples", self.folder / "examples")
        patch.setenv("PATH", str(self._programs), prepend=os.pathsep)
        patch.setenv("PYTHONPATH", str(ROOT))
        patch.chdir(self.folder)

    def follow(self, block: Block) -> None:
        if block.title:
            self._write(self.folder / block.title, block.text)
        elif block.is_printed:
            self._find(block.text)
        elif block.language == "python":
            self.printed = _output_of(lambda: exec(self._addressed(block.text), self.names))
        elif block.language == "sh":
            self.printed = self._type([as_run(line) for line in shell_lines(block)])

    def _offer(self, name: str, command: str) -> None:
        script = self._programs / name
        script.write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        script.chmod(0o755)

    def _addressed(self, code: str) -> str:
        return code.replace(ADDRESS, self.url)

    def _write(self, file: Path, text: str) -> None:
        if "examples" in file.relative_to(self.folder).parts:
            assert file.read_text("utf-8") == text, f"the page shows another {file.name}"
        file.parent.mkdir(exist_ok=True)
        file.write_text(text, "utf-8")

    def _find(self, lines: str) -> None:
        """Hold that these were printed, in this order, however they were wrapped."""
        pieces = [" ".join(piece.split()) for piece in re.split("[…\n]", lines)]
        rest = " ".join(self.printed.split())
        for piece in filter(None, pieces):
            _, found, rest = rest.partition(piece)
            assert found, f"The page says {piece!r}, but this was printed:\n{self.printed}"

    def _type(self, lines: list[str]) -> str:
        """Run the lines. Those between servers and measurements share a shell."""
        printed, script = "", []
        for line in lines:
            if line == "nextrep serve":
                printed += self._shell(script)
                server = Server(self.folder / "nextrep.db", self.folder / "server.log")
                self.url, script = self.enter_context(server).url, []
            elif measurement := at_token_size(line):
                printed += self._shell(script) + _measure(shlex.split(measurement))
                script = []
            else:
                script.append(line)
        return printed + self._shell(script)

    def _shell(self, lines: list[str]) -> str:
        if not lines:
            return ""
        script = self._addressed("\n".join(lines))
        for name in _OTHER_PROGRAMS:
            if re.search(rf"(?<![\w-]){name} ", script) and not (self._programs / name).exists():
                self._offer(name, shlex.quote(program(name)))
        if "compose " in script:
            self._offer("compose", shlex.join(compose()))
        # A study that ends without its confidence is no failure of the command.
        lenient = f'nextrep() {{ command nextrep "$@" || [ $? = {ExitStatus.NOT_CONFIDENT:d} ]; }}'
        done = subprocess.run(["sh", "-ec", f"{lenient}\n{script}"], capture_output=True, text=True)
        assert done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
        return done.stdout


def _output_of(action: Callable[[], object]) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        action()
    return printed.getvalue()


def _measure(words: list[str]) -> str:
    if words[0] == "nextrep":
        return _output_of(lambda: _in_this_process(words[1:]))
    done = subprocess.run([sys.executable, *words[1:]], capture_output=True, text=True)
    missed_a_target = done.returncode == 1 and done.stdout and "Traceback" not in done.stderr
    assert done.returncode == 0 or missed_a_target, f"{words}\n{done.stdout}{done.stderr}"
    return done.stdout


def _in_this_process(arguments: list[str]) -> None:
    """Run `nextrep`, saving the start that would be most of a measurement's time."""
    with pytest.raises(SystemExit) as ending:
        main(arguments)
    assert not ending.value.code, arguments
