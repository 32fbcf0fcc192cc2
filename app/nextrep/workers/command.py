"""A program as a simulator."""

import copy
import os
import shlex
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from numbers import Real
from pathlib import Path, PurePath
from typing import Any, Literal, Self, get_args

from nextrep.errors import InvalidInputError, SimulatorError, invalid
from nextrep.workers.arguments import named_files
from nextrep.workers.design import Design
from nextrep.workers.folders import (
    COMMAND_FILE,
    KEPT_IN,
    Contents,
    Files,
    KeptRuns,
    StrPath,
    by_name,
    fresh_folder,
)
from nextrep.workers.outputs import Value
from nextrep.workers.persistent import NoAnswerError, PersistentProgram
from nextrep.workers.processes import Ended, Processes
from nextrep.workers.reading import Reader, ResultSetting, stays_inside
from nextrep.workers.template import fill, placeholders, unfilled_formats, unused_params

DEFAULT_BATCH = 100
SHOWN_LINES = 15
SHOWN_CHARACTERS = 1500

Keep = Literal["failed", "all", "none"]


class Command:
    """A simulator that runs a program. By default its output is the last line that it prints.

    With `{seeds}` among the arguments, one start runs several replications of a design, and the
    program prints one line for each seed, in order. With a template, an input or a result file,
    each start has a fresh folder.

    >>> Command(["echo", "{s}"])(Design("low", {"s": 20}), seed=1)
    20.0

    Args:
        arguments: the program and its arguments, with `{param}`, `{design}` and `{seed}`.
        timeout: the seconds after which one start is ended and counts as a failure.
        batch: with `{seeds}`, the most replications for one start; 100 by default.
        templates: files to copy into each run's folder, with their placeholders filled.
        inputs: files and folders to copy there as they are.
        result: `{"file": …, "pattern": …}` with either or both, or such entries by output name.
        persistent: whether the program starts once, and answers each line of JSON with a line.
        keep: which runs' folders and logs stay in `nextrep-runs`: "failed", "all" or "none".
        folder: where relative paths start from; by default the current folder.
        formats: whether the arguments take `{rate:.2f}` and `{net.k}`, as templates do.

    Raises:
        InvalidInputError: the settings contradict each other, or a file is missing.
    """

    def __init__(
        self,
        arguments: Sequence[str],
        *,
        timeout: float | None = None,
        batch: int | None = None,
        templates: Files = (),
        inputs: Files = (),
        result: ResultSetting | None = None,
        persistent: bool = False,
        keep: Keep = "failed",
        folder: StrPath | None = None,
        formats: bool = False,
    ) -> None:
        if isinstance(arguments, str) or not arguments:
            raise invalid("command", "give the program and each of its arguments, as a list")
        check_timeout(timeout)
        if keep not in get_args(Keep):
            raise invalid("keep", f"must be failed, all or none, not {keep!r}")
        self.arguments = [str(argument) for argument in arguments]
        self.timeout, self.persistent, self.keep = timeout, persistent, keep
        self.reader = Reader(result)
        self._formats = formats
        self._folder = None if folder is None else Path(folder).absolute()
        self.contents = Contents(
            by_name(templates, self.base, "templates"), by_name(inputs, self.base, "inputs")
        )
        self._has_own_folder = bool(templates or inputs or self.reader.files)
        self.placeholders = self._find_placeholders()
        self.batch = self._choose_batch(batch)
        self._reset()

    def _find_placeholders(self) -> set[str]:
        found = placeholders(self.arguments)
        full = [template.placeholders for template in self.contents.templates.values()]
        formatted = set[str]().union(found if self._formats else (), *full)
        return found | {inside.partition(":")[0] for inside in formatted}

    def _choose_batch(self, batch: int | None) -> int | None:
        takes_many = "seeds" in self.placeholders
        if takes_many and "seed" in self.placeholders:
            raise invalid("command", "use {seed} or {seeds}, not both")
        if batch is not None and not (takes_many and isinstance(batch, int) and batch >= 1):
            raise invalid("batch", "must be at least 1, and needs {seeds} in the command")
        if self.persistent and (self.contents.templates or self.reader.files):
            raise invalid("persistent", "such a program takes no template and no result file")
        return (batch or DEFAULT_BATCH) if takes_many else None

    def _reset(self) -> None:
        self._processes = Processes()
        self._idle: list[PersistentProgram] = []
        self._kept = KeptRuns(Path(KEPT_IN).absolute())

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the same settings, and no running programs."""
        running = ("_processes", "_idle", "_kept")
        return {name: value for name, value in vars(self).items() if name not in running}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._reset()

    def __str__(self) -> str:
        return shlex.join(self.arguments)

    def __call__(self, design: Design, seed: int) -> Value:
        return self.run(design, [seed])[0]

    @property
    def base(self) -> Path:
        """The folder that relative paths start from."""
        return self._folder or Path.cwd()

    def expecting(self, outputs: Sequence[str]) -> Self:
        """A copy whose run fails, and so is kept, if one of these outputs is no number."""
        twin = copy.copy(self)
        twin.reader = copy.copy(self.reader)
        twin.reader.required = outputs
        return twin

    def filled(self, design: Design, seeds: Sequence[int]) -> list[str]:
        """The arguments, with their placeholders filled."""
        arguments = fill(self.arguments, design, seeds, formats=self._formats)
        if self.persistent and self.placeholders & {*design, "design", "seed", "seeds"}:
            cause = "a persistent program reads each design and seed from its input, not from {…}"
            raise invalid("command", cause)
        return arguments

    def check(self, designs: Iterable[Design], *, program: bool = True) -> list[str]:
        """Raise `InvalidInputError` unless the placeholders and the `program` exist for each.

        Returns a warning for whatever is allowed, but is probably not what was meant.
        """
        designs = list(designs)
        for name in {self.filled(design, [1])[0] for design in designs}:
            if program and not shutil.which(
                name if PurePath(name).name == name else self.base / name
            ):
                raise invalid("command", f"cannot start {name!r}: {_advice(name, self.base)}")
        warnings = [x for file in self.contents.templates.values() for x in file.check(designs)]
        if designs and not self._formats:
            warnings += [
                f"{{{inside}}} is left as it is. Formats and nested params are filled only in "
                "templates and in a study file's [simulator]."
                for inside in unfilled_formats(self.arguments, designs[0])
            ]
        if not (self.persistent or "design" in self.placeholders):
            warnings += [
                f"the designs differ in {param}, but neither the command nor a template has "
                f"{{{param}}}.{self.contents.hint_at_template(param)}"
                for param in unused_params(self.placeholders, designs)
            ]
        return warnings

    def run(self, design: Design, seeds: Sequence[int]) -> list[Value]:
        """Start the program once, for all of `seeds`. A failure raises `SimulatorError`."""
        arguments = self.filled(design, seeds)
        try:
            if self.persistent:
                return [self._ask(arguments, design, seed) for seed in seeds]
            with fresh_folder() if self._has_own_folder else nullcontext() as folder:
                return self._start(arguments, design, seeds, folder)
        except InvalidInputError:
            raise
        except (OSError, ValueError) as error:
            # A worker that lacks the program must leave the study to those that have it.
            self.check([design])
            raise SimulatorError(f"cannot start {shlex.join(arguments)}: {error}") from None

    def linger(self, seconds: Sequence[float], longest: float) -> None:
        """After runs of these lengths, wait a moment to see whether the worker is being stopped."""
        self._processes.linger(seconds, longest)

    def stop(self) -> None:
        """End the programs that are running. This object then starts no more."""
        try:
            while self._idle:
                self._idle.pop().close()
        finally:
            self._processes.stop()

    def _start(
        self, arguments: list[str], design: Design, seeds: Sequence[int], folder: Path | None
    ) -> list[Value]:
        files: dict[str, Path] = {}
        if folder is not None:
            files = self._result_files(design, seeds, folder)
            arguments = self._prepare(folder, arguments, design, seeds, files)
        ended = self._processes.run(arguments, self.timeout, folder or self._folder)
        label = f"{design.name}-{seeds[0]}"
        try:
            if fault := ended.fault(self.timeout):
                raise SimulatorError(fault)
            values = self.reader.read(ended.stdout, files, len(seeds))
        except SimulatorError as error:
            raise self._failure(str(error), label, arguments, ended, folder) from None
        if self.keep == "all":
            self._keep(label, arguments, ended, folder)
        return values

    def _result_files(self, design: Design, seeds: Sequence[int], folder: Path) -> dict[str, Path]:
        names = {x: fill([x], design, seeds, formats=True)[0] for x in self.reader.files}
        for name in names.values():
            if not stays_inside(name):
                raise invalid("result.file", f"{name} does not lie within the run's own folder")
        return {written: folder / name for written, name in names.items()}

    def _prepare(
        self,
        folder: Path,
        arguments: Sequence[str],
        design: Design,
        seeds: Sequence[int],
        results: Mapping[str, Path],
    ) -> list[str]:
        """Fill a run's folder, and return the arguments as they must read from there.

        A file that the command names is copied in. Code runs where it lies, beside its imports.
        """
        arguments, named = list(arguments), {}
        for position, name, path, is_code in named_files(list(arguments), self.base):
            if self.contents.holds(name) or folder / name in results.values():
                continue
            copied = self.contents.name_of(path)
            if copied is None and stays_inside(name) and not is_code:
                named[name] = path
            else:
                whole = path if copied is None else folder / copied
                arguments[position] = arguments[position].removesuffix(name) + str(whole)
        self.contents.write(folder, design, seeds, named)
        for path in results.values():
            # A result that an input brought along is not this run's.
            path.unlink(missing_ok=True)
            path.parent.mkdir(parents=True, exist_ok=True)
        return arguments

    def _ask(self, arguments: list[str], design: Design, seed: int) -> Value:
        program = self._idle_program() or PersistentProgram(
            self._processes, arguments, self._folder
        )
        try:
            value = program.answer(design, seed, self.reader, self.timeout)
        except NoAnswerError as error:
            label = f"{design.name}-{seed}"
            raise self._failure(str(error), label, arguments, error.ended, None) from None
        self._idle.append(program)
        return value

    def _idle_program(self) -> PersistentProgram | None:
        while True:
            try:
                program = self._idle.pop()
            except IndexError:
                return None
            if program.is_alive:
                return program
            program.close()

    def _failure(
        self, cause: str, label: str, arguments: Sequence[str], ended: Ended, folder: Path | None
    ) -> SimulatorError:
        """All that is needed to see why a start failed, and to repeat it by hand."""
        lines = [cause, f"  command: {shlex.join(arguments)}", f"  exit status: {ended.status}"]
        if self.keep != "none" and not self._processes.stopped:
            lines.append(f"  {self._keep(label, arguments, ended, folder)}")
        # Some programs write their errors to standard output.
        stream, text = ("error", ended.stderr) if ended.stderr.strip() else ("output", ended.stdout)
        if ending := text.strip()[-SHOWN_CHARACTERS:].splitlines()[-SHOWN_LINES:]:
            lines += [f"  end of standard {stream}:", *(f"    {line}" for line in ending)]
        return SimulatorError("\n".join(lines))

    def _keep(self, label: str, arguments: Sequence[str], ended: Ended, folder: Path | None) -> str:
        """Keep a run's folder and logs, and say where."""
        logs = {
            COMMAND_FILE: f"{shlex.join(arguments)}\n",
            "nextrep-stdout.log": ended.stdout,
            "nextrep-stderr.log": ended.stderr,
        }
        try:
            return f"kept in: {self._kept.keep(label, folder, logs)}"
        except OSError as error:
            return f"not kept: {error}"


def check_timeout(timeout: Any) -> None:
    """Raise `InvalidInputError` unless `timeout` is None or a positive number of seconds."""
    is_number = isinstance(timeout, Real) and not isinstance(timeout, bool)
    if timeout is not None and not (is_number and 0 < timeout < 1e9):
        raise invalid("timeout", f"must be a positive number of seconds, not {timeout!r}")


def _advice(program: str, base: Path) -> str:
    if os.path.isfile(base / program):  # noqa: PTH113  (it never raises)
        return "make it executable and give its path (./name), or put its interpreter first"
    if " " in program:
        return "give the program and its arguments as separate words, not in one quotation"
    return "there is no such program"
