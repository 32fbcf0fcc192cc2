"""The rides of `bike-rebalancing`, hour by hour, beside those that San Francisco recorded."""

import numpy as np

from nextrep.simulators.bike_rebalancing import Snapshot, city
from nextrep.simulators.bike_rebalancing.riding import ride


def midnight(bikes: list[int], docks: list[int]) -> Snapshot:
    """The start of a weekday, with every station open."""
    flags = [True] * len(bikes)
    time = "2026-06-09T00:00:00-07:00"
    return Snapshot(time=time, bikes=bikes, docks=docks, renting=flags, returning=flags)


# The data hold only rides that took place, so a model that never runs out must reproduce them.
PLENTY = midnight([1000] * len(city.IDS), [2000] * len(city.IDS))
HALF_FULL = midnight([docks // 2 for docks in city.DOCKS], city.DOCKS)


def recorded() -> np.ndarray:
    """The mean rides of a weekday by station and hour, read apart from the model."""
    with (city.DATA / "departures.csv").open() as table:
        return np.loadtxt(table, delimiter=",", skiprows=1)[:, 1:]


def simulated(snapshot: Snapshot, days: int) -> np.ndarray:
    """The rides of `days` days with no van, by day and hour."""
    outcomes = (ride(snapshot, [], 24, seed) for seed in range(1, days + 1))
    return np.array([np.histogram(outcome.rides, range(25))[0] for outcome in outcomes])
