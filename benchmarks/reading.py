"""Times `nextrep analyze` on a large table beside pandas, each as a whole process.

python benchmarks/reading.py [--rows 1000000 10000000] [--repeats 3]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

DESIGNS = 10
WRITE = f"""
import sys, numpy as np, pandas as pd
rows, rng = int(sys.argv[2]), np.random.default_rng(1)
design, rep = np.divmod(np.arange(rows), rows // {DESIGNS})
pd.DataFrame({{
    "design": pd.Categorical(design).rename_categories("design {{}}".format),
    "rep": rep,
    "seed": rng.integers(2**31, size=rows),
    "value": rng.normal(100 + design, 10).round(6),
}}).to_csv(sys.argv[1], index=False)
"""
PANDAS = """
import sys, pandas as pd
print(pd.read_csv(sys.argv[1]).groupby("design")["value"].agg(["count", "mean", "std"]).to_json())
"""


class Cost(NamedTuple):
    """What one process took."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def run(*arguments: str) -> tuple[Cost, dict]:
    """Run Python with these arguments, and return its cost and the JSON that it printed."""
    start = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, *arguments], **pipes) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"python {' '.join(arguments)} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cost = Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)
    return cost, json.loads(printed)


def compare(path: str, repeats: int) -> tuple[Cost, Cost]:
    """The least cost of nextrep and of pandas, taking turns. Their means must agree."""
    costs = []
    for _ in range(repeats):
        ours, status = run("-m", "nextrep", "analyze", path, "--direction", "min", "--json")
        theirs, figures = run("-c", PANDAS, path)
        for design in status["designs"]:
            if abs(design["mean"] - figures["mean"][design["name"]]) > 1e-6:
                sys.exit(f"the means of {design['name']} differ")
        costs.append((ours, theirs))
    least = (Cost(*map(min, zip(*own, strict=True))) for own in zip(*costs, strict=True))
    return tuple(least)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    for rows in options.rows:
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder) / "results.csv")
            # In a process of its own, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-c", WRITE, path, str(rows)], check=True)
            ours, theirs = compare(path, options.repeats)
        print(f"{rows:,} rows, at a load of {os.getloadavg()[0]:.1f}")
        for figure, own, peer in zip(Cost._fields, ours, theirs, strict=True):
            print(f"  {figure:12} nextrep {own:8.2f}   pandas {peer:8.2f}   {own / peer:.2f}×")


if __name__ == "__main__":
    main()
