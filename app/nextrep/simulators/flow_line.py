"""Three stations in series, with little room between them: the line of Buzacott and Shanthikumar.

Work is always waiting at the first station. Service times are exponential, at the rates `r1`, `r2`
and `r3`. The second and third stations hold `b2` and `b3` jobs, counting the one in service, and a
finished job blocks its station until there is a place for it at the next. Pichitlamken, Nelson and
Hong (2006) made a test of it: share a total of rates, and a total of places, for the most output.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

WARM_UP = 2000  # Jobs.
MEASURED = 50


def simulate(design: Mapping[str, Any], seed: int) -> float:
    """The jobs finished in a unit of time, over the 50 that follow the first 2,000.

    A design may give `total` in place of `r3` and `b3`, which then take what is left of it.
    """
    r1, r2, r3, b2, b3 = layout(design)
    # Each job has its own work at each station, so that one seed treats all designs alike.
    work = np.random.default_rng(seed).standard_exponential((3, WARM_UP + MEASURED))
    times = (work / [[r1], [r2], [r3]]).tolist()
    # When each job left a station, after a zero for each place that is free at the start.
    left_second, left_third = [0.0] * b2, [0.0] * b3
    first = second = third = 0.0
    # The lists grow as they are read, so a job meets the time at which its place came free.
    for t1, t2, t3, free2, free3 in zip(*times, left_second, left_third, strict=False):
        first += t1
        if first < free2:
            first = free2
        second = (second if second > first else first) + t2
        if second < free3:
            second = free3
        third = (third if third > second else second) + t3
        left_second.append(second)
        left_third.append(third)
    return MEASURED / (third - left_third[-1 - MEASURED])


def layout(design: Mapping[str, Any]) -> tuple[float, float, float, int, int]:
    """The three rates and the two numbers of places, or `ValueError` unless all are positive."""
    r1, r2, b2 = design["r1"], design["r2"], design["b2"]
    r3 = design["r3"] if "r3" in design else design["total"] - r1 - r2
    b3 = design["b3"] if "b3" in design else design["total"] - b2
    if min(r1, r2, r3, b2, b3) <= 0:
        raise ValueError(f"rates {r1}, {r2}, {r3} and places {b2}, {b3} must all be positive")
    return r1, r2, r3, b2, b3
