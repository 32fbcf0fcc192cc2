"""The van: how long its stops take, and the plans worth trying. Its figures are illustrative."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nextrep.errors import invalid
from nextrep.simulators.bike_rebalancing import city
from nextrep.simulators.bike_rebalancing.snapshot import Snapshot, hour_of

CAPACITY = 20
SPEED = 15.0  # Kilometres an hour.
DRIVING_HOURS = city.KILOMETRES / SPEED
SHIFT_HOURS = 2
HOURS_TO_FIRST_STOP = 10 / 60
HOURS_PER_STOP = 3 / 60
HOURS_PER_BIKE = 0.5 / 60

NO_VAN = "do-nothing"
HOURS_FORESEEN = (0, 1, 2, 3, 4)
LOADS = (5, 10, CAPACITY)


class Stop(TypedDict):
    """The van leaves `bikes` at the station of that id, or takes them if the number is negative."""

    station: str
    bikes: int


def timetable(stops: Sequence[Stop], start: float) -> Iterator[tuple[float, int, int]]:
    """For each stop of a van that sets out at `start`: when it is done, its station and bikes."""
    time, previous = start + HOURS_TO_FIRST_STOP, None
    for stop in stops:
        station = city.INDEX.get(str(stop["station"]))
        if station is None:
            raise invalid("stops", f"there is no station {stop['station']!r}")
        if previous is not None:
            time += float(DRIVING_HOURS[previous, station])
        time += float(_hours_at_stop(stop["bikes"]))
        previous = station
        yield time, station, stop["bikes"]


def plans(snapshot: Snapshot) -> dict[str, list[Stop]]:
    """The plans to compare, by name, with doing nothing first.

    A plan that repeats another is left out, unless a study would then lack the two that it needs.
    """
    found: dict[str, list[Stop]] = {NO_VAN: []}
    for foreseen, load in product(HOURS_FORESEEN, LOADS):
        stops = plan(snapshot, foreseen, load)
        if stops not in found.values():
            found[f"ahead{foreseen}h_load{load}"] = stops
    return found if len(found) > 1 else found | {"nothing-to-move": []}


def plan(snapshot: Snapshot, hours_foreseen: float, load: int) -> list[Stop]:
    """Trips of at most `load` bikes that fill the shift, each from a glut to a shortage.

    Both are measured from half full, as mean demand would leave the stations `hours_foreseen`
    after the snapshot. With 0 this is the rule of thumb: even out the stations as they stand.
    The next trip is always the one that cuts the sum of their squares fastest.
    """
    start = now = hour_of(snapshot)
    bikes, docks = np.array(snapshot["bikes"], float), np.array(snapshot["docks"])
    is_open = np.logical_and(snapshot["renting"], snapshot["returning"])
    to_come = city.expected_gain(start, start + hours_foreseen)
    approach = np.full(len(bikes), HOURS_TO_FIRST_STOP)
    stops: list[Stop] = []
    while True:
        # A trip moves only the bikes, and fills only the docks, that should be there by then.
        present = np.clip(bikes + city.expected_gain(start, now), 0, docks)
        excess = (bikes + to_come - docks / 2) * is_open
        spare, wanted = np.minimum(excess, present), np.minimum(-excess, docks - present)
        # These are by the trip's source, then its sink.
        moved = np.minimum.outer(spare, wanted).clip(0, load).astype(int)
        hours = approach[:, np.newaxis] + DRIVING_HOURS + 2 * _hours_at_stop(moved)
        cut = 2 * moved * (np.subtract.outer(excess, excess) - moved)
        pace = np.where(now + hours <= start + SHIFT_HOURS, cut / hours, 0)
        source, sink = divmod(int(pace.argmax()), len(bikes))
        if pace[source, sink] <= 0:
            return stops
        for station, change in ((source, -moved[source, sink]), (sink, moved[source, sink])):
            stops.append(Stop(station=city.IDS[station], bikes=int(change)))
            bikes[station] += change
        now, approach = now + hours[source, sink], DRIVING_HOURS[sink]


def _hours_at_stop(bikes: ArrayLike) -> NDArray[np.float64]:
    return HOURS_PER_STOP + HOURS_PER_BIKE * np.abs(bikes)
