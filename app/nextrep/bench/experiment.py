"""One study of a known problem, through the real state machine."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from nextrep.bench.margins import judge_margin
from nextrep.bench.outcome import Outcome
from nextrep.bench.problem import Problem
from nextrep.bench.streams import StreamArchive, Streams
from nextrep.bench.truth import Truth
from nextrep.bench.workers import Workers
from nextrep.errors import invalid
from nextrep.findings.status import status
from nextrep.phrases import unknown
from nextrep.specs import parse_patch, parse_spec
from nextrep.studies import Study


class Experiment:
    """A problem studied with the given study `fields`. Call it with a seed to run it once.

    With `forecasts`, the status's forecast is noted each time the replications have doubled.

    Raises:
        InvalidInputError: The fields do not make a study of this problem.
    """

    def __init__(
        self,
        problem: Problem,
        fields: Mapping[str, Any] | None = None,
        workers: Workers | None = None,
        *,
        forecasts: bool = False,
    ) -> None:
        self.spec = problem.spec(fields or {})
        self._problem, self._workers = problem, workers or Workers()
        self._first_spec = self.spec
        if problem.held_back:
            first = self.spec.document()["designs"][: -problem.held_back]
            self._first_spec = parse_spec(self.spec.document() | {"designs": first})
        self._forecasts = forecasts
        for name in self._workers.slow_high:
            if name not in self.spec.design_index:
                raise invalid("slow_high", unknown("design", name, self.spec.design_index))

    def start(self, seed: int) -> tuple[Study, Streams]:
        """The study of this seed before any result, and the results that it will get."""
        streams = Streams(self._problem.model, seed, common=self.spec.common_random_numbers)
        spec = self._first_spec.model_copy(update={"seed": seed})
        return Study.start(spec, StreamArchive(streams), now=0.0), streams

    def __call__(self, seed: int) -> Outcome:
        study, streams = self.start(seed)
        outcome = self._run(study, streams)
        if change := self._change(study):
            study.amend(parse_patch(change), now=0.0)
            outcome = self._run(study, streams)._replace(first_reps=outcome.reps)
        return outcome

    def _change(self, study: Study) -> dict[str, Any] | None:
        """What the problem's user does on seeing the first answer."""
        if held_back := self._problem.held_back:
            return {"add": self.spec.document()["designs"][-held_back:]}
        if self._problem.retires_leader and study.verdict:
            return {"retire": [study.catalog[study.verdict.groups[0][0]].name]}
        return None

    def _run(self, study: Study, streams: Streams) -> Outcome:
        means = self._problem.model.means[: len(study.catalog)]
        truth = Truth(study.spec, means)
        now, groups = 0.0, None
        turns: list[int] = []
        forecasts: list[tuple[int, int]] = []
        # A change may end the study again at once, with no result told.
        for now in chain([0.0], self._workers.drive(study, streams)):  # noqa: B007
            if study.verdict is None:
                continue
            if study.verdict.groups != groups:
                groups = study.verdict.groups
                if truth.accepts(groups) != len(turns) % 2:
                    turns.append(study.total_reps)
            if self._forecasts:
                _note_forecast(study, forecasts)
        end, method = status(study, ""), self.spec.method
        return Outcome(
            turns=tuple(turns),
            reps=study.total_reps,
            cost=study.total_cost,
            time=now,
            stop_reason=str(study.stop_reason),
            forecasts=tuple((study.total_reps - at) / reps for at, reps in forecasts),
            spent_and_sure=method.stop == "budget" and (end["apcs"] or 0) >= method.confidence,
            covered=truth.is_covered(end),
            margin=judge_margin(end, study.spec, means),
        )


def _note_forecast(study: Study, noted: list[tuple[int, int]]) -> None:
    if study.state == "running" and (not noted or study.total_reps >= 2 * noted[-1][0]):
        noted.append((study.total_reps, status(study, "", designs=False)["forecast"]["reps"]))
