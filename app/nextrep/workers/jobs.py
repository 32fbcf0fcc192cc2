"""A job is the leases that one slot runs in one go. This is the part that an executor runs."""

import math
import re
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter, time
from typing import Any, NamedTuple

from nextrep.client.protocols import Document
from nextrep.errors import InvalidInputError, SimulatorError
from nextrep.workers.command import Command
from nextrep.workers.design import Design, Simulator
from nextrep.workers.function import Function
from nextrep.workers.outputs import Value, as_value
from nextrep.workers.stopping import SIGNALS

Job = list[Document]

SHOWN_FRAMES = 5
VECTOR_SEEDS = 10_000


class Results(NamedTuple):
    """A lease's outputs, and the seconds that each took."""

    values: list[Value]
    seconds: list[float]


@dataclass(frozen=True)
class Failure:
    """Why a lease has no results. The message names the design and the seed."""

    message: str
    cause: BaseException | None = None

    @classmethod
    def of(cls, design: str, seeds: Sequence[int], error: BaseException) -> "Failure":
        """The failure for an `error` that came from one of `seeds`."""
        which = f"seed {seeds[0]}" + (f" or one of the next {len(seeds) - 1}" if seeds[1:] else "")
        if isinstance(error, SimulatorError):
            return cls(f"design {design!r}, {which}: {error}")
        # The first frame is nextrep's own.
        frames = traceback.format_tb(error.__traceback__)[1:][-SHOWN_FRAMES:]
        headline = f"design {design!r}, {which}: {type(error).__name__}: {error}"
        return cls("".join([headline, "\n", *frames]).rstrip(), error)

    @classmethod
    def of_refusal(cls, design: str, seeds: Sequence[int], refusal: InvalidInputError) -> "Failure":
        """The failure for results that the study refused, traced to the seed of the first."""
        field, cause = refusal.problems[0]
        entry = re.match(r"values\[(\d+)\]\.?", field)
        output = field[entry.end() :] if entry else ""
        what = f"the output {output!r}" if output else "the output"
        suspects = [seeds[int(entry[1])]] if entry else seeds
        return cls.of(design, suspects, SimulatorError(f"{what} was refused: {cause}"))

    def __reduce__(self) -> tuple[Any, ...]:
        # Not every exception survives pickling, and the message says the same.
        return type(self), (self.message,)


Outcome = Results | Failure
#: Runs one lease's seeds, as `run_seeds` does.
RunSeeds = Callable[[Design, Sequence[int], float], Outcome | None]


def design_of(lease: Document) -> Design:
    return Design(lease["design"], lease["params"])


def run_job(run: RunSeeds, job: Job, cutoff: float) -> list[Outcome]:
    """The outcome of each of the job's leases, as far as the time allowed."""
    outcomes = []
    for lease in job:
        if (outcome := run(design_of(lease), lease["seeds"], cutoff)) is None:
            break
        outcomes.append(outcome)
    return outcomes


def batch_of(simulate: Simulator) -> int | None:
    """The most seeds for one call, if the simulator takes several at a time."""
    if isinstance(simulate, Function) and simulate.vectorized:
        return VECTOR_SEEDS
    return simulate.batch if isinstance(simulate, Command) else None


def run_seeds(
    simulate: Simulator, design: Design, seeds: Sequence[int], cutoff: float = math.inf
) -> Outcome | None:
    """Run one design with each seed, up to the first that fails.

    No replication begins after the time `cutoff`. If that leaves one out, this returns None.
    """
    results, suspects, copies = Results([], []), seeds, design.copies()
    try:
        if isinstance(simulate, Command | Function) and batch_of(simulate):
            if time() >= cutoff:
                return None
            started = perf_counter()
            outputs = simulate.run(next(copies), seeds)
            results.seconds.extend([(perf_counter() - started) / len(seeds)] * len(seeds))
            for seed, output in zip(seeds, outputs, strict=True):
                suspects = (seed,)
                results.values.append(as_value(output))
            return results
        for seed, copy in zip(seeds, copies, strict=False):
            if time() >= cutoff:
                return None
            suspects, started = (seed,), perf_counter()
            output = simulate(copy, seed)
            results.seconds.append(perf_counter() - started)
            SIGNALS.check()
            results.values.append(as_value(output))
    # A script turned into a function often still gives up with `sys.exit`.
    except (Exception, SystemExit) as error:
        if isinstance(simulate, Command) and isinstance(error, InvalidInputError):
            # The command was mistyped. That is no fault of the replication, so it is not reported.
            raise
        return Failure.of(design.name, suspects, error)
    finally:
        SIGNALS.check()
    return results
