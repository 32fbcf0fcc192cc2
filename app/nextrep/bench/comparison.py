"""Several rules and numbers of workers on one problem: what `nextrep bench` measures."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from nextrep.bench.baselines import BASELINES, Baseline
from nextrep.bench.curves import Curve, budgets_for
from nextrep.bench.experiment import Experiment
from nextrep.bench.outcome import MarginOutcome
from nextrep.bench.problem import Problem
from nextrep.bench.results import Results, Share
from nextrep.bench.workers import Workers
from nextrep.errors import invalid

FORECAST_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)


class Entrant(NamedTuple):
    """One row of a comparison."""

    rule: str
    workers: int
    procedure: Experiment | Baseline

    @property
    def label(self) -> str:
        return self.rule if self.workers == 1 else f"{self.rule}, {self.workers} workers"


class Measured(NamedTuple):
    """A comparison's figures as plain data, and its curves."""

    figures: dict[str, Any]
    curves: list[Curve]


class Comparison:
    """Each of `rules`, with one worker and with each of `crews`, under the same study `fields`.

    `rules` maps a label to a study's `rule`, or to the name of a baseline; with none, the
    problem's own is used. Where a guarantee is asked for with no tolerance, every rule gets the
    problem's, so that all answer the same question.

    Raises:
        InvalidInputError: Some entrant cannot be run. Nothing has been run by then.
    """

    def __init__(
        self,
        problem: Problem,
        rules: Mapping[str, object],
        fields: Mapping[str, Any],
        crews: Sequence[Workers] = (),
        *,
        forecasts: bool = False,
    ) -> None:
        if problem.tolerance and (fields.get("stop") == "guaranteed" or rules.keys() & BASELINES):
            fields = {"tolerance": problem.tolerance, **fields}
        self.problem, self.spec = problem, problem.spec(fields)
        crews = [Workers(), *(crew for crew in crews if crew.count > 1)]
        self.entrants: list[Entrant] = []
        for label, rule in (rules or {self.spec.rule.name: self.spec.rule.model_dump()}).items():
            if label in BASELINES:
                if len(crews) > 1:
                    raise invalid("workers", f"`{label}` runs on one worker only")
                self.entrants.append(Entrant(label, 1, Baseline(label, problem, fields)))
                continue
            for crew in crews:
                study = Experiment(problem, {**fields, "rule": rule}, crew, forecasts=forecasts)
                self.entrants.append(Entrant(label, crew.count, study))

    def measure(self, run: Callable[[Experiment | Baseline], Results]) -> Measured:
        """Have `run` repeat each entrant's procedure."""
        spec, measured = self.spec, [(entrant, run(entrant.procedure)) for entrant in self.entrants]
        in_play = max(entrant.procedure.spec.designs_in_play for entrant in self.entrants)
        budgets = budgets_for((results for _, results in measured), in_play * spec.initial_reps)
        curves = [Curve.of(entrant.label, results, budgets) for entrant, results in measured]
        alone = {entrant.rule: results for entrant, results in measured if entrant.workers == 1}
        figures = {
            "problem": self.problem.name,
            "about": self.problem.about,
            "goal": spec.goal.model_dump(mode="json", exclude_none=True),
            "stop": spec.method.stop,
            "confidence": spec.confidence,
            "tolerance": spec.tolerance,
            "common_random_numbers": spec.common_random_numbers,
            "budgets": budgets,
            "results": [
                _figures(entrant, results, alone[entrant.rule], curve)
                for (entrant, results), curve in zip(measured, curves, strict=True)
            ],
        }
        return Measured(figures, curves)


def _figures(entrant: Entrant, results: Results, alone: Results, curve: Curve) -> dict[str, Any]:
    quantiles = results.forecast_quantiles(FORECAST_QUANTILES)
    return {
        "rule": entrant.rule,
        "workers": entrant.workers,
        "correct": _share(results.correct),
        "confidently_wrong": _share(results.confidently_wrong),
        "covered": results.covered and _share(results.covered),
        "margin": _margin(results.margins),
        "reps": results.reps._asdict(),
        "median_reps": float(np.median([outcome.reps for outcome in results.outcomes])),
        "median_reps_after_change": results.median_reps_after_change,
        "cost": results.cost._asdict(),
        "speed_up": alone.time.value / results.time.value,
        "stop_reasons": dict(results.stop_reasons),
        "needed_over_forecast": quantiles
        and dict(zip(map(str, FORECAST_QUANTILES), quantiles, strict=True)),
        "correct_by_budget": [share.value for share in curve.correct],
    }


def _margin(margins: Sequence[MarginOutcome]) -> dict[str, Any] | None:
    if not margins:
        return None
    median = float(np.median([margin.within for margin in margins]))
    return {
        "median_within": median if np.isfinite(median) else None,
        "mean_shortlist": float(np.mean([margin.shortlisted for margin in margins])),
    } | {
        name: _share(Share(sum(getattr(margin, name) for margin in margins), len(margins)))
        for name in ("within_holds", "has_the_best", "lower_ends_hold")
    }


def _share(share: Share) -> dict[str, Any]:
    return {"value": share.value, "interval": share.interval, **share._asdict()}
