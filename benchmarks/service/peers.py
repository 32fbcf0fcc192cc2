"""What nextrep is measured against, each set up to be as fast as it goes.

A peer is imported where it is used, so that the other comparisons run without it.
"""

import multiprocessing
import socket
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import uvicorn
from fastapi import FastAPI

from benchmarks.service.load import simulate
from benchmarks.service.timing import Side, Work, repeat

# Sixteen fresh interpreters would take longer to start than the benchmark takes to run.
_FORK = multiprocessing.get_context("fork")


@contextmanager
def optuna_cycles(path: Path, processes: int, designs: int) -> Iterator[Side]:
    """Optuna's ask and tell on SQLite, straight to the file, from processes that share a study.

    It gets its cheapest sampler, no log, SQLite's write-ahead log with the same durability as
    nextrep's, and a new study at every turn, since its cycle slows as a study grows.
    """
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
    with _FORK.Pool(processes) as pool:

        def side(seconds: float) -> Work:
            name = optuna.create_study(storage=_storage(path)).study_name
            jobs = [(path, name, designs, seconds)] * processes
            return Work.side_by_side(pool.starmap(_ask_and_tell, jobs, chunksize=1))

        yield side


@cache
def _storage(path: Path) -> object:
    import optuna

    patient = {"connect_args": {"timeout": 60}}
    return optuna.storages.RDBStorage(f"sqlite:///{path}", engine_kwargs=patient)


def _ask_and_tell(path: Path, name: str, designs: int, seconds: float) -> Work:
    import optuna

    sampler = optuna.samplers.RandomSampler()
    study = optuna.load_study(study_name=name, storage=_storage(path), sampler=sampler)

    def cycle() -> None:
        trial = study.ask()
        study.tell(trial, simulate(trial.suggest_int("mean", 0, designs - 1), 1)[0])

    return repeat(cycle, seconds)


@contextmanager
def empty_route() -> Iterator[int]:
    """The port of a FastAPI application whose one route, `/`, does nothing, and uses no thread."""
    app = FastAPI()

    @app.get("/")
    async def nothing() -> None:
        pass

    config = uvicorn.Config(app, access_log=False, log_level="warning", server_header=False)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        process = _FORK.Process(target=uvicorn.Server(config).run, args=([listener],))
        process.start()
        try:
            yield listener.getsockname()[1]
        finally:
            process.kill()
            process.join()


class _NoModel:
    def register_observer(self, observer: object) -> None:
        """The benchmark feeds the results in itself."""


def sim_tools_steps(samples: np.ndarray, step: int) -> Side:
    """One step of sim-tools' OCBA, without simulation, after `samples`: a row for each design."""
    from sim_tools.ovs.fixed_budget import OCBA

    designs, reps = samples.shape
    ocba = OCBA(_NoModel(), designs, budget=samples.size + step, delta=step, n_0=reps)
    for (design, _), value in np.ndenumerate(samples):
        ocba.feedback(None, design, value)
    warnings.filterwarnings("ignore", module="sim_tools")
    # Its public `solve` would add the time of the replications.
    return lambda seconds: repeat(ocba._allocate, seconds)
