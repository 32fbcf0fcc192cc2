"""The processes under test, and the faults that can befall them."""

import itertools
import multiprocessing
import os
import random
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Self

from benchmarks.faults import worker
from benchmarks.faults.network import Journal
from benchmarks.faults.stores import PostgresStore, SqliteStore
from benchmarks.faults.studies import LEASE_SECONDS, User
from nextrep import Client
from nextrep.service import Service
from tests.support.server import Server

WORKERS = 16
# How much work a failover loses.
LAG_SECONDS = 0.7

# A worker that is forked, with its imports done, is back at once and at little cost.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload([worker.__name__])


class Cluster:
    """Workers and servers on a database of their own. Use it as a context manager.

    Each fault returns once what it broke is running again.
    """

    def __init__(self, kind: str, folder: Path, journal: Journal, seed: int) -> None:
        self._folder, self._journal, self._seed = folder, journal, seed
        self._kind = kind
        self._random, self._numbers = random.Random(seed), itertools.count()
        self._workers: list[BaseProcess] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            is_sqlite = self._kind == "sqlite"
            self.store = SqliteStore(self._folder) if is_sqlite else PostgresStore(stack)
            self.servers = [
                stack.enter_context(Server(location, self._folder / f"server-{number}.log"))
                for number, location in enumerate(self.store.ways_in)
            ]
            self.ports = [server.port for server in self.servers]
            client = stack.enter_context(worker.connect(self.ports, self._journal, str(self._seed)))
            self.user = User(client, self._journal, self._seed)
            stack.callback(self.stop_workers)
            self._workers.extend(self._new_worker() for _ in range(WORKERS))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def stop_workers(self) -> None:
        for process in self._workers:
            process.kill()
        for process in self._workers:
            process.join()

    def _new_worker(self) -> BaseProcess:
        name = f"worker-{self._seed}-{next(self._numbers)}"
        process = _PROCESSES.Process(target=worker.main, args=(name, self.ports, self._journal))
        process.start()
        return process

    def kill_worker(self) -> None:
        place = self._random.randrange(WORKERS)
        self._workers[place].kill()
        self._workers[place].join()
        self._workers[place] = self._new_worker()

    def freeze_workers(self) -> None:
        """For longer than a lease, so that their results come after other workers' or race them."""
        with _frozen(self._random.sample(self._workers, WORKERS // 4)):
            time.sleep(1.3 * LEASE_SECONDS)

    def kill_server(self) -> None:
        self._random.choice(self.servers).restart()

    def restart_database(self) -> None:
        """SQLite runs within the servers, so for it that is a clean restart of them all."""
        if isinstance(self.store, PostgresStore):
            self.store.postgres.restart()
        else:
            self._restart_servers(signal.SIGTERM)

    def crash_database(self) -> None:
        """It must then recover from its write-ahead log."""
        if isinstance(self.store, PostgresStore):
            self.store.crash()
        else:
            self._restart_servers(signal.SIGKILL)

    def restart_pooler(self) -> None:
        self.store.pooler.restart()

    def lock_study(self) -> None:
        """For longer than a lease."""
        with self.store.locked(self._random.choice(self.user.running() or self.user.created)):
            time.sleep(1.3 * LEASE_SECONDS)

    def fail_over(self) -> None:
        """The database goes back to an older copy, under servers that have cached what it lost."""
        began = self._journal.now()
        self.store.keep_copy()
        self.user.change_designs()
        time.sleep(LAG_SECONDS)
        self.store.go_back()
        self._journal.note("work lost", began=began)
        # The studies now take another course, on which their versions come round again.
        self.user.change_designs()
        time.sleep(LAG_SECONDS)
        self._compare_servers_with_database(self.user.running())

    def _compare_servers_with_database(self, study_ids: Sequence[str]) -> None:
        with ExitStack() as stack:
            stack.enter_context(_frozen(self._workers))
            fresh = stack.enter_context(closing(Service.open(self.store.location)))
            clients = [stack.enter_context(Client(server.url)) for server in self.servers]
            for study_id in study_ids:
                version, stored = fresh.version(study_id), fresh.status(study_id)
                agree = all(client.status(study_id) == stored for client in clients)
                # Otherwise a lease has expired meanwhile, or a request was still under way.
                if fresh.version(study_id) == version:
                    self._journal.note("compared after a failover", study=study_id, agree=agree)

    def _restart_servers(self, how: signal.Signals) -> None:
        for server in self.servers:
            server.process.send_signal(how)
        for server in self.servers:
            server.process.wait()
        for server in self.servers:
            server.start()


@contextmanager
def _frozen(processes: Sequence[BaseProcess]) -> Iterator[None]:
    def send(order: signal.Signals) -> None:
        for process in processes:
            with suppress(ProcessLookupError):
                os.kill(process.pid, order)

    send(signal.SIGSTOP)
    try:
        yield
    finally:
        send(signal.SIGCONT)


Fault = Callable[[Cluster], None]


def mix(kind: str) -> dict[Fault, int]:
    """How many of each there are in 25 faults."""
    pooled = {Cluster.restart_pooler: 2} if kind == "postgresql" else {}
    return {
        Cluster.kill_worker: 17 if pooled else 19,
        Cluster.kill_server: 1,
        Cluster.freeze_workers: 1,
        Cluster.restart_database: 1,
        Cluster.crash_database: 1,
        Cluster.lock_study: 1,
        Cluster.fail_over: 1,
        **pooled,
    }


def schedule(kind: str, count: int, seed: int) -> list[Fault]:
    """The faults in a random order. Even a short schedule has one of each kind."""
    shares = mix(kind)
    one_round = [*shares, *(fault for fault, times in shares.items() for _ in range(times - 1))]
    faults = list(itertools.islice(itertools.cycle(one_round), count))
    random.Random(seed).shuffle(faults)
    return faults
