"""Problems of simoptlib, with their default factors, and its solver ASTRO-DF.

Their optima are not known, so an answer's loss is its mean over fresh seeds that all answers share.
"""

import os
from statistics import fmean

import numpy as np

os.environ.setdefault("MRG32K3A_BACKEND", "rust")  # The same random numbers, sooner.

from mrg32k3a.mrg32k3a import MRG32k3a
from simopt.base import Solution
from simopt.directory import problem_directory, solver_directory

from benchmarks.search.problems import Params, Problem, between

# A space needs ends, which most of the problems leave open. Each holds the problem's own start.
# The search's settings were chosen with the last two in view, and without the first three.
RANGES = {
    "SSCONT-1": (0.0, 2000.0),
    "PARAMESTI-1": (0.1, 10.0),
    "IRONORECONT-1": (0.0, 200.0),
    "DYNAMNEWS-1": (0.0, 15.0),
    "SAN-1": (0.01, 10.0),
}
SCORING_SEEDS = range(2**40, 2**40 + 2000)


def problem(name: str) -> Problem:
    """The problem of that name, turned so that smaller is better."""
    model = problem_directory[name]()
    names = [f"x{i}" for i in range(model.dim)]

    def simulate(design: Params, seed: int) -> float:
        states = np.random.default_rng(seed).integers(1, 2**31, (model.model.n_rngs, 6)).tolist()
        streams = [MRG32k3a(tuple(state)) for state in states]
        solution = Solution(tuple(design[name] for name in names), model)
        solution.attach_rngs(streams, copy=False)
        model.simulate(solution)
        return float(-model.minmax[0] * solution.objectives_mean[0])

    def loss(params: Params) -> float:
        return fmean(simulate(params, seed) for seed in SCORING_SEEDS)

    return Problem(simulate, loss, {param: between(*RANGES[name]) for param in names})


def astro_df(name: str, budget: int, run: int) -> Params:
    """ASTRO-DF's last answer, from the problem's own start and on common random numbers."""
    model = problem_directory[name](fixed_factors={"budget": budget})
    solver = solver_directory["ASTRODF"]()
    count = model.model.n_rngs
    streams = [MRG32k3a(s_ss_sss_index=[run + 3, i, 0]) for i in range(count + 3)]
    solver.solution_progenitor_rngs = streams[:count]
    solver.attach_rngs(streams[count:])
    answers, _ = solver.run(model)
    return {f"x{i}": float(value) for i, value in enumerate(answers[-1].x)}
