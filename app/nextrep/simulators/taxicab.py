"""Cabs cruise a town's roads and pick up whoever hails them, after Choi et al. (2019).

The town is a grid of corners, cut by a river with two bridges. In each tick a vacant cab takes
the passenger who has waited longest at its corner, or else drives down a random road. A hired
cab takes the shortest way. Passengers give up after a while. All figures are illustrative.

The paper asks for the best occupancy. With demand fixed, that only falls as the fleet grows, so the
study asks for the margin: fares less running costs.
"""

from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

SIDE = 6  # Corners along each side of the town.
RIVER = 2  # It runs between this column of corners and the next.
BRIDGES = (1, 4)  # The rows that cross it.
TICKS = 60  # A tick is the two minutes that one block takes.
PASSENGERS_PER_TICK = 5.0
PATIENCE = 5  # Ticks.

FLAG_FARE = 3.0
FARE_PER_BLOCK = 1.5
CAB_COST_PER_TICK = 0.5

CORNERS = [(row, column) for row in range(SIDE) for column in range(SIDE)]


def _has_road(start: tuple[int, int], end: tuple[int, int]) -> bool:
    adjacent = abs(start[0] - end[0]) + abs(start[1] - end[1]) == 1
    crosses_river = {start[1], end[1]} == {RIVER, RIVER + 1}
    return adjacent and (not crosses_river or start[0] in BRIDGES)


ROADS = np.array([[_has_road(start, end) for end in CORNERS] for start in CORNERS])
BLOCKS_BETWEEN = shortest_path(ROADS, unweighted=True).astype(int).tolist()
# Twelve is a multiple of every corner's number of roads, so one die serves all corners fairly.
DIE = 12
EXITS = [np.resize(np.flatnonzero(roads), DIE).tolist() for roads in ROADS]
# Trips start and end more often near the centre.
_BUSTLE = 1 / (1 + np.linalg.norm(np.array(CORNERS) - (SIDE - 1) / 2, axis=1))
POPULARITY = _BUSTLE / _BUSTLE.sum()


class Shift(NamedTuple):
    """What a fleet did in one shift."""

    passengers: int  # All who wanted a cab.
    waits: list[int]  # In ticks, of those who got one.
    fares: float
    occupancy: float  # The share of the cabs' time spent hired.


def simulate(design: Mapping[str, Any], seed: int) -> float:
    """The fares that a fleet of `cabs` takes in a shift, less what it costs to run."""
    cabs: int = design["cabs"]
    return run_shift(cabs, seed).fares - CAB_COST_PER_TICK * cabs * TICKS


def run_shift(cabs: int, seed: int) -> Shift:
    """Drive `cabs` cabs for one shift."""
    rng = np.random.default_rng(seed)
    # Passengers first, then one row a cab: a larger fleet leaves the earlier draws as they are.
    arrivals = rng.poisson(PASSENGERS_PER_TICK, TICKS).tolist()
    trips = iter(rng.choice(len(CORNERS), (sum(arrivals), 2), p=POPULARITY).tolist())
    luck = rng.random((cabs, 1 + TICKS))
    starts = (luck[:, 0] * len(CORNERS)).astype(int).tolist()
    throws = (luck[:, 1:].T * DIE).astype(int).tolist()

    kerbs: list[deque[tuple[int, int]]] = [deque() for _ in CORNERS]  # (since, destination)
    # The calendar: for each tick, the cabs that are vacant then, as (cab, corner).
    vacant: list[list[tuple[int, int]]] = [list(enumerate(starts))] + [[] for _ in range(TICKS)]
    waits = []
    fares, hired_ticks = 0.0, 0

    for tick, throw in enumerate(throws):
        for _ in range(arrivals[tick]):
            origin, destination = next(trips)
            kerbs[origin].append((tick, destination))
        for cab, corner in vacant[tick]:
            kerb = kerbs[corner]
            while kerb and tick - kerb[0][0] > PATIENCE:
                kerb.popleft()
            if not kerb:
                vacant[tick + 1].append((cab, EXITS[corner][throw[cab]]))
                continue
            since, destination = kerb.popleft()
            blocks = BLOCKS_BETWEEN[corner][destination]
            free_at = min(tick + 1 + blocks, TICKS)  # Getting in and out takes a tick.
            vacant[free_at].append((cab, destination))
            waits.append(tick - since)
            fares += FLAG_FARE + FARE_PER_BLOCK * blocks
            hired_ticks += free_at - tick
    return Shift(sum(arrivals), waits, fares, hired_ticks / (cabs * TICKS))
