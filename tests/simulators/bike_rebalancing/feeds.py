"""Feeds as operators publish them, with the fields that each version of GBFS requires."""

import json

from nextrep.simulators.bike_rebalancing import city

# Both are Tuesday 9 June 2026, 16:30 in San Francisco.
POSIX_TIME, RFC_TIME = 1781047800, "2026-06-09T23:30:00Z"
BIKES = [(7 * index) % docks for index, docks in enumerate(city.DOCKS)]


def feed(version="2.3", bikes=BIKES, **first_station):
    """A `station_status.json`. The keywords change its first station, whose id is 39."""
    time = RFC_TIME if version >= "3" else POSIX_TIME
    available = "num_vehicles_available" if version >= "3" else "num_bikes_available"
    flags = dict.fromkeys(["is_installed", "is_renting", "is_returning"], version >= "2" or 1)
    stations = [
        {"station_id": station, available: count, "num_docks_available": docks - count}
        | flags
        | {"last_reported": time}
        for station, count, docks in zip(city.IDS, bikes, city.DOCKS, strict=True)
    ]
    stations[0] |= first_station
    document = {"last_updated": time, "ttl": 60, "data": {"stations": stations}}
    return document if version == "1.0" else document | {"version": version}


def saved(folder, document, encoding="utf-8"):
    path = folder / "station_status.json"
    path.write_text(document if isinstance(document, str) else json.dumps(document), encoding)
    return path
