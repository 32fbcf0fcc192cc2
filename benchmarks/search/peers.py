"""Optuna on a problem's space, with the same budget of replications."""

from statistics import fmean

import numpy as np
import optuna

from benchmarks.search.problems import Params, Problem

# The sampler, and the replications that are averaged in one trial.
OPTUNA = {
    "TPE, 5": (optuna.samplers.TPESampler, 5),
    "TPE, 20": (optuna.samplers.TPESampler, 20),
    "CMA-ES, 5": (optuna.samplers.CmaEsSampler, 5),
}


def by_optuna(peer: str, problem: Problem, budget: int, run: int) -> Params:
    """The params of Optuna's best trial. One that `where` forbids costs no replications."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler, reps = OPTUNA[peer]
    study = optuna.create_study(sampler=sampler(seed=run))
    sign = -1 if problem.study["direction"] == "max" else 1
    rng = np.random.default_rng(run)
    while budget >= reps:
        trial = study.ask()
        params = {name: _suggest(trial, name, given) for name, given in problem.space.items()}
        if problem.allows(params):
            seeds = rng.integers(2**31, size=reps).tolist()
            study.tell(trial, sign * fmean(problem.simulate(params, seed) for seed in seeds))
            budget -= reps
        else:
            study.tell(trial, np.inf)
    return problem.space | study.best_params


def _suggest(trial: optuna.Trial, name: str, given: dict[str, float] | float) -> float:
    if not isinstance(given, dict):
        return given
    suggest = trial.suggest_int if isinstance(given["low"], int) else trial.suggest_float
    return suggest(name, given["low"], given["high"])
