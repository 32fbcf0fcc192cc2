"""The status document."""

import math
from itertools import chain
from typing import Any

import numpy as np

from nextrep.findings.claims import bottlenecks, observed, tied_designs
from nextrep.findings.figures import timestamp
from nextrep.findings.margins import differences, margin_of, shortlist
from nextrep.findings.search import phase, phases, search_status
from nextrep.findings.summary import summary
from nextrep.findings.warnings import warnings
from nextrep.selection.estimates import Flags, Floats
from nextrep.selection.intervals import Samples, selected_intervals, t_intervals
from nextrep.specs.study import StudySpec
from nextrep.studies.margin import Margin
from nextrep.studies.oversight.provenance import Provenance, digest
from nextrep.studies.study import Study

#: A status without its designs is saved with every change, so it names no more than this many.
BRIEF_SHORTLIST = 200


def status(study: Study, study_id: str, designs: bool = True) -> dict[str, Any]:
    """The study as plain data. It depends on the study's state alone, and never holds a NaN."""
    spec, verdict, progress = study.spec, study.verdict, study.progress
    catalog, simulator = study.catalog, progress.oversight.simulator
    margin = margin_of(study)
    document: dict[str, Any] = {
        "id": study_id,
        "name": spec.name,
        "state": study.state,
        "stop_reason": study.stop_reason,
        "phase": phase(study),
        "summary": summary(study),
        "apcs": verdict and verdict.apcs,
        "guaranteed_confidence": verdict and verdict.guaranteed_confidence,
        "reach": verdict and verdict.reach,
        "selection": verdict and [[catalog[d].name for d in g] for g in verdict.groups],
        "within": margin and margin.within,
        "shortlist": margin and shortlist(study, margin, None if designs else BRIEF_SHORTLIST),
        "shortlist_count": margin and len(margin.shortlist),
        "total_reps": study.total_reps,
        "pending_reps": study.pending_reps,
        "total_cost": study.total_cost,
        "warnings": list(warnings(study)),
        "error": progress.error,
        "ties": tied_designs(study),
        "bottlenecks": bottlenecks(study),
        "search": search_status(study),
        "forecast": _forecast(study),
        "created_at": timestamp(progress.created_at),
        "finished_at": None if progress.finished_at is None else timestamp(progress.finished_at),
        "simulator": simulator and _simulator(simulator),
        "changes": [{**change, "at": timestamp(change["at"])} for change in progress.changes],
        "settings": _settings(spec) | {"first_design_count": progress.first_designs},
    }
    if designs:
        document["designs"] = _designs(study, margin)
    return document


def _settings(spec: StudySpec) -> dict[str, Any]:
    given = spec.document(("name", "designs", "grid", "found", "retired", "prior_results"))
    for criterion in spec.criteria if spec.outputs else ():
        output = given["outputs"][criterion.column]
        if output["tolerance"] is None and criterion.limit is not None and criterion.tolerance:
            output["tolerance"] = criterion.tolerance  # In the first edition, the study's.
    return given | {
        "description": spec.description,
        "baseline": spec.baseline,
        "unit": spec.unit,
        **{name: given.get(name) for name in ("space", "where", "search_reps")},
        "goal": spec.goal.model_dump(mode="json", exclude_none=True),
        "stop": spec.method.stop,
        "rarest_event": spec.method.rarest_event,
        "max_reps": spec.reps_budget,
        "design_count": len(spec.catalog),
        "retired_count": len(spec.retired_designs),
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
        needed = max(verdict.observations["reps_needed"], spec.step_after(study.total_reps))
        reps = min(reps, needed + study.source.reps_to_come(study.total_reps))
    left, pace = max(math.ceil(reps), 1), study.progress.seconds_per_rep
    return {"reps": left, "seconds": None if pace is None else left * pace}


def _intervals(study: Study, mean: Floats, std: Floats) -> Floats:
    """By output, design and end. A selected design's allows for its having been selected."""
    spec, tallies = study.spec, study.tallies
    intervals = t_intervals(tallies.counted, mean, std, spec.confidence)
    if selected := [d for group in (study.verdict.groups if study.verdict else ()) for d in group]:
        is_noisy = np.array([at not in spec.exact_outputs for at in range(len(mean))])
        samples = Samples(
            reps=tallies.counted[selected],
            mean=mean[:, selected],
            std=std[:, selected],
            lowest=tallies.lowest[selected].T,
            highest=tallies.highest[selected].T,
            binary=is_noisy & ~tallies.non_binary.any(axis=0),
        )
        tried = int(np.count_nonzero(np.delete(tallies.counted, list(spec.explored_designs))))
        intervals[:, selected] = selected_intervals(samples, spec.confidence, tried)
    return intervals


def _paired_means(study: Study, mean: Floats) -> tuple[Floats, Flags]:
    """By output and design, and which designs have any. A recorded output has its plain mean."""
    paired, has_any = mean.copy(), np.zeros(mean.shape[1], bool)
    if found := observed(study).get("paired_means"):
        designs = np.array([design for design, _ in found])
        judged = np.fromiter(chain.from_iterable(means for _, means in found), float)
        columns = np.array([criterion.column for criterion in study.spec.criteria])
        paired[columns, designs[:, None]] = judged.reshape(len(designs), -1)
        has_any[designs] = True
    return paired, has_any


def _by_design(figures: Floats, names: list[str] | None, exists: Flags) -> list[Any]:
    """Figures that are by output and design, as each design gives them: by name, or else bare."""
    if not exists.any():
        return [None] * len(exists)
    if names is None:
        column: list[Any] = figures[0].tolist()
    else:
        column = [dict(zip(names, row, strict=True)) for row in zip(*figures.tolist(), strict=True)]
    for design in np.flatnonzero(~exists).tolist():
        column[design] = None
    return column


def _designs(study: Study, margin: Margin | None) -> list[dict[str, Any]]:
    """Worked out a column at a time, which is far quicker for thousands of designs."""
    spec, reps = study.spec, study.tallies.counted
    names = [output.name for output in spec.outputs] if spec.outputs else None
    mean, variance = study.tallies.moments(slice(None))
    std, (paired, is_paired) = np.sqrt(variance), _paired_means(study, mean)
    means, stds = _by_design(mean, names, reps > 0), _by_design(std, names, reps > 1)
    intervals = _by_design(_intervals(study, mean, std), names, reps > 1)
    paired_means = _by_design(paired, names, is_paired)
    behind, versus_baseline = differences(study, margin)
    costs, pending = study.budget.costs().tolist(), study.ledger.pending().tolist()
    counted, failures = reps.tolist(), study.tallies.failures.tolist()
    phase_of, retired = phases(study), spec.retired_designs
    return [
        {
            "name": design.name,
            "params": design.params,
            "cost": costs[at],
            "retired": at in retired,
            "phase": phase_of[at],
            "reps": counted[at],
            "pending": pending[at],
            "failures": failures[at],
            "mean": means[at],
            "std": stds[at],
            "interval": intervals[at],
            "paired_mean": paired_means[at],
            "behind": behind[at],
            "versus_baseline": versus_baseline[at],
        }
        for at, design in enumerate(study.catalog)
    ]
