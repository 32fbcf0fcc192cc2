"""Many open studies and many workers on one server. Exits with 1 on an error or growing memory.

python -m benchmarks.soak [sqlite|postgresql] [--seconds 300] [--studies 1000] [--workers 256]
"""

import argparse
import asyncio
import os
import random
import statistics
import sys
import time
from collections import Counter

import psutil
import uvloop

from benchmarks.databases import KINDS, scratch_server
from benchmarks.service.load import PATIENCE_SECONDS, RefusedError, Worker, connect, endless_study
from tests.support.server import Server

VIEWERS, DESIGNS = 8, 10
REPS_AT_ONCE, CYCLES_PER_VISIT, PAUSE_SECONDS = 10, 3, 0.25
SAMPLES = 30
#: Memory has levelled off if its last third is no more than this above its middle third.
LEVEL = 1.02


class Soak:
    def __init__(self, server: Server, seconds: float) -> None:
        self._server, self._seconds = server, seconds
        self._studies: list[str] = []
        self._over = False
        self.reps = 0
        self.cycle_seconds: list[float] = []
        self.mebibytes: list[float] = []
        self.errors: Counter[str] = Counter()

    async def run(self, studies: int, workers: int) -> None:
        async with connect(self._server.port) as connection:
            for number in range(studies):
                document = endless_study(DESIGNS, common_random_numbers=number % 4 == 0)
                self._studies.append((await connection.post("/v1/studies", document))["id"])
        async with asyncio.timeout(self._seconds + PATIENCE_SECONDS):
            outcomes = await asyncio.gather(
                self._sample_memory(),
                *(self._work(f"worker-{number}") for number in range(workers)),
                *(self._look() for _ in range(VIEWERS)),
                return_exceptions=True,
            )
        self.errors.update(repr(outcome) for outcome in outcomes if outcome is not None)

    async def _sample_memory(self) -> None:
        try:
            process = psutil.Process(self._server.process.pid)
            for _ in range(SAMPLES):
                await asyncio.sleep(self._seconds / SAMPLES)
                self.mebibytes.append(process.memory_info().rss / 2**20)
        finally:
            self._over = True

    async def _work(self, name: str) -> None:
        async with connect(self._server.port) as connection:
            while not self._over:
                worker = Worker(connection, random.choice(self._studies), name, REPS_AT_ONCE)
                try:
                    await self._visit(worker)
                except RefusedError as refusal:
                    self.errors[str(refusal)] += 1

    async def _visit(self, worker: Worker) -> None:
        await worker.get_leases()
        for left in reversed(range(CYCLES_PER_VISIT)):
            await asyncio.sleep(random.uniform(0, 2 * PAUSE_SECONDS))
            began = time.perf_counter()
            reps = await worker.hand_in(and_ask=left > 0)
            self.reps += reps
            self.cycle_seconds.append(time.perf_counter() - began)

    async def _look(self) -> None:
        """What an open dashboard reads."""
        async with connect(self._server.port) as connection:
            while not self._over:
                study = f"/v1/studies/{random.choice(self._studies)}"
                await connection.get(random.choice(["/v1/studies", study, f"{study}/history"]))
                await asyncio.sleep(1)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak")
    parser.add_argument("database", nargs="?", choices=KINDS, default="sqlite")
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--studies", type=int, default=1_000)
    parser.add_argument("--workers", type=int, default=256)
    options = parser.parse_args()
    load = os.getloadavg()[0]
    print(f"{options.studies:,} studies, {options.workers} workers, load {load:.1f}", flush=True)
    with scratch_server(options.database) as server:
        soak = Soak(server, options.seconds)
        uvloop.run(soak.run(options.studies, options.workers))

    third, cuts = SAMPLES // 3, statistics.quantiles(soak.cycle_seconds, n=100)
    growth = max(soak.mebibytes[-third:]) / max(soak.mebibytes[third:-third])
    print(f"{soak.reps:,} results in {len(soak.cycle_seconds):,} cycles")
    print(f"a cycle: median {cuts[49] * 1e3:,.0f} ms, 99th percentile {cuts[98] * 1e3:,.0f} ms")
    print("memory in MiB:", *(f"{sample:.0f}" for sample in soak.mebibytes))
    print(f"its last third over its middle third: {growth:.3f} (level up to {LEVEL})")
    print(f"errors: {soak.errors.total()}", *soak.errors, sep="\n")
    sys.exit(bool(soak.errors) or growth > LEVEL)


if __name__ == "__main__":
    main()
