"""Measures `auto` against sequential halving on budgets of a few replications a design.

python -m benchmarks.small_budgets [--runs 200] [--common] [--workers N]

Both meet the same results on the same seed, so the error of their difference is that of pairs.
It exits with 1 if `auto` is behind by more than sampling error, at 95% over all the rows.
"""

import argparse
import sys
from collections import deque
from statistics import NormalDist

import numpy as np

from nextrep.bench import Mean, Problem, Workers
from nextrep.bench.catalog import CATALOG
from nextrep.bench.halving import Halving, noisy_list
from nextrep.bench.streams import StreamArchive, Streams
from nextrep.bench.truth import Truth
from nextrep.studies import Study

#: Each list, with its budgets in replications a design.
CASES = [(CATALOG["flow-line"], (5, 12, 30)), (noisy_list(1_000), (6,))]
ERRORS_ALLOWED = NormalDist().inv_cdf(1 - 0.05 / sum(len(budgets) for _, budgets in CASES))


class Duel:
    """`auto` and halving on one budget. Each run notes who was right, and the APCS shown."""

    def __init__(self, problem: Problem, each: int, workers: int, *, common: bool) -> None:
        fields = {"stop": "budget", "max_reps": each * len(problem.model.means)}
        self._halving = Halving(problem, fields | {"common_random_numbers": common})
        self._spec, self._workers = self._halving.spec, Workers(workers)
        self._truth = Truth(self._spec, problem.model.means)
        self.runs: list[tuple[bool, bool, float]] = []

    def run(self, seed: int, streams: Streams) -> None:
        study = Study.start(self._spec.model_copy(update={"seed": seed}), StreamArchive(streams), 0)
        deque(self._workers.drive(study, streams), maxlen=0)
        is_right = self._truth.accepts(study.verdict.groups)
        self.runs.append((is_right, self._halving.run_on(streams).correct, study.verdict.apcs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--common", action="store_true", help="use common random numbers")
    parser.add_argument("--workers", type=int, default=1, help="simulated workers, for `auto`")
    arguments = parser.parse_args()

    print("| list | replications a design | `auto` is right | halving | difference | mean APCS |")
    print("|---|---|---|---|---|---|")
    is_behind, common = False, arguments.common
    for problem, budgets in CASES:
        duels = {each: Duel(problem, each, arguments.workers, common=common) for each in budgets}
        for seed in range(arguments.runs):
            streams = Streams(problem.model, seed, common=common)  # Drawn once for all budgets.
            for duel in duels.values():
                duel.run(seed, streams)
        for each, duel in duels.items():
            ours, theirs, apcs = np.array(duel.runs).T
            lead = Mean.of(ours - theirs)
            is_behind |= lead.value < -ERRORS_ALLOWED * lead.error
            print(
                f"| {problem.name} | {each} | {ours.mean():.3f} | {theirs.mean():.3f} "
                f"| {lead.value:+.3f} ± {lead.error:.3f} | {apcs.mean():.2f} |",
                flush=True,
            )
    sys.exit(int(is_behind))


if __name__ == "__main__":
    main()
