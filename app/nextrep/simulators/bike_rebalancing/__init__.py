"""A digital twin of San Francisco's shared bikes: which plan for the van loses the fewest riders?

A rider who finds no bike is lost. One who finds no free dock goes on to the nearest. A design's
params are the van's `stops` and the `snapshot` that they start from, so workers need no feed.
`load("bike-rebalancing").study(snapshot)` gives the study for a `station_status.json` of GBFS 1, 2
or 3. It must list the 35 stations by their ids of 2014, and its `last_updated` sets the hour.

With bikes to spare the model gives the recorded rides of each hour, as the checkout's
`python -m benchmarks.gallery rides` shows. It is fitted to that record, so this checks the
simulation and is no forecast. Riders who found no bike left no record, so true demand is higher.

    city      the stations and their demand, from the tables in data/, which has their credit
    gbfs      reads a snapshot from an operator's feed
    van       makes the plans
    riding    simulates one of them
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from importlib import resources
from math import sqrt
from pathlib import Path
from statistics import NormalDist, fmean, stdev
from typing import Any, NamedTuple

from nextrep.simulators.bike_rebalancing import city, van
from nextrep.simulators.bike_rebalancing.gbfs import read_snapshot
from nextrep.simulators.bike_rebalancing.riding import ride
from nextrep.simulators.bike_rebalancing.snapshot import Snapshot, hour_of

__all__ = ["Saving", "Snapshot", "explain", "read_snapshot", "saving", "simulate"]

HOURS_AHEAD = 4
CONFIDENCE = 0.99
# A study's seeds are all smaller, so these days played no part in choosing its winner.
FRESH_SEEDS = range(2**32, 2**32 + 1000)
SATURDAY = 5


class Saving(NamedTuple):
    """The mean riders lost with no van, how many fewer a plan loses, and that figure's margin."""

    lost_without: float
    saved: float
    margin: float


def simulate(design: Mapping[str, Any], seed: int) -> float:
    """The riders lost in the four hours after `snapshot`, if the van makes its `stops`."""
    return ride(design["snapshot"], design["stops"], HOURS_AHEAD, seed).lost


def recurring(
    study: Mapping[str, Any], source: str | Path | None = None
) -> Iterator[dict[str, Any]]:
    """`study` with the van's plans for the snapshot in a file or at a URL; by default a sample."""
    with resources.as_file(city.DATA / "station_status.json") as sample:
        snapshot = read_snapshot(sample if source is None else source)
    designs = [
        {"name": name, "params": {"stops": stops, "snapshot": snapshot}}
        for name, stops in van.plans(snapshot).items()
    ]
    time = datetime.fromisoformat(snapshot["time"])
    yield {**study, "name": f"{study['name']} {time:%Y-%m-%d %H:%M}", "designs": designs}


def saving(design: Mapping[str, Any]) -> Saving:
    """What a plan saves over doing nothing, on days that no study has seen."""
    without = [simulate({**design, "stops": []}, seed) for seed in FRESH_SEEDS]
    saved = [lost - simulate(design, seed) for lost, seed in zip(without, FRESH_SEEDS, strict=True)]
    margin = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * stdev(saved) / sqrt(len(saved))
    return Saving(fmean(without), fmean(saved), margin)


def explain(design: Mapping[str, Any]) -> str:
    """A plan as its driver needs it, and what it saves."""
    snapshot, lines = design["snapshot"], []
    for done, station, bikes in van.timetable(design["stops"], hour_of(snapshot)):
        hour, minute = divmod(round(60 * done) % (24 * 60), 60)
        action = "leave" if bikes > 0 else "take"
        lines.append(f"by {hour:02}:{minute:02}  {action:5} {abs(bikes):2}  {city.NAMES[station]}")
    lost_without, saved, margin = saving(design)
    gain = f"This plan saves {saved:.1f} ± {margin:.1f} of them" if lines else "The van can stay in"
    lines.append(
        f"Doing nothing loses {lost_without:.1f} riders in {HOURS_AHEAD} hours. {gain} "
        f"({len(FRESH_SEEDS):,} further days, {CONFIDENCE:.0%} confidence)."
    )
    if datetime.fromisoformat(snapshot["time"]).weekday() >= SATURDAY:
        lines.append("Warning: the snapshot is of a weekend, but the demand is that of a weekday.")
    return "\n".join(lines)
