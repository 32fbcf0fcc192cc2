"""The status document."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import numpy as np

from nextrep.selection.estimates import Floats
from nextrep.selection.intervals import Samples, selected_intervals, t_intervals
from nextrep.studies.documents import listed
from nextrep.studies.provenance import Provenance, digest
from nextrep.studies.spec import StudySpec
from nextrep.studies.study import Study
from nextrep.studies.summary import summary
from nextrep.studies.tallies import Standing
from nextrep.studies.troubles import troubles


def status(study: Study, study_id: str, designs: bool = True) -> dict[str, Any]:
    """The study as plain data. It depends on the study's state alone, and never holds a NaN."""
    spec, verdict, progress = study.spec, study.verdict, study.progress
    document = {
        "id": study_id,
        "name": spec.name,
        "state": study.state,
        "stop_reason": study.stop_reason,
        "summary": summary(study),
        "apcs": verdict and verdict.apcs,
        "guaranteed_confidence": verdict and verdict.guaranteed_confidence,
        "reach": verdict and verdict.reach,
        "selection": verdict and [[spec.catalog[d].name for d in g] for g in verdict.groups],
        "total_reps": study.total_reps,
        "pending_reps": study.pending_reps,
        "total_cost": study.total_cost,
        "warnings": [*(verdict.findings.warnings if verdict else ()), *_warnings(study)],
        "error": progress.error,
        "ties": verdict.findings.ties if verdict else [],
        "bottlenecks": verdict.findings.bottlenecks if verdict else [],
        "forecast": _forecast(study),
        "created_at": timestamp(progress.created_at),
        "finished_at": None if progress.finished_at is None else timestamp(progress.finished_at),
        "simulator": progress.simulator and _simulator(progress.simulator),
        "settings": _settings(spec),
    }
    if designs:
        document["designs"] = _designs(study)
    return document


def timestamp(seconds: float) -> str:
    """Seconds since 1970 in ISO 8601."""
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="microseconds")


def _settings(spec: StudySpec) -> dict[str, Any]:
    given = spec.model_dump(mode="json", exclude={"name", "designs", "grid", "prior_results"})
    for output, tolerance in zip(given["outputs"] or (), spec.tolerances, strict=False):
        if output["direction"] is None and tolerance:  # In the first edition, the study's.
            output["tolerance"] = tolerance
        if not output["exact"]:  # A client of an earlier release would refuse the key.
            del output["exact"]
    return given | {
        "goal": spec.goal.model_dump(mode="json", exclude_none=True),
        "stop": spec.method.stop,
        "rarest_event": spec.method.rarest_event,
        "max_reps": spec.reps_budget,
        "design_count": len(spec.catalog),
    }


def _simulator(recorded: Provenance) -> dict[str, Any]:
    return {
        "kind": recorded["kind"],
        "name": recorded["name"],
        "digest": digest(recorded["parts"]),
        "parts": dict(recorded["parts"]),
        "changes": [{**change, "at": timestamp(change["at"])} for change in recorded["changes"]],
    }


def _forecast(study: Study) -> dict[str, Any] | None:
    """The replications and wall-clock seconds until the study ends, for whichever reason."""
    spec, verdict = study.spec, study.verdict
    if verdict is None or study.state == "finished":
        return None
    reps = float(spec.reps_budget - study.total_reps)
    if spec.max_cost is not None and study.total_cost:
        reps = min(reps, (spec.max_cost / study.total_cost - 1) * study.total_reps)
    if spec.method.stop != "budget":
        needed = max(verdict.findings.reps_needed, spec.step_after(study.total_reps))
        if spec.rounds is not None:  # Each round still owed will take what the others took.
            done = study.progress.round
            needed += max(spec.rounds.least - done, 0) * study.total_reps / done
        reps = min(reps, needed)
    left, pace = max(math.ceil(reps), 1), study.progress.seconds_per_rep
    return {"reps": left, "seconds": None if pace is None else left * pace}


def _warnings(study: Study) -> Iterator[str]:
    spec, tallies = study.spec, study.tallies
    if study.progress.error:
        yield study.progress.error
    yield from troubles(study.progress, spec.catalog)
    if spec.rounds is not None:
        tried = np.count_nonzero(tallies.standing != Standing.UNTRIED)
        yield (
            f"`{spec.rule.name}` samples the designs: {tried:,} of {len(spec.catalog):,} have been "
            f"tried, and the confidence covers only the last {spec.designs_in_play:,} sampled, "
            "which include the best found."
        )
    if spec.method.stop == "apcs" and any(spec.tolerances):
        yield "With a tolerance, APCS is optimistic. `stop: guaranteed` is not."
    if retried := _retries_that_matter(study):
        counts = [f"{spec.catalog[d].name} ({tallies.failures[d]:,})" for d in retried]
        yield (
            f"Failed tries of {listed(counts)} were run again, and only successes count. If the "
            "simulator fails on its extreme runs and does not repeat them from the seed, those are "
            "missing from the results, and the answer may be wrong."
        )
    if (
        spec.cost == "measured"
        and study.progress.leases
        and study.verdict
        and not tallies.timed.any()
    ):
        yield "Costs are to be measured, but no worker has reported `seconds` with its results."
    if study.state != "finished" and tallies.jammed.any():
        design = int(tallies.jammed.argmax())
        yield (
            f"Results of {spec.catalog[design].name} are held up behind its replication "
            f"{tallies.counted[design]}. That goes out again when its lease expires."
        )


def _retries_that_matter(study: Study) -> list[int]:
    """The designs whose failed tries could have changed the answer, had they given results.

    A selected design's could have been as bad as any. Another design's matter if they would bring
    it level with a selected one, were each as good as the best result that any design has given.
    """
    tallies, verdict = study.tallies, study.verdict
    if verdict is None or not tallies.failures.any():
        return []
    failed = np.flatnonzero((tallies.failures > 0) & (tallies.counted > 0))
    selected = [design for group in verdict.groups for design in group]
    if not selected or study.spec.goal.kind not in ("best", "top"):
        return [int(design) for design in failed]
    sign, tried = study.planner.signs[0], tallies.counted > 0
    mean = sign * tallies.moments(slice(None))[0][0]
    best_result = min((sign * ends[tried, 0]).min() for ends in (tallies.lowest, tallies.highest))
    lost_share = tallies.failures[failed] / (tallies.failures + tallies.counted)[failed]
    at_best = mean[failed] + lost_share * (best_result - mean[failed])
    could_matter = (at_best <= mean[selected].max()) | np.isin(failed, selected)
    return [int(design) for design in failed[could_matter]]


def _intervals(study: Study, mean: Floats, std: Floats) -> Floats:
    """By output, design and end. A selected design's allows for its having been selected."""
    spec, tallies = study.spec, study.tallies
    intervals = t_intervals(tallies.counted, mean, std, spec.confidence)
    if selected := [d for group in (study.verdict.groups if study.verdict else ()) for d in group]:
        is_noisy = np.array([not output.exact for output in spec.measures])
        samples = Samples(
            reps=tallies.counted[selected],
            mean=mean[:, selected],
            std=std[:, selected],
            lowest=tallies.lowest[selected].T,
            highest=tallies.highest[selected].T,
            binary=is_noisy & ~tallies.graded.any(axis=0),
        )
        tried = int(np.count_nonzero(tallies.counted))
        intervals[:, selected] = selected_intervals(samples, spec.confidence, tried)
    return intervals


def _designs(study: Study) -> list[dict[str, Any]]:
    spec, reps = study.spec, study.tallies.counted
    mean, variance = study.tallies.moments(slice(None))
    std = np.sqrt(variance)
    interval = _intervals(study, mean, std)
    paired = dict(study.verdict.findings.paired_means) if study.verdict else {}
    names = spec.output_names

    def by_output(values: list[Any]) -> Any:
        return values[0] if names is None else dict(zip(names, values, strict=True))

    columns = zip(
        spec.catalog,
        study.planner.costs().tolist(),
        reps.tolist(),
        study.ledger.pending().tolist(),
        study.tallies.failures.tolist(),
        mean.T.tolist(),
        std.T.tolist(),
        interval.swapaxes(0, 1).tolist(),
        strict=True,
    )
    return [
        {
            "name": design.name,
            "params": design.params,
            "cost": cost,
            "reps": count,
            "pending": pending,
            "failures": failures,
            "mean": by_output(means) if count else None,
            "std": by_output(stds) if count > 1 else None,
            "interval": by_output(intervals) if count > 1 else None,
            "paired_mean": by_output(paired[index]) if index in paired else None,
        }
        for index, (design, cost, count, pending, failures, means, stds, intervals) in enumerate(
            columns
        )
    ]
