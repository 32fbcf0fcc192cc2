"""`nextrep demo`: a real server and two real workers, on one of the models that ship with it."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Annotated, Any

import typer

from nextrep import simulators
from nextrep.cli.display import remark, show_status, watch
from nextrep.cli.exits import ExitStatus
from nextrep.cli.simulator import stop_on_signals
from nextrep.client import Client
from nextrep.errors import SimulatorError, UnavailableError
from nextrep.findings.figures import Status
from nextrep.workers.watchdog import WATCHDOG

WORKERS = 2
GRACE_SECONDS = 10
_TOKENS = ("NEXTREP_TOKEN", "NEXTREP_ADMIN_TOKEN")

app = typer.Typer(add_completion=False)


@app.command()
def demo(
    model: Annotated[
        str, typer.Argument(help=f"One of {', '.join(simulators.NAMES)}.")
    ] = "inventory",
    keep: Annotated[
        bool, typer.Option("--keep", help="Leave the dashboard up until Ctrl-C.")
    ] = False,
    seed: Annotated[int | None, typer.Option(help="The study's seed, in place of its own.")] = None,
    snapshot: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|URL",
            help="For bike-rebalancing: a GBFS station_status.json to start from.",
        ),
    ] = None,
) -> None:
    """Start a server and two workers, and watch them answer a model's question over HTTP."""
    chosen = simulators.load(model)
    stop_on_signals()
    with tempfile.TemporaryDirectory(prefix="nextrep-demo-") as folder, ExitStack() as stack:
        WATCHDOG.add(Path(folder))
        stack.callback(WATCHDOG.discard, Path(folder))
        log = stack.enter_context((Path(folder) / "demo.log").open("a+", errors="replace"))
        database = str(Path(folder) / "demo.db")
        server = stack.enter_context(_nextrep(log, "serve", "--port", "0", "--database", database))
        url = _address(server, log)
        client = stack.enter_context(Client(url, token=""))
        remark(chosen.question)
        for document in chosen.studies(snapshot):
            seeded = document if seed is None else document | {"seed": seed}
            _explain(chosen, _run(client, url, model, seeded, log))
        if keep:
            remark(f"The dashboard stays at {url}/ until you press Ctrl-C.")
            with suppress(KeyboardInterrupt):
                server.wait()


def _run(client: Client, url: str, model: str, document: Mapping[str, Any], log: IO[str]) -> Status:
    study = client.create_study(document)["id"]
    typer.echo(f"Dashboard: {url}/studies/{study}")
    with ExitStack() as stack:
        command = ("worker", study, "--server", url, "--model", model)
        workers = [stack.enter_context(_nextrep(log, *command)) for _ in range(WORKERS)]
        status = watch(
            partial(client.status, study),
            going=lambda: any(worker.poll() is None for worker in workers),
        )
    show_status(status)
    if ExitStatus.of(status) == ExitStatus.FAILED:
        raise SimulatorError(f"the workers stopped before the study ended:\n{_tail(log)}")
    return status


def _explain(model: simulators.Model, status: Status) -> None:
    """Print what the model has to say of the selected designs."""
    selected = {name for group in status["selection"] or [] for name in group}
    for design in status["designs"]:
        if design["name"] in selected and (explanation := model.explain(design["params"])):
            typer.echo(explanation)


@contextmanager
def _nextrep(log: IO[str], *arguments: str) -> Iterator[subprocess.Popen[str]]:
    """Another `nextrep` command, running for as long as the block does, or this process."""
    # The user's tokens are for other servers. They would lock the demo's, and its dashboard.
    inherited = {name: value for name, value in os.environ.items() if name not in _TOKENS}
    with subprocess.Popen(
        [sys.executable, "-m", "nextrep", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=log,
        text=True,
        env=inherited | WATCHDOG.environment(),
    ) as process:
        try:
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(GRACE_SECONDS)
            process.kill()


def _address(server: subprocess.Popen[str], log: IO[str]) -> str:
    for line in server.stdout or ():
        if found := re.search(r"http://127\.0\.0\.1:\d+", line):
            return found[0]
    raise UnavailableError(f"the demo's server did not start:\n{_tail(log)}")


def _tail(log: IO[str]) -> str:
    log.seek(0)
    return "".join(log.readlines()[-15:])
