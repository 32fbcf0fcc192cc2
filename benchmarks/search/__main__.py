"""Measure the search of a space. Every answer of nextrep's comes from `nextrep.select`."""

import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Annotated, Any

import typer

import nextrep
from benchmarks.search.problems import HARTMANN, KNOWN, LINE, Params, Problem
from benchmarks.search.traps import TRAPS

BUDGET = 2000
KEPT = Path(tempfile.gettempdir()) / "nextrep-search-peers.json"

Runs = Annotated[int, typer.Option(min=1, help="Runs of nextrep, on the seeds from 1 up.")]
PeerRuns = Annotated[int, typer.Option(min=1, help="Runs of each peer.")]
Kept = Annotated[Path, typer.Option(help="The file in which the peers' outcomes are kept.")]
Peers = dict[str, Callable[[int], Params]]

app = typer.Typer(help=__doc__, add_completion=False)


@app.command()
def gaps(runs: Runs = 20, peer_runs: PeerRuns = 20, kept: Kept = KEPT) -> None:
    """The median true gap after 2,000 replications, on three problems with known optima."""
    ratios = []
    for name, problem in KNOWN.items():
        own, *others = _compare(name, problem, _optuna(problem), runs, peer_runs, kept)
        ratios.append(own / min(others))
    shown = ", ".join(f"{ratio:.3f}" for ratio in ratios)
    overall = geometric_mean(ratios) if min(ratios) > 0 else 0
    print(f"Against the best peer: {shown}; geometric mean {overall:.3f}")


@app.command()
def simopt(runs: Runs = 20, peer_runs: PeerRuns = 20, kept: Kept = KEPT) -> None:
    """The median objective after 2,000 replications, on five problems of simoptlib."""
    from benchmarks.search import testbed

    for name in testbed.RANGES:
        problem = testbed.problem(name)
        peers = _optuna(problem) | {"ASTRO-DF": partial(testbed.astro_df, name, BUDGET)}
        _compare(name, problem, peers, runs, peer_runs, kept)


@app.command()
def race(runs: Runs = 20) -> None:
    """Search the line of 128, then race to within 0.1 at 0.95, on common random numbers."""
    fields = {"tolerance": 0.1, "confidence": 0.95, "common_random_numbers": True}
    results = [_select(LINE, seed, **fields) for seed in range(1, runs + 1)]
    right = sum(LINE.loss(result.best) <= 0.1 for result in results)
    confident = sum(result.stop_reason == "confidence" for result in results)
    reps = [result.total_reps for result in results]
    print(f"Within 0.1 of the optimum in {right} of {runs} runs; {confident} ended with confidence")
    print(f"Replications: mean {fmean(reps):,.0f}, from {min(reps):,} to {max(reps):,}")


@app.command()
def traps(runs: Runs = 20) -> None:
    """How often 2,000 replications end in the right region of three misleading spaces."""
    for name, problem in TRAPS.items():
        wrong = sum(problem.loss(_answer(problem, seed)) for seed in range(1, runs + 1))
        print(f"{name}: right in {runs - wrong:.0f} of {runs} runs", flush=True)


@app.command()
def pace() -> None:
    """The CPU time of a whole study of six params, whose simulator takes next to none."""
    for budget in (BUDGET, 4 * BUDGET, 16 * BUDGET):
        start = time.process_time()
        _select(HARTMANN, 1, stop="budget", max_reps=budget)
        print(f"{budget:,} replications: {time.process_time() - start:.1f} s", flush=True)


def _select(problem: Problem, seed: int, **fields: Any) -> nextrep.Result:
    return nextrep.select(
        problem.simulate, space=problem.space, seed=seed, **problem.study, **fields
    )


def _answer(problem: Problem, seed: int) -> Params:
    return _select(problem, seed, stop="budget", max_reps=BUDGET).best


def _optuna(problem: Problem) -> Peers:
    from benchmarks.search.peers import OPTUNA, by_optuna

    return {peer: partial(by_optuna, peer, problem, BUDGET) for peer in OPTUNA}


def _compare(
    name: str, problem: Problem, peers: Peers, runs: int, peer_runs: int, kept: Path
) -> list[float]:
    """Print and return the median loss of nextrep, and then of each peer."""
    medians = {"nextrep": median(problem.loss(_answer(problem, s)) for s in range(1, runs + 1))}
    for peer, solve in peers.items():
        medians[peer] = median(peer_losses(f"{name}: {peer}", problem, solve, peer_runs, kept))
    print(name, *(f"{who}: {loss:.5g}" for who, loss in medians.items()), sep=" | ", flush=True)
    return list(medians.values())


def peer_losses(
    key: str, problem: Problem, solve: Callable[[int], Params], runs: int, kept: Path
) -> list[float]:
    """A peer's losses, running only those that the file `kept` does not hold yet."""
    outcomes = json.loads(kept.read_text(encoding="utf-8")) if kept.exists() else {}
    losses = outcomes.setdefault(key, [])
    while len(losses) < runs:
        losses.append(problem.loss(solve(len(losses) + 1)))
        kept.write_text(json.dumps(outcomes), encoding="utf-8")
    return losses[:runs]


if __name__ == "__main__":
    app()
