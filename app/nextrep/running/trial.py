"""Tries a simulator on a few replications, before a study is spent on it."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from nextrep.errors import InvalidInputError, SimulatorError
from nextrep.specs import Row, StudySpec
from nextrep.specs.values import parse_values
from nextrep.studies.seeds import Seeds
from nextrep.workers import Design, Simulator
from nextrep.workers.jobs import Failure
from nextrep.workers.pools import Pool, open_pool, run_one

MOST_DESIGNS = 3
FEWEST_SEEDS_TO_PAIR = 4


class Trial(NamedTuple):
    """What the replications showed.

    Attributes:
        values: by design, the output for each seed. All designs met the same seeds.
        repeatable: whether seeds that were run twice gave the same output; None if none was.
        seconds: the median time of a replication.
        pairing_saves: the share of replications that common random numbers would save, roughly;
            None if there were too few, or nothing varied.
    """

    reps: int
    values: dict[str, list[Row]]
    repeatable: bool | None
    seconds: float
    pairing_saves: float | None


def try_simulator(simulate: Simulator, spec: StudySpec, most_reps: int) -> Trial:
    """Run at most `most_reps` replications, on designs from both ends and the middle of the study.

    Raises:
        SimulatorError: a replication failed, or gave an output that the study would refuse.
    """
    count = min(len(spec.examples), MOST_DESIGNS if most_reps >= 24 else 2, max(most_reps // 2, 1))
    places = np.linspace(0, len(spec.examples) - 1, count).round().astype(int)
    designs = [Design(spec.examples[at].name, spec.examples[at].params) for at in places]
    repeated = designs[: min(count, most_reps - 1)]
    seeds = Seeds(spec.seed, 1, common=True).of(0, 0, (most_reps - len(repeated)) // count)

    values: dict[str, list[Row]] = {design.name: [] for design in designs}
    seconds: list[float] = []
    with open_pool(simulate, 1, None, spec.output_names) as pool:
        for seed in seeds:
            for design in designs:
                values[design.name].append(_row(pool, spec, design, seed, seconds))
        # Last, so that whatever the simulator carries from run to run has had time to change.
        again = [_row(pool, spec, x, seeds[0], seconds) == values[x.name][0] for x in repeated]
    return Trial(
        reps=len(seconds),
        values=values,
        repeatable=all(again) if again else None,
        seconds=float(np.median(seconds)),
        pairing_saves=_pairing_saves(list(values.values())),
    )


def _row(pool: Pool, spec: StudySpec, design: Design, seed: int, seconds: list[float]) -> Row:
    results = run_one(pool, design, seed)
    seconds += results.seconds
    try:
        return parse_values(results.values, spec.output_names)[0]
    except InvalidInputError as refusal:
        raise SimulatorError(Failure.of_refusal(design.name, [seed], refusal).message) from None


def _pairing_saves(rows: Sequence[Sequence[Row]]) -> float | None:
    """The replications that a comparison needs go as the variance of its difference."""
    values: Any = np.array(rows)
    if len(values) < 2 or values.shape[1] < FEWEST_SEEDS_TO_PAIR:
        return None
    pairs = list(combinations(values, 2))
    apart: Any = sum(a.var(axis=0) + b.var(axis=0) for a, b in pairs)
    paired: Any = sum((a - b).var(axis=0) for a, b in pairs)
    varies = np.ptp(values, axis=1).any(axis=0)
    return max(0.0, 1 - float(np.mean(paired[varies] / apart[varies]))) if varies.any() else None
