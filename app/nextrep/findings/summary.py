"""A study's answer in one sentence, which every display shows."""

from nextrep.findings.claims import tied_designs
from nextrep.findings.figures import floored_percentage
from nextrep.phrases import listed
from nextrep.specs.study import DEFAULT_RAREST_EVENT
from nextrep.studies.study import Study
from nextrep.studies.verdict import Verdict

_ENDINGS = {
    "budget": "The budget ran out",
    "deadline": "The deadline passed",
    "cancelled": "The study was cancelled",
}


def summary(study: Study) -> str:
    """The answer, and how rare a loss it allows for where that falls short."""
    return " ".join(filter(None, (_outcome(study), caveat_on_reach(study), _wait(study))))


def caveat_on_reach(study: Study) -> str | None:
    """What the replications so far cannot have shown, unless that is too rare to dwell on."""
    reach = study.verdict.reach if study.verdict else None
    if reach is None or reach >= max(study.spec.method.rarest_event, DEFAULT_RAREST_EVENT):
        return None
    return f"A loss rarer than about 1 in {max(int(reach), 2):,} may not have shown yet."


def _wait(study: Study) -> str | None:
    if not study.progress.awaits_reach or study.state == "finished":
        return None
    return (
        "Nothing else is in doubt: the study only waits for rare events, down to 1 in "
        f"{study.spec.method.rarest_event:,}. To end it now, set `rarest_event` to 1."
    )


def _outcome(study: Study) -> str:
    """Only a study that stopped for `confidence` is said to have reached it."""
    verdict, spec, reason = study.verdict, study.spec, study.stop_reason
    reps = f"{study.total_reps:,} replications"
    if verdict is None:
        if reason is not None:
            return f"{_ENDINGS[reason]} after {reps}, too few for an answer."
        doing = "Paused" if study.state == "paused" else "Running the initial replications"
        return f"{doing}; there is no answer yet."

    found, sure = answer(study, verdict), stated_confidence(verdict)
    asked = f"{spec.confidence * 100:.15g}%"
    if reason == "confidence":
        within = " to within the tolerance," if spec.has_tolerance else ""
        return f"Confidence reached after {reps}: {found},{within} with {sure}."
    if reason == "tie":
        tied = listed(tied_designs(study))
        return f"A tie after {reps}: {tied} gave equal results, so no confidence is claimed."
    if reason == "budget" and spec.method.stop == "budget":
        return f"The budget of {reps} was spent, as asked: {found}, at {sure}."
    if reason is not None and study.progress.awaits_reach:
        return (
            f"{_ENDINGS[reason]} after {reps}, too few to cover a `rarest_event` of "
            f"{spec.method.rarest_event:,}, so the confidence is not reached: so far {found}."
        )
    if reason is not None:
        return (
            f"{_ENDINGS[reason]} after {reps}, and the {asked} confidence asked for was not "
            f"reached: so far {found}, at {sure}."
        )
    doing = "Paused" if study.state == "paused" else "Running"
    aim = "" if spec.method.stop == "budget" else f" of the {asked} asked for"
    return f"{doing}, with {reps} counted: so far {found}, at {sure}{aim}."


def stated_confidence(verdict: Verdict) -> str:
    """The figure that the stop goes by, in words."""
    guaranteed = verdict.guaranteed_confidence
    kind, value = (
        ("approximate", verdict.apcs) if guaranteed is None else ("guaranteed", guaranteed)
    )
    return f"{floored_percentage(value):g}% {kind} confidence"


def answer(study: Study, verdict: Verdict) -> str:
    """The selection, in words."""
    catalog, kind = study.catalog, study.spec.goal.kind
    groups = [[catalog[design].name for design in group] for group in verdict.groups]
    first = listed(groups[0])
    if kind == "best_feasible":
        return f"{first} is the best feasible design" if first else "no design is feasible"
    if kind == "pareto":
        return f"the Pareto set is {first}"
    if kind == "best_and_worst":
        return f"{_are(groups[0], 'best')}, and {_are(groups[1], 'worst')}"
    if len(groups) == 1:
        return _are(groups[0], "best")
    if kind == "ranking":
        return f"the order, best first, is {listed([group[0] for group in groups])}"
    return f"the subsets, best first, are {listed([f'({listed(g, 5)})' for g in groups], 5)}"


def _are(names: list[str], place: str) -> str:
    if len(names) == 1:
        return f"{names[0]} is the {place} design"
    return f"the {place} {len(names):,} are {listed(names)}"
