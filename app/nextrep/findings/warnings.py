"""Whatever may make a study's answer wrong, or its end far off."""

from collections.abc import Iterable, Iterator

import numpy as np

from nextrep.findings.claims import observed, shown_name
from nextrep.findings.figures import at_most
from nextrep.findings.margins import margin_of
from nextrep.findings.search import search_warnings
from nextrep.findings.troubles import troubles
from nextrep.phrases import listed
from nextrep.studies import Study
from nextrep.studies.observations import Observations

# Below this correlation, pairing saves less than it costs by tying the designs' counts together.
_USEFUL_CORRELATION = 0.25


def warnings(study: Study) -> Iterator[str]:
    """First what the last test saw in the results, then what is wrong with the study's running."""
    seen, progress = observed(study), study.progress
    if "worded" in seen:
        yield from seen["worded"]["warnings"]
    yield from _on_ties(study, seen)
    yield from _on_unvarying_outputs(study, seen)
    yield from _on_results(study, seen)
    if progress.error:
        yield progress.error
    yield from troubles(progress.oversight, progress.error, study.catalog)
    yield from _on_settings(study)
    yield from search_warnings(study)
    yield from _on_missing_results(study)


def _names(study: Study, designs: Iterable[int]) -> str:
    return listed([shown_name(study, design) for design in designs])


def _on_ties(study: Study, seen: Observations) -> Iterator[str]:
    spec = study.spec
    if tie := seen.get("tie"):
        yield (
            f"{_names(study, tie['designs'])} tie: they agreed in all of at least "
            f"{tie['reps']:,.0f} replications each."
        )
    if near := seen.get("near_tie"):
        output, margin = spec.criteria[near["output"]], margin_of(study)
        within = margin.within if margin and output.limit is None else None
        tolerance = at_most(within or near["tolerance"]).replace(",", "")
        whose = "that output's own " if len(spec.criteria) > 1 else ""
        yield (
            f"{_names(study, near['designs'])}: nearly tied"
            f"{' with the limit' if output.limit is not None else ''}"
            f"{f' on {output.name}' if spec.outputs else ''} after {near['reps']:,.0f} "
            "replications; a true tie would use up the budget. If a difference of "
            f"{tolerance} does not matter, set {whose}`tolerance` to it."
        )


def _on_unvarying_outputs(study: Study, seen: Observations) -> Iterator[str]:
    outputs, unvarying = study.spec.criteria, seen.get("unvarying", [])
    if not unvarying:
        return
    if too_small := [outputs[each["output"]].name for each in unvarying if each["underflows"]]:
        what = listed(too_small) if study.spec.outputs else "the output"
        yield (
            f"The results of {what} differ by under 1e-160, which is too little to judge, so the "
            "study will not reach its confidence. Report their logarithm, or scale them up."
        )
    elif len(unvarying) < sum(not output.exact for output in outputs):
        # One that is the same in all designs, or 0 or 1, may well be waiting for a rare event.
        for each in (x for x in unvarying if x["parts_designs"] and not x["is_binary"]):
            yield (
                f"{outputs[each['output']].name} has never varied within a design. If it cannot, "
                "as a price cannot, mark it `exact = true` to save the replications that wait for "
                "it to."
            )
    elif all(each["is_binary"] and not each["parts_designs"] for each in unvarying):
        yield (
            "Every result so far is the same. The event may be too rare to have happened yet, or "
            "the simulator ignores its seed."
        )
    else:
        yield (
            "Every design has repeated one value in all its replications. The likely cause is a "
            "simulator that ignores its seed."
        )


def _on_results(study: Study, seen: Observations) -> Iterator[str]:
    spec = study.spec
    if (correlation := seen.get("correlation", 1.0)) < _USEFUL_CORRELATION:
        yield (
            "Common random numbers are not paying: results on the same seed show little "
            f"correlation ({correlation:.2f}). The simulator may ignore its seed, or use its "
            "random numbers differently in each design. Mend that, or turn "
            "`common_random_numbers` off."
        )
    if trending := seen.get("trending"):
        yield (
            f"The results of {_names(study, trending)} show a clear trend over the replications, "
            "so the confidence may not hold. A machine may be warming up or slowing down, or the "
            "simulator may keep state between runs."
        )
    for index in seen.get("near_zero", ()):
        what = f"mean of {spec.criteria[index].name}" if spec.outputs else "mean"
        yield (
            f"The leader's {what} may be near zero, and a percentage of that is next to no "
            "tolerance at all, so the study may not end. Give the `tolerance` in the output's own "
            "units."
        )
    for index in seen.get("swamped", ()):
        if (
            output := spec.measures[spec.criteria[index].column]
        ).tolerance is None and spec.tolerances[index]:
            yield (
                f"The study's tolerance of {spec.tolerances[index]:g} exceeds the whole range of "
                f"{output.name}, which therefore decides nothing. Give that output a `tolerance` "
                "of its own."
            )


def _on_settings(study: Study) -> Iterator[str]:
    spec = study.spec
    if coverage := study.source.coverage():
        yield (
            f"`{spec.rule.name}` samples the designs: {coverage.tried:,} of {coverage.possible:,} "
            f"have been tried, and the confidence covers only the last {coverage.compared:,} "
            "sampled, which include the best found."
        )
    if spec.method.stop == "apcs" and spec.has_tolerance:
        yield "With a tolerance, APCS is optimistic. `stop: guaranteed` is not."
    has_run = study.progress.leasing.leases and study.verdict
    if spec.cost == "measured" and has_run and not study.tallies.timed.any():
        yield "Costs are to be measured, but no worker has reported `seconds` with its results."


def _on_missing_results(study: Study) -> Iterator[str]:
    catalog, tallies = study.catalog, study.tallies
    if keys := study.progress.unnamed_keys:
        yield (
            f"Results also hold {listed(keys, len(keys))}, which the study's `outputs` do not "
            "name, so that is left out."
        )
    if retried := _retries_that_matter(study):
        counts = [f"{catalog[design].name} ({tallies.failures[design]:,})" for design in retried]
        yield (
            f"Failed tries of {listed(counts)} were run again, and only successes count. If the "
            "simulator fails on its extreme runs and does not repeat them from the seed, those are "
            "missing from the results, and the answer may be wrong."
        )
    blocked = set(np.flatnonzero(tallies.blocked).tolist()) - study.spec.retired_designs
    if study.state != "finished" and blocked:
        design = min(blocked)
        yield (
            f"Results of {catalog[design].name} are held up behind its replication "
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
    failed = np.setdiff1d(failed, [*study.spec.retired_designs, *study.spec.explored_designs])
    selected = [design for group in verdict.groups for design in group]
    if not selected or study.spec.goal.kind not in ("best", "top"):
        return [int(design) for design in failed]
    (objective,), tried = study.spec.criteria, tallies.counted > 0
    sign, column = objective.sign, objective.column
    mean = sign * tallies.moments(slice(None))[0][column]
    best_result = min(
        (sign * ends[tried, column]).min() for ends in (tallies.lowest, tallies.highest)
    )
    lost_share = tallies.failures[failed] / (tallies.failures + tallies.counted)[failed]
    at_best = mean[failed] + lost_share * (best_result - mean[failed])
    could_matter = (at_best <= mean[selected].max()) | np.isin(failed, selected)
    return [int(design) for design in failed[could_matter]]
