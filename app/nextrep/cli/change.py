"""The commands that change a study and keep its results: `add`, `retire` and `extend`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from nextrep.cli import simulator_table
from nextrep.cli.display import remark
from nextrep.cli.options import (
    DatabaseOption,
    JsonOption,
    ServerOption,
    StudyArgument,
    connect,
    find_study,
)
from nextrep.cli.question import goal_of, tolerance_of
from nextrep.cli.steer import confirm
from nextrep.errors import invalid

app = typer.Typer(add_completion=False)

_limit = partial(typer.Option, rich_help_panel="How sure, and at what cost")
_question = partial(typer.Option, rich_help_panel="Another question")
_label = partial(typer.Option, rich_help_panel="Labels, which reopen nothing")


@app.command()
def add(
    study: StudyArgument,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A table of designs, or a study file with `designs` or a `grid`."
        ),
    ],
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add designs to a study, or bring retired ones back. A finished study is reopened."""
    addition = _designs_in(file)
    with connect(server, database) as studies:
        confirm(studies.add_designs(find_study(studies, study), **addition), as_json)


def _designs_in(file: Path) -> dict[str, Any]:
    from nextrep.files import read_bytes, read_designs

    content = read_bytes(file)
    is_list = file.suffix.lower() == ".json" and not content.lstrip(
        b"\xef\xbb\xbf \t\r\n"
    ).startswith(b"{")
    if file.suffix.lower() not in simulator_table.ENDINGS or is_list:
        table = read_designs(content, str(file))
        for note in table.notes:
            remark(note)
        return {"designs": table.designs}
    document = simulator_table.read(file, note=remark).document
    document = {"grid": document.get("space")} | document
    addition = {key: document[key] for key in ("designs", "grid", "where") if document.get(key)}
    if not addition:
        raise invalid(str(file), "must hold `designs` or a `grid`")
    return addition


@app.command()
def retire(
    study: StudyArgument,
    designs: Annotated[list[str], typer.Argument(metavar="DESIGN...", help="Their names.")],
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take designs out of the running. They keep their results, and `add` brings them back."""
    with connect(server, database) as studies:
        confirm(studies.retire_designs(find_study(studies, study), designs), as_json)


@app.command()
def extend(
    study: StudyArgument,
    max_reps: Annotated[int | None, _limit(help="The new limit on replications.")] = None,
    max_cost: Annotated[float | None, _limit(help="The new limit on cost.")] = None,
    deadline_seconds: Annotated[
        float | None, _limit(help="The new deadline, from the study's creation.")
    ] = None,
    confidence: Annotated[float | None, _limit(help="The new confidence to reach.")] = None,
    tolerance: Annotated[
        str | None, _limit(metavar="NUMBER|N%", help="The new difference too small to matter.")
    ] = None,
    rarest_event: Annotated[
        int | None, _limit(metavar="N", help="Heed a loss of 1 in N; 1 waits for none.")
    ] = None,
    stop: Annotated[str | None, _limit(help="apcs, guaranteed or budget.")] = None,
    rule: Annotated[str | None, _limit(help="A rule that `nextrep rules` lists.")] = None,
    goal: Annotated[
        str | None, _question(help="Such as best, top:3, ranking, pareto or best_feasible.")
    ] = None,
    direction: Annotated[
        str | None, _question(metavar="min|max", help="Which way is better.")
    ] = None,
    outputs: Annotated[
        str | None,
        _question(
            metavar="LIST",
            help="Their new roles: '[{name: wait, direction: min}, {name: cost, at_most: 9}]'.",
        ),
    ] = None,
    baseline: Annotated[str | None, _label(metavar="DESIGN", help="The one in use today.")] = None,
    name: Annotated[str | None, _label(help="The study's new name.")] = None,
    description: Annotated[str | None, _label(help="What the study is about.")] = None,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Change a study's limits or its question. A finished study is reopened, with its results."""
    given = {
        "max_reps": max_reps,
        "max_cost": max_cost,
        "deadline_seconds": deadline_seconds,
        "confidence": confidence,
        "tolerance": tolerance and tolerance_of(tolerance),
        "rarest_event": rarest_event,
        "stop": stop,
        "rule": rule,
        "goal": goal and goal_of(goal),
        "direction": direction,
        "outputs": outputs and _outputs(outputs),
        "baseline": baseline,
        "name": name,
        "description": description,
    }
    changes = {field: value for field, value in given.items() if value is not None}
    if not changes:
        options = ", ".join(f"--{field.replace('_', '-')}" for field in given)
        raise invalid("", f"nothing to change; give one or more of {options}")
    with connect(server, database) as studies:
        confirm(studies.amend(find_study(studies, study), changes), as_json)


def _outputs(text: str) -> Any:
    from nextrep.files.documents import parse_yaml

    return parse_yaml(text, "--outputs")
