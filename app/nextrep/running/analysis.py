"""Judges results that already exist, by handing them to a study and reading its verdict."""

import dataclasses
import io
import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Console, Group, RenderableType
from scipy.special import gammaln

from nextrep.errors import invalid
from nextrep.files import ResultTable, summary_frame
from nextrep.files.sources import Source, read_source
from nextrep.findings.figures import OPTIMISM, confidence_of, target
from nextrep.findings.status import status
from nextrep.findings.summary import answer, caveat_on_reach, known_so_far
from nextrep.phrases import listed
from nextrep.selection.estimates import Floats
from nextrep.selection.foresight import reps_needed_by_design
from nextrep.specs import StudySpec, parse_spec
from nextrep.specs.priors import in_neutral_order
from nextrep.specs.values import refuse_second_values
from nextrep.studies import Study
from nextrep.studies.archive import ArrayArchive
from nextrep.studies.tallies import Tallies
from nextrep.terminal.view import ROWS, design_table, plain_table, text

if TYPE_CHECKING:
    import pandas as pd

    from nextrep.client import Client

_STUDY_FIELDS = (
    "direction",
    "outputs",
    "goal",
    "confidence",
    "tolerance",
    "stop",
    "rarest_event",
    "variance_guard",
    "baseline",
    "unit",
)
_USUAL_START: int = StudySpec.model_fields["initial_reps"].default
# Far above any advice, so that the study never reports a budget that the user did not set.
_NO_BUDGET = 2**50
# Results that have this many possible orders are in order of size by chance once in 20,000 times.
_ORDERS_TO_CALL_SORTED = 40_000


@dataclasses.dataclass(frozen=True, repr=False)
class Analysis:
    """What existing results show. Print it for a summary.

    Attributes:
        status: A study's status document, as if the study had just counted these results.
        more_reps: By design, about how many more replications would reach the confidence asked
            for if the gaps stayed as they look now. Empty if it is reached.
        notes: What was left out or assumed in reading the results.
        reading: One sentence on how the results were read.
    """

    status: dict[str, Any]
    more_reps: dict[str, int]
    notes: list[str]
    reading: str = ""

    @property
    def selection(self) -> list[list[str]] | None:
        """Groups of names, best group first; None while a design has under two results."""
        selection: list[list[str]] | None = self.status["selection"]
        return selection

    @property
    def confidence(self) -> float | None:
        """How sure the selection is: APCS, or with a tolerance the guaranteed confidence."""
        return confidence_of(self.status)

    @property
    def confident(self) -> bool:
        """Whether that is as sure as was asked."""
        return bool(self.status["stop_reason"] == "confidence")

    def summary_frame(self) -> "pd.DataFrame":
        """A row for each design, with its `more_reps`. Needs the `pandas` extra."""
        frame = summary_frame(self.status)
        return frame.assign(more_reps=[self.more_reps.get(name, 0) for name in frame["design"]])

    def __rich__(self) -> RenderableType:
        parts: list[RenderableType] = [text(self.reading)] if self.reading else []
        parts += design_table(self.status, ROWS, bars=False)
        parts.append(
            text(self.status["summary"], f"bold {'green' if self.confident else 'yellow'}")
        )
        if self.selection:
            parts.append(text(OPTIMISM, "dim"))
        if self.more_reps:
            advice = plain_table()
            advice.add_column("run next", overflow="fold")
            advice.add_column("more reps", justify="right")
            for name, reps in list(self.more_reps.items())[:ROWS]:
                advice.add_row(text(name), f"{reps:,}")
            if rest := list(self.more_reps.values())[ROWS:]:
                advice.add_row(f"{len(rest):,} more designs", f"{sum(rest):,}")
            parts += [text(""), advice]
        parts += [text(f"Warning: {warning}", "yellow") for warning in self.status["warnings"]]
        return Group(*parts)

    def __str__(self) -> str:
        page = io.StringIO()
        console = Console(file=page, width=100, color_system=None, force_jupyter=False)
        console.print(Group(self, *(text(f"Note: {note}") for note in self.notes)))
        return "\n".join(line.rstrip() for line in page.getvalue().splitlines())

    def __repr__(self) -> str:
        return f"<Analysis: {self.status['summary']}>"


def analyze(
    results: Source,
    *,
    paired: bool = False,
    database: "str | os.PathLike[str] | None" = None,
    server: "str | Client | None" = None,
    **options: Any,
) -> Analysis:
    """Say which design is best, how sure that is, and what to run next.

    >>> analyze({"old": [9, 11] * 5, "new": [4, 6] * 5}, direction="min").selection
    [['new']]

    Args:
        results: A table's path, a pandas frame in long or wide form, or values by design.
            With `database` or `server`, a stored study's name or id, whose own question is then
            the default.
        paired: Whether the designs share their random numbers: within a row, on equal seeds,
            or at equal places in the lists.
        database: The file or database URL that holds the study.
        server: The address of the server that holds it, or a `Client`.
        **options: A study's `direction` or `outputs`, and any of its `goal`, `confidence`,
            `tolerance`, `stop`, `rarest_event`, `variance_guard`, `baseline` and `unit`. For a
            table, also the options of `nextrep.files.Reading`.

    Raises:
        InvalidInputError: The results are malformed or ambiguous, or an option is wrong.
        NotFoundError: There is no such stored study.
    """
    question = {key: options.pop(key) for key in _STUDY_FIELDS if key in options}
    paired = options.pop("common_random_numbers", False) or paired
    if question.get("stop") == "budget":
        raise invalid("stop", "existing results have no budget; use `apcs` or `guaranteed`")
    if database is None and server is None:
        label, table = read_source(results, options, question.get("outputs"), paired)
        question["common_random_numbers"] = paired
    else:
        # Imported here, since the analysis of a file need not wait for an HTTP client to load.
        from nextrep.running.stored_results import read_stored

        label = str(results)
        table, question = read_stored(label, database, server, question, options)
        if paired and not question["common_random_numbers"]:
            raise invalid("paired", f"the designs of {label} did not share their random numbers")
    spec = _spec(label, table, question)
    study = _study(label, table, spec)
    more_reps = {} if table.unsound else _more_reps(study)
    document = _status(study, more_reps)
    if table.unsound:
        document |= _without_confidence(study, document, table.unsound)
    return Analysis(document, more_reps, table.notes, table.reading)


def _spec(label: str, table: ResultTable, question: dict[str, Any]) -> StudySpec:
    """The study that would ask this question of the table's designs."""
    if table.summaries is None:
        reps = {name: len(values) for name, values in table.values.items()}
    else:
        reps = {name: summary.reps for name, summary in table.summaries.items()}
    if len(reps) < 2:
        cause = f"needs the results of two designs or more, but has {listed(list(reps)) or 'none'}"
        raise invalid(label, "; ".join([cause, *table.notes]))
    if table.outputs and not question.get("outputs"):
        raise invalid(
            label,
            f"has the outputs {listed(table.outputs)}; choose one with --value-column, or give "
            "each a direction or limit",
        )
    initial_reps = max(2, min(*reps.values(), _USUAL_START))
    document = {"name": label[-100:], "seed": 0, "max_reps": _NO_BUDGET, **question}
    return parse_spec(document | {"designs": list(reps), "initial_reps": initial_reps})


def _study(label: str, table: ResultTable, spec: StudySpec) -> Study:
    """A study that has just counted the table's results."""
    tallies = Tallies(len(spec.catalog), len(spec.measures))
    if table.summaries and not spec.measuring.is_plain:
        raise invalid(label, "holds only means, and `share` and `of` need the single results")
    results = [] if table.summaries else _in_order(label, table, spec)
    for design, summary in enumerate((table.summaries or {}).values()):
        tallies.count_summary(design, summary.reps, np.array(summary.mean), np.array(summary.std))
    for design, values in enumerate(results):
        if len(values):
            tallies.count_whole(design, spec.measuring.values(values))
        if spec.exact_outputs and len(values):
            ends = [tuple(ends[design].tolist()) for ends in (tallies.lowest, tallies.highest)]
            refuse_second_values(ends, None, spec.exact_outputs, spec.catalog[design].name)
    return Study.at_rest(spec, ArrayArchive(results), tallies)


def _in_order(label: str, table: ResultTable, spec: StudySpec) -> list[Floats]:
    """Each design's results: in the order of their numbers or pairs, or else in a neutral one."""
    is_sorted = spec.method.paired and sum(map(_is_sorted, table.values.values())) > 1
    if is_sorted and spec.common_random_numbers:
        raise invalid(
            label,
            "has each design's results sorted by size, which would make them look far more alike "
            "than they are; pairing needs them in the order in which they were run",
        )
    if spec.common_random_numbers or (table.numbered and not is_sorted):
        return [_with_priors_in_order(table, name) for name in table.values]
    return [in_neutral_order(name, values) for name, values in table.values.items()]


def _with_priors_in_order(table: ResultTable, name: str) -> Floats:
    """A study's export begins with its prior results, which the study judged in neutral order."""
    values, priors = table.values[name], table.seedless.get(name, 0)
    if not priors:
        return values
    return np.concatenate((in_neutral_order(name, values[:priors]), values[priors:]))


def _is_sorted(values: Floats) -> bool:
    rises = np.diff(values[:, 0])
    if (rises > 0).any() and (rises < 0).any():
        return False
    repeats = np.unique(values[:, 0], return_counts=True)[1]
    log_orders = gammaln(len(values) + 1) - gammaln(repeats + 1).sum()
    return bool(log_orders >= math.log(_ORDERS_TO_CALL_SORTED))


def _without_confidence(study: Study, document: dict[str, Any], reason: str) -> dict[str, Any]:
    """The fields of the status for results that can show which design leads, but not how surely."""
    lead = f"So far {answer(study, study.verdict)}, but no" if study.verdict else "No"
    unknown = ("stop_reason", "apcs", "guaranteed_confidence", "reach", "forecast")
    margins = dict.fromkeys(("behind", "versus_baseline"))
    return dict.fromkeys((*unknown, "within", "shortlist", "shortlist_count")) | {
        "designs": [design | margins for design in document["designs"]],
        "state": "running",
        "summary": f"{lead} confidence is claimed. {reason}",
        "bottlenecks": [],
    }


def _more_reps(study: Study) -> dict[str, int]:
    """The study's forecast by design, most first: at least its next step and its usual start."""
    if study.state == "finished":
        return {}
    needed = _USUAL_START - study.tallies.counted
    if study.verdict is not None:
        forecast = reps_needed_by_design(study.planner.assess(study.total_reps))
        step = study.tallies.planned - study.tallies.counted
        # Just short of the confidence, the forecast can be nothing. A study runs a step then.
        needed = needed.clip(min=forecast if forecast.sum() > step.sum() else step)
    by_name = zip((design.name for design in study.spec.catalog), needed.tolist(), strict=True)
    ranked = sorted(by_name, key=lambda pair: -pair[1])
    return {name: math.ceil(reps) for name, reps in ranked if reps > 0}


def _status(study: Study, more_reps: dict[str, int]) -> dict[str, Any]:
    """The study's status, worded for results that are at rest and have no clock or budget."""
    document = status(study, "analysis")
    document.update(created_at=None, finished_at=None)
    document["settings"] |= {"max_reps": None, "seed": None}
    few = [design for design in document["designs"] if design["reps"] < _USUAL_START]
    if study.state != "finished":
        total = sum(more_reps.values())
        document["forecast"] = {"reps": total, "seconds": None}
        if study.verdict is None:
            lacking = listed([design["name"] for design in few if design["reps"] < 2])
            document["summary"] = f"No answer yet: there are under two results of {lacking}."
            return document
        reps = f"{study.total_reps:,} replications"
        if study.progress.awaits_reach:
            outcome = (
                f"{reps} are too few to cover a `rarest_event` of {study.spec.rarest_event:,}, so "
                "the confidence is not reached."
            )
        else:
            outcome = f"The {target(document)} confidence asked for is not reached after {reps}."
        known, advice = known_so_far(study, study.verdict), f"It would take roughly {total:,} more."
        document["summary"] = " ".join(
            filter(None, (known, outcome, advice, caveat_on_reach(study)))
        )
    if few:
        document["warnings"].append(
            f"With under {_USUAL_START} replications of {listed([d['name'] for d in few])}, the "
            "confidence holds only if their results are close to normally distributed."
        )
    return document
