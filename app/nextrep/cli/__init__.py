"""The `nextrep` command.

A command's module is imported only when that command is called, so that a worker never pays for
the server's imports. Each module exposes a typer app named `app`.
"""

import io
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperGroup

from nextrep.cli.exits import ExitStatus
from nextrep.errors import InvalidInputError, NextrepError


class Entry(NamedTuple):
    """Where a command lives, and its line in `nextrep --help`."""

    module: str
    section: str
    summary: str


RUN, LOOK, STEER, SERVE, MEASURE = "Run", "Look", "Steer", "Serve", "Measure"

COMMANDS = {
    "demo": Entry("demo", RUN, "Watch a server and two workers find a model's best design."),
    "check": Entry("check", RUN, "Try a simulator on a few replications."),
    "run": Entry("run", RUN, "Run a study file with a command as the simulator."),
    "create": Entry("steer", RUN, "Create a study from a file, for workers to join."),
    "worker": Entry("worker", RUN, "Run replications for a study until it ends."),
    "replay": Entry("replay", RUN, "Run one recorded or failed replication again."),
    "analyze": Entry("analyze", RUN, "Judge results that you already have."),
    "status": Entry("look", LOOK, "Show where a study stands."),
    "list": Entry("look", LOOK, "List studies, newest first."),
    "export": Entry("export", LOOK, "Write a study's results or summary as CSV or JSON."),
    "report": Entry("report", LOOK, "Write a study's report as one HTML file."),
    "rules": Entry("look", LOOK, "List the allocation rules and the goals they serve."),
    "pause": Entry("steer", STEER, "Stop handing out replications."),
    "resume": Entry("steer", STEER, "Continue a paused study."),
    "add": Entry("change", STEER, "Add designs to a study, or bring retired ones back."),
    "retire": Entry("change", STEER, "Take designs out of the running."),
    "extend": Entry("change", STEER, "Change a study's limits, or ask it another question."),
    "cancel": Entry("steer", STEER, "End a study for good, keeping its results."),
    "delete": Entry("steer", STEER, "Remove a study and its results."),
    "serve": Entry("serve", SERVE, "Start the server and its dashboard."),
    "token": Entry("token", SERVE, "Manage access tokens."),
    "backup": Entry("backup", SERVE, "Copy the database while it is in use."),
    "restore": Entry("backup", SERVE, "Bring a backup back."),
    "bench": Entry("bench", MEASURE, "Compare rules on problems whose answer is known."),
    "reproduce": Entry("reproduce", MEASURE, "Repeat the experiments of the papers."),
}


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit. A `NextrepError` becomes a message and an exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A design's name may hold characters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="replace")
    try:
        if words and words[0] in COMMANDS:
            _load(words[0])(words[1:], prog_name=f"nextrep {words[0]}")
        else:
            _overview()(words, prog_name="nextrep")
    except NextrepError as error:
        typer.echo(f"{typer.style('Error:', fg='red', bold=True)} {error}", err=True)
        bad_input = isinstance(error, InvalidInputError)
        sys.exit(ExitStatus.BAD_INPUT if bad_input else ExitStatus.FAILED)
    except KeyboardInterrupt:
        sys.exit(ExitStatus.INTERRUPTED)


def _load(name: str) -> Callable[..., Any]:
    """The command `name`: the one so named in its module's app, or else that whole app."""
    app = import_module(f"nextrep.cli.{COMMANDS[name].module}").app
    command = typer.main.get_command(app)
    if isinstance(command, TyperGroup):
        return command.commands.get(name, command)
    return command


def _overview() -> Callable[..., Any]:
    """An app that knows the commands by name only: for help, the version and misspellings."""
    app = typer.Typer(add_completion=False, no_args_is_help=True)

    @app.callback(context_settings={"help_option_names": ["-h", "--help"]})
    def nextrep(
        version: Annotated[
            bool, typer.Option("--version", callback=_show_version, help="Show the version.")
        ] = False,
    ) -> None:
        """Find the best of many simulated designs, with a stated confidence."""

    for name, entry in COMMANDS.items():
        app.command(name, help=entry.summary, rich_help_panel=entry.section)(lambda: None)
    return typer.main.get_command(app)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"nextrep {version('nextrep')}")
        raise typer.Exit
