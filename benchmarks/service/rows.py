"""The comparisons. Each is given an empty folder, and yields its rows of the table."""

import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.service import peers
from benchmarks.service.load import Document, cycles, endless_study, polls, simulate
from benchmarks.service.timing import Side, Work, in_turns, repeat
from nextrep import Client
from nextrep.selection.estimates import Estimates
from nextrep.selection.goals import Best, Shape
from nextrep.selection.judge import Assessment, Judge, Method
from nextrep.selection.rules import RULES
from nextrep.selection.snapshot import Snapshot
from nextrep.service import Service
from nextrep.service.stored import StoredStudy
from nextrep.service.transactions import Transactions
from tests.support.postgres import Postgres
from tests.support.server import Server

FEW, MANY, CROWD = 10, 10_000, 16
INITIAL_REPS = 10


class Row(NamedTuple):
    """Our figure and the peer's. The target bounds their ratio: a rate below, a cost above."""

    what: str
    unit: str
    ours: float
    peer: float
    target: float | None = None

    @property
    def is_rate(self) -> bool:
        return self.unit == "/s"

    @property
    def missed(self) -> bool:
        if self.target is None:
            return False
        ratio = self.ours / self.peer
        return ratio < self.target if self.is_rate else ratio > self.target


def one_client(folder: Path) -> Iterator[Row]:
    with peers.optuna_cycles(folder / "optuna.db", 1, FEW) as optuna, _serve(folder) as server:
        ours, by_client, peer = in_turns(_fresh([server]), partial(_by_client, server), optuna)
    yield Row("cycles, 1 client : Optuna", "/s", ours, peer, 3)
    yield Row("the same through nextrep.Client : the bare client", "/s", by_client, ours, 0.8)


def many_clients(folder: Path) -> Iterator[Row]:
    with peers.optuna_cycles(folder / "optuna.db", CROWD, FEW) as optuna, _serve(folder) as server:
        # Turns are long, so that the peer's waits for SQLite's lock are a small part of one.
        ours, peer = in_turns(_fresh([server] * CROWD), optuna, turn_seconds=1.5)
    yield Row(f"cycles, {CROWD} clients : Optuna in {CROWD} processes", "/s", ours, peer, 5)


def many_designs(folder: Path) -> Iterator[Row]:
    with _serve(folder) as server:
        large = partial(cycles, [server.port], _create(server, _past_initial_reps(MANY)))
        # A step is half as long as there are designs. Two are timed, each with its planning.
        ours, peer = in_turns(large, _fresh([server]), least=MANY)
    yield Row(f"a cycle at k = {MANY:,} : at k = {FEW}", "ms", 1e3 / ours, 1e3 / peer, 10)


def many_results(folder: Path) -> Iterator[Row]:
    # By default steps grow with the study, which would flatter the old one.
    study_id = _store_a_million(folder / "old.db", step_reps=20)
    with _serve(folder, folder / "old.db") as old, _serve(folder) as new:
        ours, peer = in_turns(partial(cycles, [old.port], study_id), _fresh([new], step_reps=20))
        memory = [psutil.Process(s.process.pid).memory_info().rss / 2**20 for s in (old, new)]
    yield Row(
        "a cycle after a million results : in a fresh study", "ms", 1e3 / ours, 1e3 / peer, 1.5
    )
    yield Row("the server's memory then : with fresh studies", "MiB", *memory, 1.5)


def poll(folder: Path) -> Iterator[Row]:
    with peers.empty_route() as port, _serve(folder) as server:
        path = f"/v1/studies/{_create(server, _past_initial_reps(FEW))}"
        sides = partial(polls, server.port, path, 304), partial(polls, port, "/", 200)
        ours, peer = in_turns(*sides, turn_seconds=0.25)
    yield Row("an unchanged status poll : an empty FastAPI route", "ms", 1e3 / ours, 1e3 / peer, 2)


def ocba_step(folder: Path) -> Iterator[Row]:
    """sim-tools' step only allocates. A study also tests its stop, so both are timed."""
    designs, step, rng = 1_000, 500, np.random.default_rng(0)
    # Positive, because sim-tools' running variance is right only for positive means.
    samples = rng.normal(100 + np.arange(designs)[:, None], 10, (designs, INITIAL_REPS))
    reps, judge = np.full(designs, INITIAL_REPS), Judge(Method(Best(), Shape(designs, 1, 0)))
    estimates = Estimates(
        reps=reps,
        mean=samples.mean(axis=1)[None],
        variance=samples.var(axis=1, ddof=1)[None],
        limit=np.array([np.nan]),
        tolerance=np.zeros(1),
        binary=np.zeros(1, bool),
    )

    def assess() -> Assessment:
        return judge.assess(estimates, lambda spans: np.empty(0))

    def allocate(assessment: Assessment) -> None:
        RULES["ocba"]().plan(Snapshot(assessment, reps, np.ones(designs)), step)

    alone, with_stop, peer = in_turns(
        partial(repeat, partial(allocate, assess())),
        partial(repeat, lambda: allocate(assess())),
        peers.sim_tools_steps(samples, step),
        turn_seconds=0.1,
    )
    yield Row(f"an ocba step at k = {designs:,} : sim-tools'", "ms", 1e3 / alone, 1e3 / peer, 1)
    yield Row("the same with the test of the stop : sim-tools'", "ms", 1e3 / with_stop, 1e3 / peer)


def batches(folder: Path) -> Iterator[Row]:
    with _serve(folder) as server:
        study_id = _create(server, endless_study(FEW, step_reps=10_000))
        ours, peer = in_turns(
            partial(cycles, [server.port], study_id, reps=1_000), _fresh([server])
        )
    yield Row("results, asking for 1,000 at a time : for 1", "/s", ours, peer)


def postgresql(folder: Path) -> Iterator[Row]:
    with Postgres() as postgres, _serve(folder) as sqlite:
        url = postgres.new_database()
        with _serve(folder, url) as first, _serve(folder, url) as second:
            for who, clients, target in (("1 client", 1, 0.55), (f"{CROWD} clients", CROWD, None)):
                rates = in_turns(_fresh([first] * clients), _fresh([sqlite] * clients))
                yield Row(f"cycles on PostgreSQL, {who} : on SQLite", "/s", *rates, target)
            for designs in (FEW, MANY):
                study_id = _create(first, _past_initial_reps(designs))
                split = partial(cycles, [first.port, second.port] * (CROWD // 2), study_id)
                rates = in_turns(split, partial(cycles, [first.port] * CROWD, study_id))
                yield Row(f"one study at k = {designs:,} on two servers : on one", "/s", *rates)


COMPARISONS = (
    *(one_client, many_clients, many_designs, many_results, poll, ocba_step),
    *(batches, postgresql),
)


def _serve(folder: Path, database: str | Path | None = None) -> Server:
    return Server(database or folder / "nextrep.db", folder / "server.log")


def _create(server: Server, document: Document) -> str:
    with Client(server.url) as client:
        return client.create_study(document)["id"]


def _past_initial_reps(designs: int, **fields: object) -> Document:
    """A study in which every replication is the rule's choice, and the stop is being tested."""
    prior = {f"mean={mean}": simulate(mean, INITIAL_REPS) for mean in range(designs)}
    return endless_study(designs, prior_results=prior, **fields)


def _fresh(clients: list[Server], **fields: object) -> Side:
    """Cycles by a client of each server listed, on a new study at every turn."""

    def side(seconds: float) -> Work:
        study_id = _create(clients[0], _past_initial_reps(FEW, **fields))
        return cycles([server.port for server in clients], study_id, seconds)

    return side


def _by_client(server: Server, seconds: float) -> Work:
    with Client(server.url) as client:
        answer = client.ask(_create(server, _past_initial_reps(FEW)), max_reps=1)

        def cycle() -> None:
            nonlocal answer
            (lease,) = answer["leases"]
            values = simulate(lease["params"]["mean"], 1)
            answer = client.tell(lease["id"], values, next={"worker": "worker", "max_reps": 1})

        return repeat(cycle, seconds)


def _store_a_million(database: Path, step_reps: int) -> str:
    """The id of a study with a million results, in leases of up to ten, and its whole history."""

    def add_many(stored: StoredStudy, now: float) -> int:
        for _ in range(1_000):
            for lease in stored.study.ask(now, "worker", max_reps=10):
                stored.study.tell(lease.number, simulate(lease.design, lease.reps), now)
        return stored.study.total_reps

    with closing(Service.open(database)) as service:
        study_id = service.create_study(endless_study(FEW, step_reps=step_reps))["id"]
        transactions = Transactions(service.database, time.time)
        while transactions.apply(study_id, add_many) < 1_000_000:
            pass
    return study_id
