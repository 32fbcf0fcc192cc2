"""nextrep beside its peers on one problem, with the same budget of replications."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.search.problems import Params, Problem

Peer = Callable[[int], Params]


@dataclass(frozen=True)
class Contest:
    """The peers' losses do not depend on nextrep, so they are kept in the file `kept`."""

    budget: int
    runs: int
    peer_runs: int
    kept: Path

    def hold(self, name: str, problem: Problem, more_peers: dict[str, Peer]) -> list[float]:
        """Print and return the median loss of nextrep, of Optuna's samplers and of other peers."""
        answers = (problem.answer(seed, self.budget) for seed in range(1, self.runs + 1))
        medians = {"nextrep": median(map(problem.loss, answers))}
        peers = self._optuna(problem) | more_peers if self.peer_runs else {}
        for peer, solve in peers.items():
            medians[peer] = median(self._losses(f"{name}, {self.budget}: {peer}", problem, solve))
        print(name, *(f"{who}: {loss:.5g}" for who, loss in medians.items()), sep=" | ", flush=True)
        return list(medians.values())

    def _optuna(self, problem: Problem) -> dict[str, Peer]:
        from benchmarks.search.peers import OPTUNA, by_optuna

        return {peer: partial(by_optuna, peer, problem, self.budget) for peer in OPTUNA}

    def _losses(self, key: str, problem: Problem, solve: Peer) -> list[float]:
        """A peer's losses, running only those that are not kept yet."""
        outcomes = json.loads(self.kept.read_text(encoding="utf-8")) if self.kept.exists() else {}
        losses = outcomes.setdefault(key, [])
        while len(losses) < self.peer_runs:
            losses.append(problem.loss(solve(len(losses) + 1)))
            self.kept.write_text(json.dumps(outcomes), encoding="utf-8")
        return losses[: self.peer_runs]
