import csv
from collections import Counter

import numpy as np
import pytest

from benchmarks.gallery.rides import HALF_FULL, PLENTY, midnight, recorded, simulated
from nextrep.errors import InvalidInputError
from nextrep.simulators.bike_rebalancing import city, van
from nextrep.simulators.bike_rebalancing.riding import ride

DAYS = 600
EMPTY, FULL = midnight([0] * 35, city.DOCKS), midnight(city.DOCKS, city.DOCKS)
CALTRAIN = city.INDEX["70"]


def at(hour, snapshot):
    return snapshot | {"time": f"2026-06-09T{hour}:00-07:00"}


def agree(by_day, expected):
    """Each mean is within four standard errors, which fails by chance once in 16,000."""
    error = by_day.std(axis=0, ddof=1) / len(by_day) ** 0.5
    return (abs(by_day.mean(axis=0) - expected) < 4 * error).all()


def test_the_rides_of_each_hour_and_the_spread_between_days_are_those_of_the_data():
    rides = simulated(PLENTY, DAYS)

    assert agree(rides, recorded().sum(axis=0))
    # The standard error of a standard deviation is about 250 / sqrt(2 * DAYS), or 8 with the skew.
    assert rides.sum(axis=1).std() == pytest.approx(250, abs=4 * 8)


def test_morning_riders_start_and_end_where_the_data_say():
    arrivals = Counter()
    for route in csv.DictReader((city.DATA / "routes.csv").read_text().splitlines()):
        arrivals[route["destination"]] += int(route["morning"]) / 261
    days = [city.draw_riders(0, 11, seed) for seed in range(DAYS)]
    origins = np.array([np.bincount(day.origins, minlength=35) for day in days])
    destinations = np.array([np.bincount(day.destinations, minlength=35) for day in days])
    expected = np.array([arrivals[station] for station in city.IDS])

    assert agree(origins, recorded()[:, :11].sum(axis=1))
    assert agree(destinations, expected)
    assert city.expected_gain(0, 11) == pytest.approx(
        expected - recorded()[:, :11].sum(1), abs=0.01
    )


def test_demand_starts_within_an_hour_and_runs_past_midnight():
    hourly = recorded().sum(axis=0)
    rides = np.array([len(ride(at("22:30", PLENTY), [], 4, seed).rides) for seed in range(DAYS)])

    assert agree(rides, hourly[[22, 23, 0, 1, 2]] @ [0.5, 1, 1, 1, 0.5])


@pytest.mark.parametrize("snapshot", [HALF_FULL, EMPTY, FULL], ids=["half", "empty", "full"])
def test_every_bike_and_every_rider_is_accounted_for(snapshot):
    snapshot = at("08:00", snapshot)
    for seed, stops in enumerate(van.plans(at("08:00", HALF_FULL)).values()):
        riders = city.draw_riders(7, 12, seed)
        on_the_road = sum(start < 8 < end for start, end, _, _ in riders.each())
        outcome = ride(snapshot, stops, 4, seed)

        assert sum(outcome.bikes) + outcome.away == sum(snapshot["bikes"]) + on_the_road
        assert len(outcome.rides) + outcome.lost == sum(start >= 8 for start in riders.starts)
        assert all(0 <= n <= docks for n, docks in zip(outcome.bikes, city.DOCKS, strict=True))


def test_a_station_that_is_not_renting_loses_its_riders_and_one_not_returning_gains_no_bike():
    shut = [station != CALTRAIN for station in range(35)]
    outcome = ride(PLENTY | {"renting": shut, "returning": shut}, [], 24, seed=1)

    assert outcome.lost == city.draw_riders(-1, 24, seed=1).origins.count(CALTRAIN) > 0
    assert outcome.bikes[CALTRAIN] == PLENTY["bikes"][CALTRAIN]


@pytest.mark.parametrize(
    ("bikes", "take", "leave", "after"),
    [
        ((20, 0), 8, 8, (12, 8)),
        ((3, 0), 8, 8, (0, 3)),
        ((20, 17), 8, 8, (12, 19)),
        ((27, 0), 27, 5, (7, 5)),
    ],
    ids=["as planned", "too few bikes", "too few docks", "a full van"],
)
def test_the_van_moves_what_it_can(bikes, take, leave, after):
    source, counts = city.INDEX["61"], [0] * 35
    counts[source], counts[CALTRAIN] = bikes
    no_riders = midnight(counts, city.DOCKS) | {"renting": [False] * 35}
    stops = [{"station": "61", "bikes": -take}, {"station": "70", "bikes": leave}]
    outcome = ride(no_riders, stops, 4, seed=1)

    assert (outcome.bikes[source], outcome.bikes[CALTRAIN]) == after
    assert ride(no_riders, stops, van.HOURS_TO_FIRST_STOP, seed=1).bikes == counts


def test_a_stop_at_an_unknown_station_is_refused():
    with pytest.raises(InvalidInputError, match="there is no station '40'"):
        ride(HALF_FULL, [{"station": "40", "bikes": 1}], 4, seed=1)
