"""The claims that hold a study up, in words."""

from typing import TypedDict

from nextrep.findings.figures import tidy
from nextrep.studies import Study
from nextrep.studies.observations import DoubtfulClaim, Observations


class Bottleneck(TypedDict):
    """A claim that must hold for the selection to be right, and the chance that it does not."""

    designs: list[str]
    output: str | None
    doubt: float
    claim: str


def observed(study: Study) -> Observations:
    """What the study's last test saw; nothing before the first."""
    return study.verdict.observations if study.verdict else Observations()


def shown_name(study: Study, design: int) -> str:
    """A design's name for a sentence: tidied, unless that would make it another's."""
    name = study.catalog[design].name
    return name if (tidied := tidy(name)) in study.source.design_index else tidied


def bottlenecks(study: Study) -> list[Bottleneck]:
    """The most doubtful claims, the worst first."""
    seen = observed(study)
    if "worded" in seen:
        return list(seen["worded"]["bottlenecks"])
    return [_in_words(study, claim) for claim in seen.get("bottlenecks", ())]


def tied_designs(study: Study) -> list[str]:
    """The names of the designs that no replication will part."""
    seen = observed(study)
    if "worded" in seen:
        return list(seen["worded"]["ties"])
    return [study.catalog[d].name for d in seen["tie"]["designs"]] if "tie" in seen else []


def _in_words(study: Study, claim: DoubtfulClaim) -> Bottleneck:
    spec = study.spec
    output = spec.criteria[claim["output"]]
    sides = claim["better"], claim["worse"]
    designs = [design for design in sides if design is not None]
    names = [shown_name(study, design) for design in designs]
    if output.limit is not None:
        text = f"{names[0]} {'meets' if claim['worse'] is None else 'misses'} its limit"
    elif len(names) == 1:
        text = f"{names[0]} lies on its side of the cut"
    elif claim["is_about_a_cut"]:
        text = f"{names[0]} and {names[1]} lie as placed about the cut"
    elif output.tolerance or output.relative:
        slack = f"{100 * output.relative:g}%" if output.relative else f"{output.tolerance:g}"
        text = f"{names[0]} is at most {slack} worse than {names[1]}"
    else:
        text = f"{names[0]} beats {names[1]}"
    is_named = spec.outputs is not None
    return Bottleneck(
        designs=[study.catalog[design].name for design in designs],
        output=output.name if is_named else None,
        doubt=claim["doubt"],
        claim=f"{text} on {output.name}" if is_named else text,
    )
