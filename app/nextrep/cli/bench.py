"""`nextrep bench`: how often each rule is right on a known problem, and at what price."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from nextrep.bench import Problem, Workers, repeat
from nextrep.bench.catalog import CATALOG
from nextrep.bench.charts import html_chart, terminal_chart
from nextrep.bench.comparison import Comparison, Measured
from nextrep.bench.progress import progress_bar
from nextrep.bench.tables import table, title
from nextrep.bench.tapes import read_tape
from nextrep.cli.display import remark, show_json, show_table
from nextrep.cli.options import JsonOption
from nextrep.errors import invalid
from nextrep.files.documents import parse_yaml
from nextrep.phrases import unknown
from nextrep.terminal.view import text

app = typer.Typer(add_completion=False)

_study = partial(typer.Option, rich_help_panel="The study", show_default=False)
_world = partial(typer.Option, rich_help_panel="The simulated world", show_default=False)


@app.command()
def bench(
    problems: Annotated[
        list[str] | None,
        typer.Argument(metavar="PROBLEM", help="Names or tape files. With none, list names."),
    ] = None,
    rules: Annotated[
        list[str] | None,
        _study(
            "--rule", "-r", help="A rule, NAME:OPTION=VALUE,..., kn or kn++. Repeat to compare."
        ),
    ] = None,
    stop: Annotated[str | None, _study(help="apcs, guaranteed or budget.")] = None,
    confidence: Annotated[float | None, _study(help="Default: 0.99.")] = None,
    tolerance: Annotated[
        float | None, _study(help="Default: 0, or the problem's for guaranteed, kn and kn++.")
    ] = None,
    common: Annotated[
        bool, _study("--common-random-numbers", "--crn", help="Share seeds among the designs.")
    ] = False,
    direction: Annotated[str | None, _study(help="min or max. A tape needs one.")] = None,
    budget: Annotated[
        int | None, _study(help="Spend exactly this many replications; with --stop, at most.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        _study("--set", metavar="FIELD=VALUE", help="Any other study field, as in YAML."),
    ] = None,
    costs: Annotated[
        str | None, _world(metavar="C1,C2,...", help="Each design's cost. The last one repeats.")
    ] = None,
    workers: Annotated[
        list[int] | None, _world(min=1, help="Also with this many workers. May be repeated.")
    ] = None,
    slow_high: Annotated[
        list[str] | None, _world(metavar="DESIGN", help="Its slowest runs are its highest.")
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="How often to repeat each study.")] = 200,
    seed: Annotated[int, typer.Option(min=0, help="Decides every run.")] = 0,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes. Default: all cores.")] = None,
    forecasts: Annotated[
        bool, typer.Option("--forecasts", help="Check the status's forecast of replications.")
    ] = False,
    page: Annotated[
        Path | None, typer.Option("--html", metavar="FILE", help="Also draw the curves there.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Repeat a study on problems whose answer is known, and show how often it is right.

    correct: the share of runs that were right, with Wilson's 95% interval.
    replications, cost: the mean of a run, ± its standard error.
    speed-up: a lone worker's mean time over this row's.
    ended by: the runs by stop reason, unless all reached their confidence.
    needed ÷ forecast: its median, 10th and 90th percentiles, at each doubling.

    The chart is P(CS), the share of runs that were right at their last test
    within each budget. A run that has stopped keeps its answer.

    A simulated worker runs one replication at a time, in a lognormal time with
    σ = 1 and a mean of the design's cost. The server takes no time. Designs are
    named d1, d2, … unless the problem names them.
    """
    if not problems:
        _list_problems(as_json)
        return
    if slow_high and max(workers or [1]) == 1:
        raise invalid("--slow-high", "matters only to several workers; give --workers too")
    if page and (page.is_dir() or not page.parent.is_dir()):
        raise invalid("--html", f"{page} is not a file in a folder that exists")

    given = {
        "stop": stop or (None if budget is None else "budget"),
        "confidence": confidence,
        "tolerance": tolerance,
        "common_random_numbers": common or None,
        "direction": direction,
        "max_reps": budget,
    }
    fields = {name: value for name, value in given.items() if value is not None}
    fields |= _assignments("--set", settings or ())
    if "rule" in fields:
        raise invalid("--set", "give a rule with --rule")
    entered = {rule: _rule(rule) for rule in rules or ()}
    crews = [Workers(count, tuple(slow_high or ())) for count in dict.fromkeys(workers or ())]
    comparisons = [
        Comparison(_priced(_find(name, fields), costs), entered, fields, crews, forecasts=forecasts)
        for name in problems
    ]

    measured: list[Measured] = []
    for comparison in comparisons:
        with progress_bar(runs * len(comparison.entrants)) as advance:
            run = partial(repeat, runs=runs, seed=seed, jobs=jobs, progress=advance)
            measured.append(comparison.measure(run))
        if not as_json:
            _show(measured[-1])
    if as_json:
        show_json({"runs": runs, "seed": seed, "problems": [each.figures for each in measured]})
    if page:
        _write_page(page, measured)


def _list_problems(as_json: bool) -> None:
    headers = "name", "about", "tolerance"
    rows = [(problem.name, problem.about, problem.tolerance) for problem in CATALOG.values()]
    if as_json:
        show_json({"items": [dict(zip(headers, row, strict=True)) for row in rows]})
    else:
        show_table(headers, [(name, about, tolerance or "") for name, about, tolerance in rows])


def _find(name: str, fields: Mapping[str, Any]) -> Problem:
    if name.lower() in CATALOG:
        return CATALOG[name.lower()]
    if not Path(name).suffix and not Path(name).exists():
        raise invalid(name, unknown("problem", name, CATALOG))
    problem, notes = read_tape(Path(name))
    if "direction" not in fields:
        raise invalid(
            "--direction", f"say whether the best design of {name} has the min or the max"
        )
    for note in notes:
        remark(note)
    return problem


def _priced(problem: Problem, costs: str | None) -> Problem:
    if costs is None:
        return problem
    try:
        given = [float(cost) for cost in costs.split(",")]
    except ValueError:
        raise invalid("--costs", f"must be numbers between commas, not {costs!r}") from None
    return replace(problem, costs=given + given[-1:] * (len(problem.model.means) - len(given)))


def _rule(entry: str) -> dict[str, Any]:
    name, _, options = entry.partition(":")
    return {"name": name, "options": _assignments("--rule", filter(None, options.split(",")))}


def _assignments(option: str, entries: Iterable[str]) -> dict[str, Any]:
    """Each NAME=VALUE, the value being written as in a YAML study file."""
    values = {}
    for entry in entries:
        name, equals, value = entry.partition("=")
        if not equals:
            raise invalid(option, f"expected NAME=VALUE, not {entry!r}")
        values[name] = parse_yaml(value, f"{option} {name}")
    return values


def _show(measured: Measured) -> None:
    console = Console(highlight=False)
    console.print(text(title(measured.figures), "bold"), soft_wrap=True)
    show_table(*table(measured.figures))
    console.print("", terminal_chart(measured.curves), "", sep="\n", soft_wrap=True)


def _write_page(path: Path, measured: list[Measured]) -> None:
    page = html_chart({title(each.figures): each.curves for each in measured})
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise invalid("--html", f"cannot write {path}: {error.strerror}") from None
