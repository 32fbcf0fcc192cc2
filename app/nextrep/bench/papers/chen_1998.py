"""Chen, Yuan, Chen, Yücesan and Dai 1998, Tables 1 to 6: replications that differ in cost.

The paper heads its totals "replications", and we read them as costs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from operator import attrgetter
from typing import Any

from nextrep.bench import Experiment, Outcome, Problem, Workers
from nextrep.bench.papers.pairing import ratio
from nextrep.bench.papers.table import Table, with_error
from nextrep.bench.papers.trials import Trials
from nextrep.bench.problems import GG1

#: Each example's costs, and the paper's total for APCS 0.95 with m = 2: aware of them, and blind.
_EXAMPLES = (
    ((4, 3, 2, 1, 1, 1, 1, 1, 1, 1), 1435.8, 1667.9),
    ((3, 3, 2, 1, 3, 2, 1, 1, 1, 1), 1830.52, 1973.82),
    ((1, 1, 2, 1, 1, 2, 1, 3, 2, 4), 991.34, 1130.06),
)
PROBLEMS = tuple(
    replace(
        GG1,
        name=f"gg1-costs-{number}",
        about=f"gg1 with costs {', '.join(map(str, costs))}",
        costs=costs,
    )
    for number, (costs, _, _) in enumerate(_EXAMPLES, start=1)
)
_FIELDS = {"confidence": 0.95, "step_reps": 12, "variance_guard": False}
_RUNS = 1_000


class Blind:
    """A study that takes all replications to cost the same, and then pays their real costs."""

    def __init__(self, problem: Problem, fields: Mapping[str, Any]) -> None:
        self._experiment = Experiment(replace(problem, costs=None), fields)
        self._costs = [design.cost for design in problem.spec(fields).catalog]
        self._best = int(problem.model.means.argmin())

    def __call__(self, seed: int) -> Outcome:
        study, streams = self._experiment.start(seed)
        for _ in Workers().drive(study, streams):
            pass
        correct = study.verdict is not None and study.verdict.groups == [[self._best]]
        turns = (study.total_reps,) if correct else ()
        cost = float(study.tallies.counted @ self._costs)
        return Outcome(turns, study.total_reps, cost, cost, str(study.stop_reason))


def compare(trials: Trials) -> Iterator[Table]:
    """The cost of a confident answer, aware of unequal costs and blind to them."""
    table = Table(
        f"Chen 1998: the cost of APCS 0.95, aware of costs and blind ({trials.runs(_RUNS)} runs)",
        ("problem", "rule", "aware", "blind", "aware over blind", "P(CS) aware / blind"),
    )
    for problem, (_, *published) in zip(PROBLEMS, _EXAMPLES, strict=True):
        saving = f"{published[0] / published[1]:.2f}"
        table.add(problem.name, "paper", *map(round, published), saving, None)
        for rule in ("cost-greedy", "auto"):
            fields = _FIELDS | {"rule": rule}
            aware = trials.run(problem, fields, _RUNS)
            blind = trials.run(problem, fields, _RUNS, Blind)
            saving = with_error(ratio(aware, blind, attrgetter("cost")), ".2f")
            shares = f"{aware.correct.value:.3f} / {blind.correct.value:.3f}"
            table.add(problem.name, rule, aware.cost, blind.cost, saving, shares)
    yield table
