"""Prints the table of speeds, and exits with 1 if a target is missed.

python -m benchmarks.service [COMPARISON ...] [--turns 8]
"""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks.service import timing
from benchmarks.service.rows import COMPARISONS, Row


def line(row: Row) -> str:
    def figure(value: float) -> str:
        return f"{value:,.0f} {row.unit}" if value >= 100 else f"{value:.3g} {row.unit}"

    target = ""
    if row.target is not None:
        target = f"{'≥' if row.is_rate else '≤'} {row.target:g}{', MISSED' if row.missed else ''}"
    cells = row.what, figure(row.ours), figure(row.peer), f"{row.ours / row.peer:.2f}", target
    return f"| {' | '.join(cells)} |"


def main() -> None:
    by_name = {comparison.__name__: comparison for comparison in COMPARISONS}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.service")
    parser.add_argument("comparison", nargs="*", help=f"by default all: {', '.join(by_name)}")
    parser.add_argument("--turns", type=int, default=timing.TURNS, help="of each side of a row")
    options = parser.parse_args()
    names, timing.TURNS = options.comparison or list(by_name), max(options.turns, 1)
    if unknown := set(names) - set(by_name):
        parser.error(f"there is no comparison {min(unknown)}; choose from {', '.join(by_name)}")

    print(f"{os.cpu_count()} cores, {platform.machine()}, load {os.getloadavg()[0]:.1f}\n")
    print("| this : against that | this | that | ratio | target |\n|---|--:|--:|--:|---|")
    missed = False
    for name in names:
        with tempfile.TemporaryDirectory(prefix="nextrep-speed-") as folder:
            for row in by_name[name](Path(folder)):
                print(line(row), flush=True)
                missed |= row.missed
    sys.exit(missed)


if __name__ == "__main__":
    main()
