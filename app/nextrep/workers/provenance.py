"""What a worker tells a study about its simulator: a name, and a digest of each of its parts."""

import re
import shlex
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePath

from nextrep.client.protocols import Document
from nextrep.errors import InvalidInputError
from nextrep.workers.arguments import NamedFile, is_interpreter, named_files
from nextrep.workers.command import Command
from nextrep.workers.design import Design, Simulator
from nextrep.workers.fingerprint import fingerprint, name_of
from nextrep.workers.function import Function
from nextrep.workers.redaction import redacted
from nextrep.workers.sources import digest_of, digest_of_path, module_files, with_imports

LONGEST_NAME, LONGEST_LABEL, MOST_PARTS = 1000, 200, 50
_BETWEEN_WORDS = re.compile(r"""[\s;|&<>()'"]+""")
_SYSTEM_FOLDERS = (Path("/bin"), Path("/usr/bin"))


class Provenance:
    """A simulator as it is now. A file that a command names counts, until a run writes it.

    `designs` lets it find the files that the command names through their params.
    """

    def __init__(self, simulate: Simulator, designs: Iterable[Design] = ()) -> None:
        self.simulate = simulate
        self._command = simulate if isinstance(simulate, Command) else None
        self._named: dict[str, tuple[Path, object]] = {}
        self._written: list[str] = []
        self._designs_run: set[str] = set()
        if self._command is not None:
            self._kind, self._name = "command", str(self._command)
            parts = self._parts_of_command(self._command, designs)
        else:
            function = simulate.function if isinstance(simulate, Function) else simulate
            self._kind, self._name = "function", name_of(function)
            code, files = fingerprint(function)
            parts = {"function": code} | {x: digest_of_path(path) for x, path in files.items()}
        self._parts = _bounded(parts)

    @property
    def record(self) -> Document:
        """The body of `POST /v1/studies/{id}/simulator`."""
        return {
            "kind": self._kind,
            "name": redacted(self._name)[:LONGEST_NAME],
            "parts": self._parts,
            "written": self._written[:MOST_PARTS],
        }

    def notice_writes(self, designs: Iterable[Design]) -> bool:
        """After runs of `designs`: whether a named file has turned out to be an output.

        Only a file's first run is heeded. A later change is more likely to be someone's edit.
        """
        known = len(self._written)
        for design in designs if self._named else ():
            if self._command is not None and design.name not in self._designs_run:
                self._designs_run.add(design.name)
                for file in _files_named(self._command, [design]):
                    path, stamp = self._named.pop(file.name, (None, None))
                    if path is not None and _stamp(path) != stamp:
                        self._written.append(_label(file.name))
        return len(self._written) > known

    def _parts_of_command(self, command: Command, designs: Iterable[Design]) -> dict[str, str]:
        contents = command.contents
        settings = [
            _portable(command),
            sorted(contents.templates),
            sorted(contents.inputs),
            sorted(command.reader.sources.items(), key=repr),
        ]
        parts = {"command": digest_of(repr(settings))}
        files = dict(_programs(command))
        for file in _files_named(command, designs):
            is_listed = contents.holds(file.name) or contents.name_of(file.path)
            if is_listed or file.name in command.reader.files:
                continue
            if not file.is_code:
                self._named[file.name] = file.path, _stamp(file.path)
                files[file.name] = file.path
            elif file.path.suffix == ".py":
                files |= with_imports(file.path)
            elif not is_interpreter(file.name):
                files[file.path.name] = file.path
        parts |= {name: digest_of(file.content) for name, file in contents.templates.items()}
        files = {x: path for x, path in (contents.inputs | files).items() if x not in parts}
        return parts | {name: digest_of_path(path) for name, path in files.items()}


def _files_named(command: Command, designs: Iterable[Design]) -> Iterator[NamedFile]:
    """The files among a command's arguments, as they are written and as each design fills them."""
    seen = set(command.arguments)
    yield from named_files(command.arguments, command.base)
    # The files in a shell's script count too, as in `sh -c "python sim.py | tail -1"`.
    words = [word for x in command.arguments[1:] if " " in x for word in _BETWEEN_WORDS.split(x)]
    yield from named_files(["", *words], command.base)
    for design in designs:
        with suppress(InvalidInputError):
            arguments = command.filled(design, [0])
            if not seen.issuperset(arguments):
                seen.update(arguments)
                yield from named_files(arguments, command.base)


def _programs(command: Command) -> Iterator[tuple[str, Path]]:
    """The code that a command runs without naming its file: from the PATH, or by `python -m`."""
    program, *rest = command.arguments
    if is_interpreter(program):
        if len(rest) > 1 and rest[0] == "-m":
            for file in module_files(command.base, f"{rest[1]}.__main__"):
                yield from with_imports(file).items()
    elif PurePath(program).name == program:
        found = shutil.which(program)
        if found and Path(found).parent not in _SYSTEM_FOLDERS:
            yield program, Path(found)


def _portable(command: Command) -> str:
    """The command without its secrets, or the folders of its code, which differ among machines."""
    arguments = command.arguments
    code = {file.position for file in named_files(arguments, command.base) if file.is_code}
    words = [PurePath(word).name if at in code else word for at, word in enumerate(arguments)]
    return redacted(shlex.join(map(redacted, words)))


def _stamp(path: Path) -> object:
    with suppress(OSError):
        return path.stat().st_mtime_ns, path.stat().st_size
    return None


def _label(name: str) -> str:
    return redacted(name)[-LONGEST_LABEL:]


def _bounded(parts: dict[str, str]) -> dict[str, str]:
    """At most `MOST_PARTS`, with the rest taken together."""
    entries = list(parts.items())
    if len(entries) > MOST_PARTS:
        rest = sorted(entries[MOST_PARTS - 1 :])
        entries[MOST_PARTS - 1 :] = [(f"one of {len(rest)} more files", digest_of(repr(rest)))]
    return {_label(name): digest for name, digest in entries}
