"""The worker: asks for leases, runs them, and tells the results, until the study ends."""

import logging
import math
import os
import socket
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from nextrep.client import Client
from nextrep.client.protocols import Document, Leases, record_simulator
from nextrep.errors import ConflictError, InvalidInputError, NotFoundError, SimulatorError
from nextrep.workers.command import Command
from nextrep.workers.function import Function
from nextrep.workers.holdings import Holdings
from nextrep.workers.jobs import Failure, Job, Outcome, Results, batch_of, design_of
from nextrep.workers.pace import Pace
from nextrep.workers.pools import Pool, check_pool, open_pool
from nextrep.workers.provenance import Provenance
from nextrep.workers.redaction import redacted
from nextrep.workers.stopping import SIGNALS

log = logging.getLogger("nextrep")

# How long a worker waits for a server that has gone away.
PATIENCE_SECONDS = 600.0
IDLE_SECONDS = 1.0
LONGEST_ERROR = 4000


def work(
    simulate: Callable[..., Any],
    study_id: str,
    server: str | Leases,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    name: str | None = None,
    timeout: float | None = None,
    vectorized: bool = False,
) -> int:
    """Run replications for a study until it ends, and return how many this worker ran.

    The worker waits while the study is paused or the server restarts. However it leaves, Ctrl-C
    and SIGTERM included, it gives its leases back.

    Args:
        simulate: `simulate(design, seed)`, or a `Command`.
        study_id: the study to work for.
        server: the server's address, or a `Client`.
        workers: how many replications to run at once: 1 by default, or all that `executor` can.
        executor: a `concurrent.futures.Executor` or a Dask client to run them on. It is left open.
        name: what the study's records call this worker; by default its host and process id.
        timeout: the seconds after which a function is ended, and its replication fails.
        vectorized: whether the function is `simulate(design, seeds)`, with a value for each seed.

    Raises:
        SimulatorError: the simulator failed so often that the study is now paused.
    """
    simulate = Function.of(simulate, timeout, vectorized)
    check_pool(simulate, workers, executor)
    with ExitStack() as stack:
        if isinstance(server, str):
            server = stack.enter_context(Client(server, patience=PATIENCE_SECONDS))
        run = partial(run_worker, workers=workers, executor=executor, name=name)
        outputs = _output_names(server, study_id) if isinstance(simulate, Command) else None
        return run(Provenance(simulate), study_id, server, outputs=outputs)


def _output_names(source: Leases, study_id: str) -> list[str] | None:
    """None if the study names no outputs, or the source serves leases and nothing more."""
    if (status := getattr(source, "status", None)) is None:
        return None
    outputs = status(study_id, designs=False)["settings"].get("outputs")
    return [output["name"] for output in outputs] if outputs else None


def run_worker(
    provenance: Provenance,
    study_id: str,
    source: Leases,
    *,
    workers: int | None,
    executor: Executor | None = None,
    name: str | None = None,
    outputs: Sequence[str] | None = None,
) -> int:
    """As `work`, given the simulator's provenance and the names of the study's outputs."""
    with SIGNALS.heeded(), open_pool(provenance.simulate, workers, executor, outputs) as pool:
        return _Worker(source, study_id, name or default_name(), pool, provenance).run()


def default_name() -> str:
    """A name that tells this worker from all others."""
    return f"{socket.gethostname()}:{os.getpid()}"


class _Worker:
    """One thread makes every call but the heartbeats, and the pool does the running.

    A slot asks only when it has nothing left to run. A lone worker therefore never makes the study
    plan ahead, and gets the same study whatever the size of its jobs.
    """

    def __init__(
        self, source: Leases, study_id: str, name: str, pool: Pool, provenance: Provenance
    ) -> None:
        self._source = source
        self._study_id = study_id
        self._name = name
        self._pool = pool
        self._provenance = provenance
        batch = batch_of(provenance.simulate)
        self._starts_are_slow = batch is not None
        self._pace = Pace(batch)
        # The study's deadline, by this machine's clock.
        self._cutoff = math.inf
        self._holdings = Holdings(source, study_id, on_end=lambda: self._events.put(None))
        self._waiting: deque[Job] = deque()
        self._running: dict[Future[list[Outcome]], Job] = {}
        # A job that is done, or None for the end of the study.
        self._events: SimpleQueue[Future[list[Outcome]] | None] = SimpleQueue()
        self._state = "running"
        self._retry_after = IDLE_SECONDS
        self._fatal: Failure | None = None
        self._fatal_at = ("", 0)
        self._tries: Counter[tuple[str, int]] = Counter()
        self._reps = 0

    def run(self) -> int:
        with self._holdings:
            try:
                while self._fill():
                    self._collect()
                # Results that come after the end are kept, and count if the study is extended.
                for future in [future for future in self._running if future.done()]:
                    self._report(future)
            finally:
                for future in self._running:
                    future.cancel()
        if self._fatal and self._state != "finished":
            raise SimulatorError(self._fatal.message) from self._fatal.cause
        return self._reps

    def _describe_simulator(self, job: Job, outcomes: list[Outcome]) -> None:
        """Before the first result, and again whenever an input turns out to be an output."""
        has_news = self._provenance.notice_writes(map(design_of, job[: len(outcomes)]))
        if has_news or (self._reps == 0 and any(isinstance(x, Results) for x in outcomes)):
            record = self._provenance.record | {"worker": self._name}
            record_simulator(self._source, self._study_id, record)

    def _fill(self) -> bool:
        """Start jobs in the free slots. Returns whether there is anything to wait for."""
        while self._wants_work() and len(self._running) < self._pool.slots():
            if not self._waiting:
                self._exchange(partial(self._source.ask, self._study_id, **self._request()))
            if not self._waiting:
                break
            job = self._waiting.popleft()
            try:
                future = self._pool.submit(job, self._cutoff)
            except BrokenExecutor as error:
                self._fatal = Failure(f"a process that ran the simulator died: {error}")
                break
            self._running[future] = job
            future.add_done_callback(self._events.put)
        # After a fatal failure the jobs in hand are still finished: they may have taken hours.
        return self._state != "finished" and (self._fatal is None or bool(self._running))

    def _wants_work(self) -> bool:
        return self._state != "finished" and self._fatal is None

    def _has_room(self) -> bool:
        return self._wants_work() and not self._waiting and len(self._running) < self._pool.slots()

    def _request(self) -> Document:
        return {"worker": self._name, "max_reps": self._pace.reps}

    def _exchange(self, call: Callable[[], Document]) -> None:
        """Make a call that may be answered with leases."""
        with SIGNALS.delayed():
            asked_at = time.time()
            self._take(call(), asked_at)

    def _take(self, answer: Document, asked_at: float) -> None:
        """Note the study's state, and queue the leases, that came with an answer."""
        if answer["state"] == "paused" != self._state and self._fatal is None:
            log.warning("The study is paused; waiting for it to be resumed")
        self._state = answer["state"]
        self._retry_after = answer.get("retry_after") or IDLE_SECONDS
        if leases := answer.get("leases"):
            self._holdings.add(leases)
            seconds_left = leases[0].get("seconds_left")
            self._cutoff = math.inf if seconds_left is None else asked_at + seconds_left
            for lease in () if seconds_left is None else leases:
                self._pace.mind_deadline(lease["design"])
            # Where each lease costs a slow start anyway, they had better start side by side.
            self._waiting.extend([[x] for x in leases] if self._starts_are_slow else [leases])

    def _collect(self) -> None:
        """Wait for a job to be done and report it, or until it is time to ask again."""
        try:
            future = self._events.get(timeout=self._retry_after)
        except Empty:
            if time.time() >= self._cutoff:
                self._holdings.beat_now()
            return
        if future is None:
            self._state = "finished"
        else:
            self._report(future)

    def _outcomes(self, job: Job, future: Future[list[Outcome]]) -> list[Outcome]:
        try:
            return future.result()
        except InvalidInputError:
            raise
        except Exception as error:
            # The executor lost the job, most likely because the simulator crashed its process.
            failures = [Failure.of(lease["design"], lease["seeds"], error) for lease in job]
            if isinstance(error, BrokenExecutor):
                self._fatal = self._fatal or failures[0]
            return [*failures]

    def _report(self, future: Future[list[Outcome]]) -> None:
        job = self._running.pop(future)
        outcomes = self._outcomes(job, future)
        self._pace.observe(outcomes)
        self._describe_simulator(job, outcomes)
        for lease, outcome in zip(job, outcomes, strict=False):
            try:
                if isinstance(outcome, Failure):
                    self._fail(lease, outcome)
                else:
                    self._tell(lease, outcome, ask=lease is job[-1] and self._has_room())
            except (NotFoundError, ConflictError) as refusal:
                # The database has gone back to an older copy, or else the next ask finds no study.
                log.warning("Dropping a lease of %s: %s", lease["design"], refusal)
            self._holdings.drop(lease["id"])
        # The deadline came before these could be run.
        self._holdings.give_back(lease["id"] for lease in job[len(outcomes) :])

    def _tell(self, lease: Document, results: Results, *, ask: bool) -> None:
        request = self._request() if ask else None
        try:
            tell = partial(self._source.tell, lease["id"], results.values)
            self._exchange(partial(tell, seconds=results.seconds, next=request))
        except InvalidInputError as refusal:
            self._fail(lease, Failure.of_refusal(lease["design"], lease["seeds"], refusal))
        else:
            self._reps += len(results.values)

    def _fail(self, lease: Document, failure: Failure) -> None:
        message = redacted(failure.message)[:LONGEST_ERROR]
        self._state = self._source.fail(lease["id"], message)["state"]
        first = lease["design"], lease["seeds"][0]
        self._tries[first] += 1
        if self._state == "paused":
            # Of several replications that keep failing, name the same one whichever is quickest.
            if self._fatal is None or (self._tries[first] > 1 and first < self._fatal_at):
                self._fatal, self._fatal_at = failure, first
        elif self._wants_work():
            log.warning("Failed, and will be tried again: %s", message.partition("\n")[0])
