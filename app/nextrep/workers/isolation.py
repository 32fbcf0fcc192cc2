"""Runs a function in processes of its own, so that a crash or a timeout costs one replication."""

import math
import os
import pickle
import signal
import socket
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from time import perf_counter
from typing import Any

from nextrep.errors import SimulatorError, invalid
from nextrep.workers.design import Design, Simulator
from nextrep.workers.function import Function
from nextrep.workers.jobs import Failure, Job, Outcome, Results, run_job, run_seeds
from nextrep.workers.processes import Ended, Processes, time_limit
from nextrep.workers.watchdog import WATCHDOG

# How long an idle process may take to flush its files and leave by itself.
FAREWELL_SECONDS = 1.0
_POLL_SECONDS = 0.25
_STARTING = threading.Lock()


def pickled(simulate: Simulator) -> bytes:
    """The simulator by value, so that lambdas and notebook functions can travel."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(simulate))
    except (pickle.PicklingError, TypeError) as error:
        advice = "make such objects inside it, or use a ThreadPoolExecutor"
        raise invalid("simulate", f"cannot go to another process ({error}); {advice}") from None


class IsolatedFunction:
    """Gives each thread that calls it a process, and replaces those that die or overrun."""

    def __init__(self, simulate: Simulator) -> None:
        self._pickled = pickled(simulate)
        self._timeout = simulate.timeout if isinstance(simulate, Function) else None
        self._is_vectorized = isinstance(simulate, Function) and simulate.vectorized
        self._processes = Processes()
        self._idle: list[_Child] = []

    def run_job(self, job: Job, cutoff: float) -> list[Outcome]:
        """As `jobs.run_job`."""
        return run_job(self._run_seeds, job, cutoff)

    def stop(self) -> None:
        """End every process. This object then starts no more."""
        idle, self._idle = self._idle, []
        try:
            for child in idle:
                child.dismiss()
            for child in idle:
                child.close(FAREWELL_SECONDS)
        finally:
            self._processes.stop()

    def _run_seeds(self, design: Design, seeds: Sequence[int], cutoff: float) -> Outcome | None:
        if self._timeout is None or self._is_vectorized:
            return self._call(design, seeds, cutoff)
        results = Results([], [])
        for seed in seeds:
            outcome = self._call(design, [seed], cutoff)
            if not isinstance(outcome, Results):
                return outcome
            results.values.extend(outcome.values)
            results.seconds.extend(outcome.seconds)
        return results

    def _call(self, design: Design, seeds: Sequence[int], cutoff: float) -> Outcome | None:
        try:
            child = self._idle.pop()
        except IndexError:
            child = _Child(self._processes, self._pickled)
        started = perf_counter()
        try:
            outcome = child.run(design, seeds, cutoff, self._timeout)
        except SimulatorError as error:
            if child.exit_status == -signal.SIGTERM and not child.timed_out:
                self._processes.linger([perf_counter() - started], math.inf)
            return Failure.of(design.name, seeds, error)
        self._idle.append(child)
        return outcome


class _Child:
    """One process that has loaded the function. It is of no use after it has raised."""

    def __init__(self, processes: Processes, simulator: bytes) -> None:
        # Unlike the standard library's, loky's processes need no `__main__` guard.
        from loky.backend.process import LokyProcess

        self._processes, self._unsent = processes, simulator
        self._pipe, theirs = Pipe()
        self._process = LokyProcess(target=_serve, args=(theirs,), env=WATCHDOG.environment())
        with _STARTING, theirs:
            self._process.start()
        processes.adopt(self._process.pid)
        self.timed_out = False
        self.exit_status = 0

    def run(
        self, design: Design, seeds: Sequence[int], cutoff: float, timeout: float | None
    ) -> Outcome | None:
        """As `run_seeds`. Raises `SimulatorError` if the process dies or overruns."""
        with suppress(OSError, EOFError):
            if self._unsent:
                # Starting, and loading the function's libraries, do not count against the timeout.
                trouble, self._unsent = self._exchange(self._unsent), b""
                if trouble is not None:
                    self.close(FAREWELL_SECONDS)
                    raise SimulatorError(f"it cannot be loaded in another process: {trouble}")
            with time_limit(self._process.pid, timeout) as timed_out, suppress(OSError, EOFError):
                outcome: Outcome | None = self._exchange((design, seeds, cutoff))
                if not timed_out.is_set():
                    return outcome
            self.timed_out = timed_out.is_set()
        self.close(FAREWELL_SECONDS)
        fault = Ended(self.exit_status, self.timed_out, "", "").fault(timeout)
        if self.timed_out:
            raise SimulatorError(fault)
        raise SimulatorError(f"the process that ran it died: {fault or 'it exited'}")

    def dismiss(self) -> None:
        self._pipe.close()

    def close(self, patience: float) -> None:
        """End the process, unless it leaves within `patience`, and whatever it has started."""
        self.dismiss()
        self._process.join(patience)
        self._processes.forget(self._process.pid, end_it=True)
        self._process.join()
        self.exit_status = self._process.exitcode or 0

    def _exchange(self, request: object) -> Any:
        self._pipe.send(request)
        # A fork of the process may hold the pipe open after it has died.
        while not self._pipe.poll(_POLL_SECONDS):
            if not self._process.is_alive():
                raise EOFError
        return self._pipe.recv()


def _serve(pipe: Connection) -> None:
    """The child's side: load the function, then answer each request until the pipe closes."""
    if hasattr(os, "setsid"):
        os.setsid()
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        simulator = pipe.recv()
        try:
            simulate = pickle.loads(simulator)
        except Exception as error:
            pipe.send(f"{type(error).__name__}: {error}")
            return
        pipe.send(None)
        # Python notes each signal here, whatever handler the function has installed for it.
        heard, told = socket.socketpair()
        for end in (heard, told):
            end.setblocking(False)
        signal.set_wakeup_fd(told.fileno(), warn_on_full_buffer=False)
        while True:
            outcome = run_seeds(simulate, *pipe.recv())
            with suppress(BlockingIOError):
                if signal.SIGTERM in heard.recv(1 << 16):
                    # The function was told to stop, so what it returned may be partial.
                    signal.signal(signal.SIGTERM, signal.SIG_DFL)
                    signal.raise_signal(signal.SIGTERM)
            pipe.send(outcome)
