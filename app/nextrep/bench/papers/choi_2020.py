"""Choi and Kim 2020: standard errors in place of standard deviations.

The paper's tables of problems and budgets are not legible in our copy, so its eight pairs of rules
run on our own problem for each goal, where σ is several times the closest gap.
"""

from collections.abc import Iterator

import numpy as np

from nextrep.bench import Normal, Problem
from nextrep.bench.papers.goals import CASES
from nextrep.bench.papers.pairing import lead
from nextrep.bench.papers.table import Table, with_error
from nextrep.bench.papers.trials import Trials, on_budget
from nextrep.selection.rules import RULES

FIVE = Problem(
    "five",
    "5 normal designs, means 0.5 … 2.5, σ 10",
    Normal(np.arange(1, 6) / 2, 10),
    tolerance=0.25,
)
PROBLEMS = (FIVE,)


def compare(trials: Trials) -> Iterator[Table]:
    """The five designs, and each of eight rules beside its -i variant."""
    table = Table(
        "Choi 2020: P(CS) on the five designs at a budget of 2,000",
        ("rule", "paper", "ours", "runs"),
    )
    for rule, published in (("ocba", "0.7661"), ("ocba-i", "0.8077")):
        results = trials.run(FIVE, on_budget(rule, 2_000, step=10), runs=2_000)
        table.add(rule, published, results.correct, results.correct.runs)
        table.chart(FIVE.name, rule, results)
    yield table

    table = Table(
        "Choi 2020: P(CS) of each rule and its -i variant under large noise",
        ("rule", "problem", "budget", "original", "-i", "gain", "runs"),
    )
    for rule in (name for name in RULES if f"{name}-i" in RULES):
        case = CASES[RULES[rule].goals[0]]
        original, variant = (case.on_budget(trials, name) for name in (rule, f"{rule}-i"))
        gain = with_error(lead(variant, original), "+.3f")
        shares = original.correct, variant.correct
        table.add(rule, case.problem.name, case.budget, *shares, gain, variant.correct.runs)
        table.chart(case.problem.name, rule, original)
        table.chart(case.problem.name, f"{rule}-i", variant)
    yield table
