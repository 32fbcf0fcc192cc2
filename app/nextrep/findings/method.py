"""How a study reached its answer and what that rests on, for a reader who must defend it."""

from collections.abc import Iterator

from nextrep.findings.figures import OPTIMISM, duration, target
from nextrep.findings.standings import Output, Standings
from nextrep.phrases import listed

_QUESTIONS = {
    "best": "Which of the {count:,} designs is best?",
    "top": "Which {m} of the {count:,} designs are best?",
    "best_and_worst": "Which {m} of the {count:,} designs are best, and which {n} worst?",
    "ranking": "In what order do the {count:,} designs stand?",
    "ranked_subsets": "How do the {count:,} designs fall into tiers of {sizes}?",
    "pareto": "Which of the {count:,} designs does no other beat on every output?",
    "best_feasible": "Which of the {count:,} designs is best, of those that meet every limit?",
}

_STOPS = {
    "apcs": "When the approximate probability of correct selection (APCS) reaches {target}. APCS "
    "is one minus the sum of the doubts of the claims that the answer rests on.",
    "guaranteed": "When an anytime-valid confidence sequence shows, at {target} confidence, "
    "every claim that the answer rests on.",
    "budget": "When the budget is spent, whatever the confidence.",
}

_APPROXIMATE = (
    "APCS takes each mean to be close to normally distributed. It is an approximation, not a "
    "guarantee: it is looked at after every step, and can overstate when designs are nearly tied."
)
_GUARANTEED = (
    "The guarantee is exact for normally distributed differences and for outputs of 0 or 1, and "
    "approximate otherwise."
)


def question(standings: Standings) -> str:
    settings = standings.settings
    wording = _QUESTIONS.get(standings.goal, "The goal `{kind}`, among {count:,} designs.")
    sizes = listed([f"{size:,}" for size in settings["goal"].get("sizes", ())])
    return wording.format_map(
        settings["goal"] | {"count": settings["design_count"], "sizes": sizes}
    )


def method(standings: Standings) -> Iterator[tuple[str, str]]:
    """The settings in words, as (heading, text)."""
    settings = standings.settings
    for output in standings.outputs:
        yield "Output", _output(output, settings["tolerance"])
    yield "Stop", _STOPS[settings["stop"]].format(target=target(standings.status))
    yield "Rule", _rule(standings)
    yield "Budget", _budget(standings)
    yield (
        "Random numbers",
        "Common: every design gets the same seeds, and designs are compared in pairs."
        if standings.paired
        else "Independent: no two replications share a seed.",
    )
    yield "Seed", str(settings["seed"])


def assumptions(standings: Standings) -> Iterator[str]:
    settings = standings.settings
    yield (
        "The replications of a design are independent draws from one distribution, and the "
        "simulator did not change during the study."
    )
    yield _GUARANTEED if settings["stop"] == "guaranteed" else _APPROXIMATE
    if reach := standings.status.get("reach"):
        yield f"A loss rarer than about 1 in {max(int(reach), 2):,} may not have shown."
    if not settings["variance_guard"]:
        yield "The variance guard is off, so skewed or 0/1 outputs can end the study too soon."
    yield OPTIMISM
    yield (
        f"A selected design's {target(standings.status)} interval allows for the selection and for "
        "the study having chosen when to stop, and need not be centred on the mean. Any other is a "
        "t interval for one design alone."
    )
    yield "The confidence is about the simulator. It does not say how well that matches reality."


def _output(output: Output, study_tolerance: float) -> str:
    default = study_tolerance if output.limit is None else 0
    tolerance = default if output.tolerance is None else output.tolerance
    name = f"{output.name}: {output.aim}" if output.name else output.aim.capitalize()
    exact = " It is exact: the same in every replication of a design." if output.exact else ""
    slack = f" A difference under {tolerance:.10g} does not matter." if tolerance else ""
    return f"{name}.{exact}{slack}"


def _rule(standings: Standings) -> str:
    from nextrep.selection.rules import RULES  # Here, since it brings numpy with it.

    name, options = (standings.settings["rule"][key] for key in ("name", "options"))
    text = name + "".join(f", {option} {value:g}" for option, value in options.items())
    # A newer server may know rules that this copy does not.
    return f"{text} ({RULES[name].reference})." if name in RULES else text


def _budget(standings: Standings) -> str:
    settings = standings.settings
    limits = [f"{settings['max_reps']:,} replications"]
    if settings["max_cost"]:
        limits.append(f"a cost of {settings['max_cost']:,.6g}")
    if settings["deadline_seconds"]:
        limits.append(duration(settings["deadline_seconds"]))
    return f"{settings['initial_reps']:,} replications a design, then up to {' or '.join(limits)}."
