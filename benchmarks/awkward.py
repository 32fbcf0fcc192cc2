"""Every goal and every stop, on each family of awkward outputs, with and without common numbers.

    python -m benchmarks.awkward [--runs 20] [FAMILY ...]

A cell pools its 14 questions. It gives the share of runs that were sure but wrong, the share in
which the selected designs' intervals held, and the mean replications. Any one question that was
sure but wrong more often than chance allows is named below the table.
"""

import argparse
from collections.abc import Iterator
from typing import Any

from scipy import stats

from nextrep.bench import Experiment, Outcome, Problem, Results, repeat
from nextrep.bench.awkward import FAMILIES
from nextrep.bench.catalog import CATALOG

CONFIDENCE = 0.99
ORDERED_GOALS = (
    {"kind": "best"},
    {"kind": "top", "m": 2},
    {"kind": "best_and_worst", "m": 1, "n": 1},
    {"kind": "ranking"},
    {"kind": "ranked_subsets", "sizes": [2, 2]},
)
STOPS: dict[str, dict[str, Any]] = {
    "guaranteed": {"stop": "guaranteed"},
    "apcs": {"stop": "apcs"},
    "apcs, rarest_event 100": {"stop": "apcs", "rarest_event": 100},
    "budget of 1,000": {"stop": "budget", "max_reps": 1000},
}


def questions(family: str) -> Iterator[tuple[str, Problem, dict[str, Any]]]:
    for common in (False, True):
        shared, suffix = {"common_random_numbers": common}, ", common numbers" * common
        for goal in ORDERED_GOALS:
            yield f"{goal['kind']}{suffix}", CATALOG[family], shared | {"goal": goal}
        for kind in ("pareto", "feasible"):
            yield f"{kind}{suffix}", CATALOG[f"{family}-{kind}"], shared


def measure(family: str, stop: str, runs: int, jobs: int | None, failing: list[str]) -> str:
    """One cell of the table. A question that fails is added to `failing`."""
    outcomes: list[Outcome] = []
    for seed, (label, problem, fields) in enumerate(questions(family)):
        experiment = Experiment(problem, fields | STOPS[stop] | {"confidence": CONFIDENCE})
        results = repeat(experiment, runs, seed=seed, jobs=jobs)
        outcomes += results.outcomes
        wrong = results.confidently_wrong.hits
        if stats.binom.sf(wrong - 1, runs, 1 - CONFIDENCE) < 0.002:
            failing.append(f"{family}, {stop}, {label}: sure but wrong in {wrong} of {runs}")
    pooled = Results(outcomes)
    assert pooled.covered is not None
    wrong_share, covered = pooled.confidently_wrong.value, pooled.covered.value
    return f"{wrong_share:.3f} / {covered:.2f} / {pooled.reps.value:,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=[family[0] for family in FAMILIES])
    parser.add_argument("--runs", type=int, default=20, help="of each question")
    parser.add_argument("--jobs", type=int, help="processes; by default one a core")
    options = parser.parse_args()
    failing: list[str] = []
    print("| outputs |", " | ".join(STOPS), "|")
    print("|---" * (len(STOPS) + 1) + "|")
    for family in options.families:
        cells = [measure(family, stop, options.runs, options.jobs, failing) for stop in STOPS]
        print(f"| `{family}` |", " | ".join(cells), "|", flush=True)
    print("", *failing, sep="\n")


if __name__ == "__main__":
    main()
