"""Spaces that mislead a search. An answer's loss is 0 in the right region, and 1 elsewhere."""

import numpy as np

from benchmarks.search.problems import Params, Problem, between, with_noise

# By kind of machine: its price, and its rate of work. Slow ones are the cheapest, but within the
# limit the best designs cost 51, 48 and 65.
MACHINES = {"slow": (1.0, 1.0), "medium": (2.0, 2.2), "fast": (5.0, 4.0)}
ARRIVALS = np.array([8.0, 14.0, 20.0])
SHOPS = ("a", "b", "c")
LONGEST_WAIT = 1.0


def shops(design: Params) -> tuple[float, float]:
    """The mean cost of three shops' machines, and the mean of the waits that a job meets there."""
    price, rate = MACHINES[design["kind"]]
    machines = np.array([design[shop] for shop in SHOPS])
    spare = rate * machines - ARRIVALS
    return price * machines.sum(), np.where(
        spare > 0.1, 1 / np.maximum(spare, 0.1), 10 - spare
    ).sum()


def simulate_shops(design: Params, seed: int) -> dict[str, float]:
    rng, (cost, wait) = np.random.default_rng(seed), shops(design)
    return {"cost": cost + rng.normal(0, 3), "wait": wait * rng.gamma(9, 1 / 9)}


def shops_loss(params: Params) -> float:
    """Right is the right kind, the limit met to its tolerance, and at most one machine too many."""
    cost, wait = shops(params)
    return float(not (params["kind"] == "medium" and wait <= LONGEST_WAIT + 0.1 and cost <= 50))


SHOPS_PROBLEM = Problem(
    simulate_shops,
    shops_loss,
    {"kind": list(MACHINES), **{shop: between(1, 30) for shop in SHOPS}},
    {
        "goal": {"kind": "best_feasible"},
        "outputs": [
            {"name": "cost", "direction": "min", "tolerance": 1},
            {"name": "wait", "at_most": LONGEST_WAIT, "tolerance": 0.1},
        ],
        "where": ["a + b + c <= 55"],
    },
)

WIDE, NARROW = np.array([0.3, 0.35, 0.3]), np.array([0.8, 0.75, 0.85])


def basins(params: Params) -> float:
    """A wide basin of depth 1, and far from it one of depth 1.4 with a fifteenth of its volume."""
    point = np.array([params[name] for name in "xyz"])
    wide = np.exp(-((point - WIDE) ** 2).sum() / (2 * 0.27**2))
    return float(-wide - 1.4 * np.exp(-((point - NARROW) ** 2).sum() / (2 * 0.11**2)))


BASINS = Problem(
    with_noise(basins, 0.3),
    lambda params: float(basins(params) > -1.2),
    {name: between(0.0, 1.0) for name in "xyz"},
)

LOADS = {"night": 7.0, "morning": 19.0, "noon": 26.0, "evening": 14.0}


def staffing(params: Params) -> float:
    """Wages plus the cost of waiting, which soars on any shift with no more staff than load."""
    spare = np.array([params[shift] - load for shift, load in LOADS.items()])
    waiting = np.where(spare > 0, 16 / np.maximum(spare, 1), 500 - 200 * spare)
    return float(sum(LOADS.values()) + (spare + waiting).sum())


def simulate_staffing(design: Params, seed: int) -> float:
    wages = sum(design[shift] for shift in LOADS)
    return wages + (staffing(design) - wages) * np.random.default_rng(seed).gamma(25, 1 / 25)


CLIFF = Problem(
    simulate_staffing,
    lambda params: float(staffing(params) > 1.01 * 98),  # The best has 4 spare on each shift.
    {shift: between(5, 40) for shift in LOADS},
)

TRAPS = {"a choice, a limit and a `where`": SHOPS_PROBLEM, "two basins": BASINS, "a cliff": CLIFF}
