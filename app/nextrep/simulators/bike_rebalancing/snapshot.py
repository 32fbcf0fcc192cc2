"""The state of the stations at one moment."""

from datetime import datetime
from typing import TypedDict


class Snapshot(TypedDict):
    """Plain JSON, so that a design's params can carry it. Lists are in the order of `city.IDS`."""

    time: str
    """The city's own time, in ISO 8601."""
    bikes: list[int]
    """Those that can be ridden."""
    docks: list[int]
    """Those that are free or hold a bike that can be ridden."""
    renting: list[bool]
    returning: list[bool]


def hour_of(snapshot: Snapshot) -> float:
    """The snapshot's time in hours since the local midnight."""
    time = datetime.fromisoformat(snapshot["time"])
    return time.hour + time.minute / 60 + time.second / 3600
