"""How a study reached its answer and what that rests on, for a reader who must defend it."""

import shlex
from collections.abc import Iterator

from nextrep.findings.figures import OPTIMISM, Status, duration, plural, target, tried_of
from nextrep.findings.outputs import Output
from nextrep.findings.standings import Standings, param_text
from nextrep.phrases import listed

_DIGEST_SHOWN = 12
_IN_MEMORY = "in memory"

_QUESTIONS = {
    "best": "Which {best} best?",
    "top": "Which {best} best?",
    "best_and_worst": "Which {best} best, and which {worst} worst?",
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
    "guarantee: it is looked at after every step, and can overstate when designs are nearly tied. "
    "So can the margins and the shortlist."
)
_GUARANTEED = (
    "The guarantee is exact for normally distributed differences and for outputs of 0 or 1, and "
    "approximate otherwise."
)


def question(standings: Standings) -> str:
    settings = standings.settings
    wording = _QUESTIONS.get(standings.goal, "The goal `{kind}`, among {count:,} designs.")
    sizes = listed([f"{size:,}" for size in settings["goal"].get("sizes", ())])
    count = settings["design_count"] - settings.get("retired_count", 0)
    among = f"of the {count:,} designs"
    m, n = settings["goal"].get("m", 1), settings["goal"].get("n", 1)
    best = f"{among} is" if m == 1 else f"{m:,} {among} are"
    worst = "is" if n == 1 else f"{n:,} are"
    text = wording.format(kind=standings.goal, count=count, sizes=sizes, best=best, worst=worst)
    if standings.search:
        text = text.replace(among, "design of the space")
    if len(standings.objectives) == 1 and (tolerance := standings.objectives[0].tolerance_text):
        return f"{text.removesuffix('?')}, to within {tolerance}?"
    return text


def aims(standings: Standings) -> str:
    """What makes a design good, in a line."""
    judged = [*standings.objectives, *standings.limits]
    text = "; ".join(f"{o.name}: {o.aim}" if o.name else o.aim.capitalize() for o in judged)
    return f"{text}."


def method(standings: Standings) -> Iterator[tuple[str, str]]:
    """The settings in words, as (heading, text)."""
    settings = standings.settings
    for output in standings.outputs:
        yield "Output", _output(output)
    if standings.search:
        yield "Space", _space(standings.search, settings["where"] or [])
    if standings.baseline:
        yield "Baseline", standings.shown(standings.baseline)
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


def origins(standings: Standings) -> Iterator[tuple[str, str]]:
    """What produced the results, as (heading, text)."""
    status, simulator = standings.status, standings.status.get("simulator")
    if simulator is None:
        yield "Simulator", "Not recorded: no worker has described it."
    else:
        changes = [f"after {plural(c['total_reps'], 'replication')}" for c in simulator["changes"]]
        later = f" It was recorded or replaced {listed(changes, 4)}." if changes else ""
        digest = simulator["digest"][:_DIGEST_SHOWN]
        yield "Simulator", f"The {simulator['kind']} {simulator['name']}, digest {digest}.{later}"
    seeds = "common random numbers" if standings.paired else "independent seeds"
    tried = sum(design["reps"] > 0 for design in standings.designs)
    yield (
        "Results",
        f"{plural(status['total_reps'], 'replication')} of {plural(tried, 'design')}, on {seeds}, "
        f"from the study's seed {standings.settings['seed']}.",
    )


def rerun(standings: Standings) -> tuple[str, list[str]]:
    """How to run the study again: a sentence, and the commands that it leads to."""
    status, simulator = standings.status, standings.status.get("simulator")
    outcome = "With one worker and the same simulator, the same seed gives the same answer."
    if status.get("changes"):
        outcome = "That runs the study as it stands after its changes, so the figures may differ."
    if status["id"] == _IN_MEMORY:
        seed = standings.settings["seed"]
        return f"Repeat the call of nextrep.select with seed={seed}. {outcome}", []
    is_function = simulator is not None and simulator["kind"] == "function"
    words = "--function MODULE:FUNCTION" if is_function else "-- COMMAND"
    return f"Put the simulator in place of the capitals. {outcome}", [
        f"nextrep export {shlex.quote(status['id'])} --spec -o study.json",
        f"nextrep run study.json --database again.db {words}",
    ]


def assumptions(standings: Standings) -> Iterator[str]:
    settings = standings.settings
    yield (
        "The replications of a design are independent draws from one distribution, and the "
        "simulator did not change during the study."
    )
    if standings.search:
        yield (
            "The confidence covers the designs raced, on fresh seeds, and not the whole space: the "
            "search may have missed a better region."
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


def _space(search: Status, where: list[str]) -> str:
    ranges = [
        f"{param['name']} from {param['low']:g} to {param['high']:g}"
        if "low" in param
        else f"{param['name']} among {listed(list(map(param_text, param['values'])))}"
        for param in search["params"]
    ]
    conditions = f", where {' and '.join(where)}" if where else ""
    return f"{'; '.join(ranges)}{conditions}. The search tried {tried_of(search)}."


def _output(output: Output) -> str:
    text = f"{output.name}: {output.aim}." if output.name else f"{output.aim.capitalize()}."
    if output.of:
        text += f" It is computed from {output.of}."
    if output.exact:
        text += " It is exact: the same in every replication of a design."
    if output.tolerance:
        text += f" A difference under {output.tolerance_text} does not matter."
    return text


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
