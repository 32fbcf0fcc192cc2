"""A study's margins: as the status gives them, and the winner's lead in words."""

import math
from typing import Any, TypeAlias

import numpy as np

from nextrep.findings.claims import shown_name
from nextrep.findings.figures import difference_parts, share_of, with_unit
from nextrep.selection.estimates import Floats
from nextrep.specs.outputs import Criterion
from nextrep.studies import Study
from nextrep.studies.margin import Margin, baseline_of

#: By design: `{estimate, low, high}`, or None where it does not apply.
Differences: TypeAlias = list[dict[str, Any] | None]


def margin_of(study: Study) -> Margin | None:
    return study.verdict.margin if study.verdict else None


def shortlist(study: Study, margin: Margin, most: int | None) -> list[str]:
    catalog = study.catalog
    return [catalog[design].name for design in margin.shortlist[:most].tolist()]


def differences(study: Study, margin: Margin | None) -> tuple[Differences, Differences]:
    """Each design's `behind`, and its `versus_baseline`."""
    return _by_design(study, margin, "behind"), _by_design(study, margin, "versus_baseline")


def _by_design(study: Study, margin: Margin | None, name: str) -> Differences:
    found: Differences = [None] * len(study.catalog)
    if margin is None or not margin.has(name):
        return found
    figures = np.full((len(found), 3), np.nan)
    figures[margin.rows["design"]] = margin.rows[name]
    found = [
        {"estimate": estimate, "low": low, "high": high}
        for estimate, low, high in zip(*figures.T.tolist(), strict=True)
    ]
    for design in np.flatnonzero(~np.isfinite(figures).all(axis=1)).tolist():
        found[design] = _with_nulls(*figures[design].tolist())
    return found


def _with_nulls(estimate: float, low: float, high: float) -> dict[str, Any] | None:
    if math.isnan(estimate):
        return None
    ends = {"low": low, "high": high}
    return {"estimate": estimate} | {k: None if math.isinf(x) else x for k, x in ends.items()}


def _objective(study: Study) -> Criterion:
    return next(criterion for criterion in study.spec.criteria if criterion.limit is None)


def unit_of(study: Study) -> str | None:
    """That of the margins."""
    return study.spec.measures[_objective(study).column].unit


def lead(study: Study) -> str:
    """By how much the selected design beats the runner-up and the baseline; empty if none does."""
    margin = margin_of(study)
    if margin is None or not margin.has("behind"):
        return ""
    (winner, second), baseline = margin.rows[:2], baseline_of(study.spec)
    sentences = []
    if second["behind"][0] >= 0 and second["design"] != baseline:
        sentences.append(_gap(study, margin, "the runner-up", second["design"], second["behind"]))
    if baseline == winner["design"]:
        sentences.append("It is the baseline.")
    elif baseline is not None and margin.has("versus_baseline"):
        estimate, low, high = -_objective(study).sign * winner["versus_baseline"]
        ahead = np.array([estimate, min(low, high), max(low, high)])
        title = "the runner-up and baseline" if second["design"] == baseline else "the baseline"
        sentences.append(_gap(study, margin, title, baseline, ahead))
    return " ".join(sentences)


def _gap(study: Study, margin: Margin, title: str, other: int, ahead: Floats) -> str:
    """A sentence on the winner's being `ahead` of the `other` design: an estimate and two ends."""
    estimate, low, high = ahead.tolist()
    other_mean = margin.leader_mean + _objective(study).sign * estimate
    verb = "beats" if low >= 0 and estimate > 0 else "is ahead of"
    if estimate < 0:
        verb, estimate, low, high = "trails", -estimate, -high, -low
    elif estimate == 0:
        return f"It is level with {title}, {shown_name(study, other)}."
    size, ends = difference_parts(estimate, *(None if math.isinf(x) else x for x in (low, high)))
    # A percentage means nothing across zero.
    share = share_of(estimate, other_mean) if other_mean * margin.leader_mean > 0 else None
    size = with_unit(size, unit_of(study)) + (f" ({ends})" if ends else "")
    size += f", or {share}" if share else ""
    return f"It {verb} {title}, {shown_name(study, other)}, by {size}."
