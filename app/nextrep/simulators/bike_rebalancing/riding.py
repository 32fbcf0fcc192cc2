"""The simulation: riders and the van take bikes and bring them back, in order of time."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from nextrep.simulators.bike_rebalancing import city, van
from nextrep.simulators.bike_rebalancing.snapshot import Snapshot, hour_of

# A snapshot leaves out the bikes that are on the road, so riders are drawn from this much earlier.
HOURS_BEFORE = 1
_RIDER = 0  # In an event, in place of the number of one of the van's stops, which count from 1.


class Outcome(NamedTuple):
    """What came of some hours of riding."""

    rides: list[float]
    """The time at which each began."""
    lost: int
    """The riders who found no bike."""
    bikes: list[int]
    """By station, at the end."""
    away: int
    """The bikes that are in no dock at the end."""


class _Stations:
    """The bikes in the docks and in the van."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.bikes = list(snapshot["bikes"])
        self.in_van = 0
        self.with_nowhere_to_go = 0
        pairs = zip(snapshot["docks"], snapshot["returning"], strict=True)
        self._docks = [docks if returning else 0 for docks, returning in pairs]

    def dock(self, destination: int) -> None:
        """Return a bike to the nearest station with room."""
        for station in city.NEAREST_FIRST[destination]:
            if self.bikes[station] < self._docks[station]:
                self.bikes[station] += 1
                return
        self.with_nowhere_to_go += 1

    def serve(self, station: int, bikes: int) -> None:
        """Leave `bikes`, or take them if negative, as far as the station and the van allow."""
        if bikes > 0:
            left = min(bikes, self.in_van, max(self._docks[station] - self.bikes[station], 0))
        else:
            left = -min(-bikes, self.bikes[station], van.CAPACITY - self.in_van)
        self.bikes[station] += left
        self.in_van -= left


def ride(snapshot: Snapshot, stops: Sequence[van.Stop], hours: float, seed: int) -> Outcome:
    """Simulate up to 24 `hours` from the snapshot. A seed brings every plan the same riders."""
    start = hour_of(snapshot)
    stations, renting = _Stations(snapshot), snapshot["renting"]
    bikes = stations.bikes
    timetable = enumerate(van.timetable(stops, start), 1)
    events = [(time, station, number) for number, (time, station, _) in timetable]
    heapify(events)

    def advance(until: float) -> None:
        while events and events[0][0] <= until:
            _, station, number = heappop(events)
            if number == _RIDER:
                stations.dock(station)
            else:
                stations.serve(station, stops[number - 1]["bikes"])

    rides, lost = [], 0
    riders = city.draw_riders(start - HOURS_BEFORE, start + hours, seed)
    for begins, ends, origin, destination in riders.each():
        if begins < start:
            if ends > start and renting[origin]:
                heappush(events, (ends, destination, _RIDER))
            continue
        advance(begins)
        if bikes[origin] and renting[origin]:
            bikes[origin] -= 1
            rides.append(begins)
            heappush(events, (ends, destination, _RIDER))
        else:
            lost += 1
    advance(start + hours)
    on_the_road = sum(number == _RIDER for _, _, number in events)
    return Outcome(rides, lost, bikes, on_the_road + stations.in_van + stations.with_nowhere_to_go)
