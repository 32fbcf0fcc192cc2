"""The options that name a simulator: a command, a Python function or a model of the gallery."""

import functools
import importlib
import inspect
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, fields
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any

import typer

from nextrep.cli.simulator_table import StudyFile
from nextrep.errors import invalid
from nextrep.workers import Command, Design, Simulator
from nextrep.workers.folders import by_name
from nextrep.workers.function import Function
from nextrep.workers.watchdog import WATCHDOG

_FOR_COMMANDS = ("batch", "templates", "inputs", "result", "persistent", "keep")

WorkersOption = Annotated[int, typer.Option(min=1, help="How many replications to run at once.")]
StudyFileOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Take the simulator from this study file.")
]


def _option(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Simulator")


@dataclass(frozen=True)
class SimulatorOptions:
    """What the command line says of the simulator. It overrides the study file's table."""

    command: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="-- COMMAND",
            help="The simulator, with {design}, {seed} and any {param} to fill in. "
            "The last line that it prints is its output.",
            show_default=False,
        ),
    ] = None
    function: Annotated[
        str | None,
        _option(metavar="MODULE:NAME", help="Run a Python function of (design, seed) instead."),
    ] = None
    model: Annotated[
        str | None, _option(metavar="NAME", help="Run a model of the gallery instead.")
    ] = None
    templates: Annotated[
        list[str] | None,
        _option("--template", metavar="FILE", help="Fill this file into each run's own folder."),
    ] = None
    inputs: Annotated[
        list[str] | None, _option("--input", metavar="PATH", help="Copy this there as it is.")
    ] = None
    result: Annotated[
        str | None, _option(metavar="FILE", help="Read the output from this file of the run.")
    ] = None
    pattern: Annotated[
        str | None, _option(metavar="REGEX", help="Take the output from this pattern's last match.")
    ] = None
    timeout: Annotated[
        float | None, _option(metavar="SECONDS", help="End a run after this long, as a failure.")
    ] = None
    batch: Annotated[
        int | None, _option(help="With {seeds}: the most replications for one start. Default: 100.")
    ] = None
    persistent: Annotated[
        bool, _option("--persistent", help="Start the program once, and send it lines of JSON.")
    ] = False
    vectorized: Annotated[
        bool, _option("--vectorized", help="Give the function a list of seeds.")
    ] = False
    keep: Annotated[
        str | None,
        _option(metavar="failed|all|none", help="Whose folders and logs stay. Default: failed."),
    ] = None

    def choose(self, file: StudyFile | None = None) -> Simulator:
        """The one simulator that these options and the study file name."""
        table = file.simulator if file else {}
        given = self._settings(table)
        named = [x for x in (self.command, self.function, self.model) if x]
        if len(named) > 1 or not (named or table.get("command") or table.get("function")):
            choices = "a command after --, --function, --model, a study file with a [simulator]"
            raise invalid("simulator", f"give one of: {choices}")
        folder = file.folder if file and not named else None
        settings = table | given
        command, function = settings.pop("command", None), settings.pop("function", None)
        if self.command or (command and not named):
            return _command(self.command or command, settings, folder)
        for key in _FOR_COMMANDS:
            if key in (given if named else settings):
                raise invalid(key, "applies only to a command")
        return self._function(function, settings, folder)

    def _settings(self, table: dict[str, Any]) -> dict[str, Any]:
        """The options that were given, under the table's keys."""
        keys = ("timeout", "batch", "persistent", "vectorized", "keep")
        values = {key: getattr(self, key) for key in keys}
        settings = {k: v for k, v in values.items() if v is not None and v is not False}
        for key in ("templates", "inputs"):
            if files := getattr(self, key):
                settings[key] = table.get(key, {}) | by_name(files, Path.cwd(), key)
        if parts := {k: v for k, v in (("file", self.result), ("pattern", self.pattern)) if v}:
            earlier = table.get("result", {})
            earlier = {"file": earlier} if isinstance(earlier, str) else earlier
            settings["result"] = {k: earlier[k] for k in {"file", "pattern"} & {*earlier}} | parts
        return settings

    def _function(self, reference: str, settings: dict[str, Any], folder: Path | None) -> Simulator:
        if self.model:
            from nextrep import simulators

            if self.timeout is not None:
                raise invalid("--timeout", "applies only to a command or a function")
            simulate: Simulator = simulators.load(self.model).simulate
            return simulate
        # Whatever programs the function starts must not outlive this process either.
        os.environ.update(WATCHDOG.environment())
        with prints_to_stderr():
            function = _import_function(self.function or reference, folder or Path.cwd())
        return Function.of(function, settings.get("timeout"), settings.get("vectorized", False))


def with_simulator_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command each of the `SimulatorOptions`, in place of its parameter `simulator`."""
    kind, own = inspect.Parameter.KEYWORD_ONLY, inspect.signature(command).parameters
    options = [
        inspect.Parameter(option.name, kind, default=option.default, annotation=option.type)
        for option in fields(SimulatorOptions)
    ]

    @functools.wraps(command)
    def gather(**given: Any) -> None:
        simulator = SimulatorOptions(**{option.name: given.pop(option.name) for option in options})
        command(simulator=simulator, **given)

    parameters = [x.replace(kind=kind) for name, x in own.items() if name != "simulator"] + options
    vars(gather)["__signature__"] = inspect.Signature(parameters)
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gather


def checked_designs(
    simulate: Simulator, catalog: Iterable[tuple[str, Mapping[str, Any]]]
) -> list[Design]:
    """The designs of these names and params, once a command is known to suit each of them."""
    designs = [Design(name, params) for name, params in catalog]
    for warning in simulate.check(designs) if isinstance(simulate, Command) else ():
        warn(warning)
    return designs


def warn(message: str) -> None:
    """Print a warning to standard error."""
    typer.echo(f"Warning: {message}", err=True)


def stop_on_signals() -> None:
    """Treat a scheduler's SIGTERM and a closed terminal like Ctrl-C, so that leases go back."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        # Under `nohup` a hang-up is ignored, and must stay so.
        if number is not None and signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Keep what a Python simulator prints, in this process or a child, out of the answer."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def _command(arguments: list[str], settings: dict[str, Any], folder: Path | None) -> Command:
    """`folder` is the study file's, if the command comes from its table."""
    if settings.pop("vectorized", False):
        raise invalid("vectorized", "applies only to a function; a command takes {seeds}")
    command = Command(arguments, **settings, folder=folder, formats=folder is not None)
    if not (command.persistent or command.placeholders & {"seed", "seeds"}):
        warn("the command has no {seed}, so its results cannot be repeated.")
    return command


def _import_function(reference: str, folder: Path) -> Simulator:
    """The function that `module:name` or `path/to/file.py:name` refers to, seen from `folder`."""
    module, _, name = reference.rpartition(":")
    if not module or not name:
        raise invalid("--function", f"{reference!r} is not like mymodel:simulate")
    if module.endswith(".py"):
        folder, module = (folder / module).resolve().parent, Path(module).stem
    sys.path.insert(0, str(folder))
    try:
        function: Simulator = attrgetter(name)(importlib.import_module(module))
    except Exception as error:
        cause = f"cannot load {reference!r}: {type(error).__name__}: {error}"
        raise invalid("--function", cause) from None
    if not callable(function):
        raise invalid("--function", f"{reference!r} is not a function")
    return function
