"""San Francisco's stations and weekday demand, from the tables in `data/`.

Arrays are by station, in the order of `IDS`. A time is in hours since the local midnight, and may
run into the day before or after.
"""

import csv
from collections.abc import Iterator
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DATA = resources.files(__package__) / "data"
TIME_ZONE = "America/Los_Angeles"
DAILY_DEVIATION = 250  # Of the number of rides, between weekdays.
KILOMETRES_PER_DEGREE = 111.2
PERIODS = ["morning"] * 11 + ["midday"] * 5 + ["evening"] * 8  # The routes' column for each hour.


def _table(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((DATA / name).read_text(encoding="utf-8").splitlines()))


_stations = _table("stations.csv")
IDS = [row["station"] for row in _stations]
INDEX = {station: index for index, station in enumerate(IDS)}
NAMES = [row["name"] for row in _stations]
DOCKS = [int(row["docks"]) for row in _stations]


def _distances() -> NDArray[np.float64]:
    """Kilometres between stations, along streets that run north and east."""
    north, east = np.array([(row["lat"], row["lon"]) for row in _stations], float).T
    places = np.column_stack([north, east * np.cos(np.radians(north.mean()))])
    degrees: NDArray[np.float64] = np.abs(places[:, np.newaxis] - places).sum(axis=2)
    return KILOMETRES_PER_DEGREE * degrees


def _demand() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The mean rides by hour, origin and destination, and a ride's hours by the last two."""
    rides, hours = np.zeros((24, len(IDS), len(IDS))), np.zeros((len(IDS), len(IDS)))
    for row in _table("routes.csv"):
        origin, destination = INDEX[row["origin"]], INDEX[row["destination"]]
        rides[:, origin, destination] = [int(row[period]) for period in PERIODS]
        hours[origin, destination] = float(row["minutes"]) / 60
    rides /= rides.sum(axis=2, keepdims=True)
    for row in _table("departures.csv"):
        rides[:, INDEX[row["station"]]] *= [[float(row[str(hour)])] for hour in range(24)]
    return rides, hours


KILOMETRES = _distances()
NEAREST_FIRST = KILOMETRES.argsort(axis=1).tolist()
RIDES, RIDING_HOURS = _demand()

# Three days, so that a stretch of time may cross either midnight.
_HOURS = np.arange(-24, 49)
_RIDES_UNTIL = np.append(0, np.tile(RIDES.sum(axis=(1, 2)), 3).cumsum())
_GAINS = RIDES.sum(axis=1) - RIDES.sum(axis=2)
# Hour h's routes share the stretch from h to h + 1, each in proportion to its rides.
_ROUTE_ENDS = (RIDES / RIDES.sum(axis=(1, 2), keepdims=True)).cumsum()[:-1]
# Days differ by far more than Poisson arrivals would, so each has a gamma factor for the rest.
_DAY_SHAPE = RIDES.sum() ** 2 / (DAILY_DEVIATION**2 - RIDES.sum())


class Riders(NamedTuple):
    """People who want a bike, earliest first. Each field has one entry for each of them."""

    starts: list[float]
    ends: list[float]
    origins: list[int]
    destinations: list[int]

    def each(self) -> Iterator[tuple[float, float, int, int]]:
        """The start, end, origin and destination of one rider after another."""
        return zip(*self, strict=True)


def draw_riders(start: float, end: float, seed: int) -> Riders:
    """Everyone who wants a bike between two times of a random weekday."""
    rng = np.random.default_rng(seed)
    first, last = np.interp((start, end), _HOURS, _RIDES_UNTIL)
    count = rng.poisson((last - first) * rng.gamma(_DAY_SHAPE, 1 / _DAY_SHAPE))
    starts = np.interp(np.sort(rng.uniform(first, last, count)), _RIDES_UNTIL, _HOURS)
    routes = _ROUTE_ENDS.searchsorted(np.floor(starts) % 24 + rng.random(count), side="right")
    _, origins, destinations = np.unravel_index(routes, RIDES.shape)
    ends = starts + RIDING_HOURS[origins, destinations]
    return Riders(starts.tolist(), ends.tolist(), origins.tolist(), destinations.tolist())


def expected_gain(start: float, end: float) -> NDArray[np.float64]:
    """Each station's mean arrivals less departures, of the rides that start between two times."""
    hours = np.arange(np.floor(start), np.ceil(end))
    covered = np.minimum(hours + 1, end) - np.maximum(hours, start)
    gain: NDArray[np.float64] = covered @ _GAINS[hours.astype(int) % 24]
    return gain
