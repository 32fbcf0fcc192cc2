"""Where jobs run: in this thread, in threads, in processes, or on the caller's executor."""

import math
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import Context, copy_context
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

from nextrep.errors import SimulatorError, invalid
from nextrep.workers.command import Command
from nextrep.workers.design import Design, Simulator
from nextrep.workers.function import Function
from nextrep.workers.jobs import Failure, Job, Outcome, Results, run_job, run_seeds

RECOUNT_SECONDS = 2.0

RunJob = Callable[[Job, float], list[Outcome]]


class Pool(NamedTuple):
    """Starts a job, given the time after which to begin nothing, and counts its slots."""

    submit: Callable[[Job, float], Future[list[Outcome]]]
    slots: Callable[[], int]


def check_pool(simulate: object, workers: object, executor: object) -> None:
    """Raise `InvalidInputError` unless `open_pool` can use these arguments."""
    if not callable(simulate):
        raise invalid("simulate", f"must be a function of (design, seed), not {simulate!r}")
    if workers is not None and not (isinstance(workers, int) and workers >= 1):
        raise invalid("workers", f"must be 1 or more, not {workers!r}; a pool goes in `executor`")
    if executor is not None and not hasattr(executor, "submit"):
        raise invalid("executor", f"must be an Executor or a Dask client, not {executor!r}")
    if executor is not None and _has_timeout(simulate):
        raise invalid("timeout", "a function on an `executor` cannot be ended; use `workers`")


@contextmanager
def open_pool(
    simulate: Simulator,
    workers: int | None,
    executor: Executor | None,
    outputs: Sequence[str] | None = None,
) -> Iterator[Pool]:
    """The pool that suits the simulator. Leaving the block ends what the pool itself started.

    Given the names of the study's `outputs`, a command keeps a run in which one was no number.
    """
    check_pool(simulate, workers, executor)
    count = workers or 1
    if executor is not None:
        # On threads, a command's programs are this process's own, and must end with the worker.
        own = simulate.expecting(outputs or ()) if isinstance(simulate, Command) else simulate
        try:
            yield _borrow(executor, own, workers)
        finally:
            if isinstance(own, Command):
                own.stop()
    elif isinstance(simulate, Command):
        command = simulate.expecting(outputs or ())
        with _threads(count, _Task(command), command.stop) as pool:
            yield pool
    elif count == 1 and not _has_timeout(simulate):
        # The caller's own thread, which debuggers and many simulators' bindings expect. Its own
        # context keeps what it sets, such as numpy's handling of errors, away from the study.
        yield Pool(partial(_run_now, copy_context(), _Task(simulate)), lambda: 1)
    else:
        from nextrep.workers.isolation import IsolatedFunction

        function = IsolatedFunction(simulate)
        with _threads(count, function.run_job, function.stop) as pool:
            yield pool


def run_one(pool: Pool, design: Design, seed: int) -> Results:
    """Run one replication outside any study. Raises `SimulatorError` if it fails."""
    lease = {"design": design.name, "params": dict(design), "seeds": [seed]}
    [outcome] = pool.submit([lease], math.inf).result()
    if isinstance(outcome, Failure):
        raise SimulatorError(outcome.message) from outcome.cause
    return outcome


def _has_timeout(simulate: object) -> bool:
    return isinstance(simulate, Function) and simulate.timeout is not None


def _run_now(context: Context, run: RunJob, job: Job, cutoff: float) -> Future[list[Outcome]]:
    future: Future[list[Outcome]] = Future()
    future.set_result(context.run(run, job, cutoff))
    return future


@contextmanager
def _threads(count: int, run: RunJob, stop: Callable[[], None]) -> Iterator[Pool]:
    """For work that is done in other processes, which the threads only wait for."""
    with ThreadPoolExecutor(count, "nextrep-job") as threads:
        try:
            yield Pool(lambda job, cutoff: threads.submit(run, job, cutoff), lambda: count)
        finally:
            stop()


def _borrow(executor: Any, simulate: Simulator, workers: int | None) -> Pool:
    dask: Any = (
        executor if hasattr(executor, "get_executor") else getattr(executor, "_client", None)
    )
    if hasattr(dask, "nthreads"):
        # Dask would otherwise hash every job, and answer a retry with the cached failure.
        executor = executor.get_executor(pure=False) if executor is dask else executor
        count_slots = _recounting(dask)
    else:
        # The Executor interface does not tell its size, but all the usual ones keep it here.
        size = workers or getattr(executor, "_max_workers", None)
        if size is None:
            raise invalid("workers", "say how many jobs this executor can run at once")
        count_slots = partial(int, size)
    task = _Task(simulate)
    if not isinstance(executor, ThreadPoolExecutor):
        task.pickled  # noqa: B018  (fails here, with a clear error, and not inside the executor)
    return Pool(partial(executor.submit, task), (lambda: workers) if workers else count_slots)


def _recounting(dask: Any) -> Callable[[], int]:
    """Counts a Dask cluster's threads now and then, since its workers come and go."""

    @lru_cache(maxsize=1)
    def count(period: float) -> int:
        return max(1, int(sum(dask.nthreads().values())))

    return lambda: count(time.monotonic() // RECOUNT_SECONDS)


class _Task:
    """`run_job` for one simulator, sent by value so that lambdas and notebook functions travel."""

    def __init__(self, simulate: Simulator) -> None:
        self._simulate = simulate

    def __call__(self, job: Job, cutoff: float) -> list[Outcome]:
        started = time.perf_counter()
        outcomes = run_job(partial(run_seeds, self._simulate), job, cutoff)
        if isinstance(self._simulate, Command) and outcomes:
            seconds = _run_lengths(self._simulate, outcomes) or [time.perf_counter() - started]
            # A result that waits past the deadline would not count.
            self._simulate.linger(seconds, longest=(cutoff - time.time()) / 10)
        return outcomes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_task, (self.pickled,)

    @cached_property
    def pickled(self) -> bytes:
        from nextrep.workers.isolation import pickled

        return pickled(self._simulate)


def _run_lengths(command: Command, outcomes: list[Outcome]) -> list[float]:
    """The seconds of each start of a command, if they are all known."""
    results = [outcome for outcome in outcomes if isinstance(outcome, Results)]
    if command.batch or len(results) < len(outcomes):
        return []
    return [seconds for result in results for seconds in result.seconds]


@lru_cache(maxsize=1)
def _unpickle_task(pickled: bytes) -> _Task:
    """Cached, so that a process loads its simulator once and not for every job."""
    return _Task(pickle.loads(pickled))
