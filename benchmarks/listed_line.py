"""Measures what `select` itself costs on the flow line listed in full: its time and its memory.

python benchmarks/listed_line.py [--size 50] [--max-reps N] [--beside PYTHON]

A cheap stand-in takes the simulator's place, and its time is taken off. Each measurement has a
process of its own. `--beside` repeats it with the nextrep of another interpreter, such as an
earlier release.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from statistics import NormalDist
from typing import NamedTuple

import nextrep

STUDY = {"direction": "max", "tolerance": 0.1, "confidence": 0.95, "common_random_numbers": True}
# As shares of the throughput: the noise that all designs meet on a seed, and each one's own.
COMMON_NOISE, OWN_NOISE = 0.11, 0.05
BARE_CALLS = 100_000
_quantile = NormalDist().inv_cdf


class Measurement(NamedTuple):
    """A study's size, its CPU time less the simulator's, and the peak memory of its process."""

    designs: int
    reps: int
    microseconds_a_rep: float
    megabytes: float


def lines(size: int) -> list[dict[str, int]]:
    """Every way to share `size` among the three stations' rates, and among the two buffers."""
    return [
        {"r1": r1, "r2": r2, "r3": size - r1 - r2, "b2": b2, "b3": size - b2}
        for r1 in range(1, size - 1)
        for r2 in range(1, size - r1)
        for b2 in range(1, size)
    ]


def two_stations(first: int, second: int, places: int) -> float:
    """The throughput of a line of two, which is that of an M/M/1/K queue."""
    if first == second:
        return first * (places + 1) / (places + 2)
    load = first / second
    return second * (1 - (1 - load) / (1 - load ** (places + 2)))


def normal(*key: int) -> float:
    return _quantile((hash(key) % 1_000_003 + 0.5) / 1_000_003)


def stand_in(design: nextrep.Design, seed: int) -> float:
    """The throughput of the slower half of the line, with noise."""
    r1, r2, b2 = design["r1"], design["r2"], design["b2"]
    mean = min(two_stations(r1, r2, b2), two_stations(r2, design["r3"], design["b3"]))
    return mean * (1 + COMMON_NOISE * normal(seed, 0) + OWN_NOISE * normal(seed, r1, r2, b2))


def measure(size: int, max_reps: int | None) -> Measurement:
    nextrep.select(stand_in, lines(4), direction="max", stop="budget", max_reps=200)  # Imports.
    designs = lines(size)
    started = time.process_time()
    result = nextrep.select(stand_in, designs, seed=1, max_reps=max_reps, **STUDY)
    whole = (time.process_time() - started) / result.total_reps
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # In bytes on macOS, else in KiB.

    best, started = result.best, time.process_time()
    for seed in range(BARE_CALLS):
        stand_in(best, seed)
    bare = (time.process_time() - started) / BARE_CALLS
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Measurement(len(designs), result.total_reps, 1e6 * (whole - bare), megabytes)


def measure_with(python: str, arguments: list[str]) -> Measurement:
    command = [python, __file__, "--as-json", *arguments]
    found = Measurement(*json.loads(subprocess.check_output(command)))
    print(
        f"{python}: {found.designs:,} designs, {found.reps:,} replications: "
        f"{found.microseconds_a_rep:.0f} µs a replication, {found.megabytes:.0f} MB",
        flush=True,
    )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=50, help="the sum of the rates")
    parser.add_argument("--max-reps", type=int, help="end the study after this many")
    parser.add_argument("--beside", metavar="PYTHON", help="an interpreter to compare with")
    parser.add_argument("--as-json", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.as_json:
        print(json.dumps(measure(arguments.size, arguments.max_reps)))
        return
    ours = measure_with(sys.executable, sys.argv[1:])
    if arguments.beside:
        theirs = measure_with(arguments.beside, sys.argv[1:])
        print(
            f"{ours.microseconds_a_rep / theirs.microseconds_a_rep:.2f} of the time, "
            f"{ours.megabytes / theirs.megabytes:.2f} of the memory"
        )


if __name__ == "__main__":
    main()
