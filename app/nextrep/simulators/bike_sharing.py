"""A digital twin of a town's shared bikes, after Seok and Choi (2023).

Riders take a bike if their station has one, and dock it where they are going or, if that station
is full, at the nearest with room. They ride to the centre in the morning and home in the evening.
A zone's workload is the number of bikes that a crew must bring or take away to put each of its
stations back at half full. All figures are illustrative, and the town that is mirrored is itself
simulated: 48 stations in 16 zones, three hours ahead.

The question recurs. Before each shift `recurring` takes a snapshot of the stations and makes a
study of it, whose designs carry the snapshot to the workers, wherever those run:

    twin = load("bike-sharing")
    for study in twin.studies():  # Each takes its snapshot when it is asked for.
        result = nextrep.select(twin.simulate, **study)

A study that ends with `deadline` gives the subsets so far, and `apcs` says how far to trust them.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

ZONES = 16  # Four by four, each one kilometre square.
STATIONS_PER_ZONE = 3
DOCKS = 30
TARGET = DOCKS // 2
RIDERS_PER_HOUR = 150
HOURS_AHEAD = 3
RIDING_SPEED = 12.0  # Kilometres an hour.
USUAL_RIDE = 2.0  # Kilometres. A place this much farther away is 1/e as attractive.
SHIFTS = (7, 12, 17)  # The hours at which the zones are shared out among the crews.

STATIONS = ZONES * STATIONS_PER_ZONE
BALANCED = (TARGET,) * STATIONS

# The town is drawn once, the same for everyone. Places are complex numbers, in kilometres.
_town = np.random.default_rng(0)
_row, _column = np.divmod(np.arange(STATIONS) // STATIONS_PER_ZONE, 4)
PLACES = _column + _town.random(STATIONS) + 1j * (_row + _town.random(STATIONS))
HOMES = _town.lognormal(0, 0.5, STATIONS)
JOBS = _town.lognormal(0, 0.5, STATIONS) * np.exp(-np.abs(PLACES - (2 + 2j)))
DISTANCE = np.abs(PLACES[:, np.newaxis] - PLACES)
NEAREST_FIRST = DISTANCE.argsort(axis=1).tolist()
# The share of morning rides from each station (down) to each other (across).
TO_WORK = np.outer(HOMES, JOBS) * np.exp(-DISTANCE / USUAL_RIDE) * (DISTANCE > 0)
TO_WORK /= TO_WORK.sum()


def simulate(design: Mapping[str, Any], seed: int) -> float:
    """The workload of `zone` (from 1) three hours after the snapshot of `bikes` at `hour`.

    Without a snapshot, the morning shift starts with every station half full.
    """
    bikes = ride(design.get("bikes", BALANCED), design.get("hour", SHIFTS[0]), seed)
    first = (design["zone"] - 1) * STATIONS_PER_ZONE
    return sum(abs(count - TARGET) for count in bikes[first : first + STATIONS_PER_ZONE])


def recurring(study: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """For each shift of a day, `study` with a snapshot taken at the moment it is asked for."""
    for hour in SHIFTS:
        snapshot = {"hour": hour, "bikes": take_snapshot(hour)}
        designs = [design | {"params": design["params"] | snapshot} for design in study["designs"]]
        yield {**study, "name": f"{study['name']} {hour:02}:00", "designs": designs}


def take_snapshot(hour: int) -> list[int]:
    """The bikes at each station at `hour`.

    A real twin reads its operator's feed here. This town is itself simulated: the last crews left
    it balanced, and people have been riding since.
    """
    return ride(BALANCED, hour - HOURS_AHEAD, seed=hour)


def ride(snapshot: Sequence[int], hour: float, seed: int) -> list[int]:
    """The bikes at each station once the riders of the three hours from `hour` have all docked."""
    if len(snapshot) != STATIONS or not all(0 <= count <= DOCKS for count in snapshot):
        raise ValueError(f"a snapshot has {STATIONS} counts of bikes, each from 0 to {DOCKS}")
    bikes = list(snapshot)
    riding: list[tuple[float, int]] = []  # A heap of (time of arrival, station).

    def dock_until(time: float) -> None:
        while riding and riding[0][0] <= time:
            for station in NEAREST_FIRST[heapq.heappop(riding)[1]]:
                if bikes[station] < DOCKS:
                    bikes[station] += 1
                    break

    for start, end, origin, destination in _riders(hour, np.random.default_rng(seed)):
        dock_until(start)
        if bikes[origin]:
            bikes[origin] -= 1
            heapq.heappush(riding, (end, destination))
    dock_until(np.inf)
    return bikes


def _riders(hour: float, rng: np.random.Generator) -> Iterator[tuple[float, float, int, int]]:
    """Everyone who wants a bike, earliest first: (start, end, origin, destination)."""
    count = rng.poisson(RIDERS_PER_HOUR * HOURS_AHEAD)
    start = np.sort(rng.uniform(hour, hour + HOURS_AHEAD, count))
    home, job = np.divmod(rng.choice(TO_WORK.size, count, p=TO_WORK.ravel()), STATIONS)
    homeward = rng.random(count) < np.interp(start, (6, 20), (0.1, 0.9))
    origin, destination = np.where(homeward, job, home), np.where(homeward, home, job)
    end = start + DISTANCE[origin, destination] / RIDING_SPEED
    return zip(start.tolist(), end.tolist(), origin.tolist(), destination.tolist(), strict=True)
