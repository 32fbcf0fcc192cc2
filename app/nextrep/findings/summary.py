"""A study's answer in words, which every display shows."""

from nextrep.findings.claims import shown_name, tied_designs
from nextrep.findings.figures import WORTH_STATING, at_most, exact_percent, percent, tidy, with_unit
from nextrep.findings.margins import lead, margin_of, unit_of
from nextrep.findings.search import extent, phase
from nextrep.phrases import listed
from nextrep.specs.study import DEFAULT_RAREST_EVENT
from nextrep.studies.study import Study
from nextrep.studies.verdict import Verdict

_ENDINGS = {
    "budget": "The budget ran out",
    "deadline": "The deadline passed",
    "cancelled": "The study was cancelled",
}
_NAMED = 8


def summary(study: Study) -> str:
    """The answer, and how rare a loss it allows for where that falls short."""
    parts = _outcome(study), extent(study), caveat_on_reach(study), _wait(study)
    return " ".join(filter(None, parts))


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
    if phase(study) == "search":
        if reason is not None:
            return f"{_ENDINGS[reason]} after {reps}, before any race, so no confidence is claimed."
        doing = "Paused" if study.state == "paused" else "Searching"
        return f"{doing}, with {reps} counted. A race will follow, to give the confidence."
    if verdict is None:
        if reason is not None:
            return f"{_ENDINGS[reason]} after {reps}, too few for an answer."
        doing = "Paused" if study.state == "paused" else "Running the initial replications"
        return f"{doing}; there is no answer yet."

    asked, sure = exact_percent(spec.confidence), _stated_confidence(verdict, spec.confidence)
    if reason == "confidence":
        within = f" to within {_tolerance(study)}," if spec.has_tolerance else ""
        found = f"Confidence reached after {reps}: {answer(study, verdict)},{within} with {sure}."
        return " ".join(filter(None, (found, lead(study))))
    if reason == "tie":
        tied = listed(list(map(tidy, tied_designs(study))))
        return f"A tie after {reps}: {tied} gave equal results, so no confidence is claimed."

    at = f", at {sure}" if _confidence(verdict) >= WORTH_STATING else ""
    if reason == "budget" and spec.method.stop == "budget":
        state = f"The budget of {reps} was spent, as asked{at}."
    elif reason is not None and study.progress.awaits_reach:
        state = (
            f"{_ENDINGS[reason]} after {reps}, too few to cover a `rarest_event` of "
            f"{spec.method.rarest_event:,}, so the confidence is not reached."
        )
    elif reason is not None:
        state = (
            f"{_ENDINGS[reason]} after {reps}, and the {asked} confidence asked for was not "
            "reached."
        )
    else:
        state = f"{'Paused' if study.state == 'paused' else 'Running'}, with {reps} counted{at}."
    return f"{known_so_far(study, verdict)} {state}"


def known_so_far(study: Study, verdict: Verdict) -> str:
    """What a study that is short of its confidence does know."""
    spec, margin, found = study.spec, margin_of(study), f"So far {answer(study, verdict)}."
    if margin is None:
        return found
    asked, left, total = exact_percent(spec.confidence), len(margin.shortlist), len(margin.rows)
    if not margin.has("behind"):
        places = f"{left:,} of {total:,} designs' places are" if left else "no design's place is"
        return f"{found} At {asked}, {places} still open."

    leads = f"{shown_name(study, verdict.groups[0][0])} leads"
    raced = " raced" if phase(study) else ""
    running = f"{left:,} of {total:,} designs{raced} are still in the running"
    wanted = f" The tolerance is {_tolerance(study)}." if spec.has_tolerance else ""
    if margin.within is None:
        why = "It is too early to say how near the best it is"
        if spec.method.shape.limits:
            why = "It is too early to say that it is feasible and near the best"
        return f"{leads}. {why}, and {running}.{wanted}"
    if left == 1:
        return f"{leads}. At {asked} every other design{raced} is ruled out. {lead(study)}".rstrip()
    within = with_unit(at_most(margin.within), unit_of(study))
    return f"{leads}. At {asked} it is within {within} of the best, and {running}.{wanted}"


def _tolerance(study: Study) -> str:
    """The tolerance where only one output has any; else a word for them all."""
    spec = study.spec
    tolerant = [each for each in spec.criteria if each.tolerance or each.relative]
    if len(tolerant) > 1 or tolerant[0].limit is not None:
        return "each output's own" if study.stop_reason != "confidence" else "the tolerances"
    (only,) = tolerant
    size = with_unit(f"{only.tolerance:,.10g}", spec.measures[only.column].unit)
    size = f"{100 * only.relative:.10g}%" if only.relative else size
    return f"{size} on {only.name}" if len(spec.criteria) > 1 else size


def _confidence(verdict: Verdict) -> float:
    return verdict.apcs if verdict.guaranteed_confidence is None else verdict.guaranteed_confidence


def _stated_confidence(verdict: Verdict, asked: float) -> str:
    """The figure that the stop goes by, in words, with at least the digits of the one `asked`."""
    kind = "approximate" if verdict.guaranteed_confidence is None else "guaranteed"
    figure = percent(_confidence(verdict), asked).removesuffix("%").rstrip("0").rstrip(".")
    return f"{figure}% {kind} confidence"


def answer(study: Study, verdict: Verdict) -> str:
    """The selection, in words."""
    kind = study.spec.goal.kind
    # Only the first few names of a list are shown, and tidying thousands would be slow.
    groups = [
        [shown_name(study, d) if max(at, place) < _NAMED else "more" for at, d in enumerate(group)]
        for place, group in enumerate(verdict.groups)
    ]
    first = listed(groups[0])
    if phase(study):
        raced = f"of the {len(study.planner.in_play):,} designs raced"
        best = "best feasible" if kind == "best_feasible" else "best"
        return f"{first} is the {best} {raced}" if first else f"none {raced} is feasible"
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
