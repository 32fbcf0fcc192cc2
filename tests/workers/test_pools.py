"""Parallel runs, through `select`, on real pools."""

import os
import random
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

import nextrep
from nextrep import InvalidInputError, SimulatorError
from nextrep.workers import Command
from tests.support.processes import has_ended

STUDY = {"grid": {"x": [0, 1, 5]}, "direction": "min", "seed": 1}


def noisy():
    """A closure, which the standard pickle cannot send."""
    return lambda design, seed: random.Random(seed).gauss(design["x"], 1)


def assert_sound(result):
    assert result.selection == [["x=0"]]
    rows, simulate = result.results(), noisy()
    assert len({(row["design"], row["rep"]) for row in rows}) == len(rows) >= result.total_reps
    assert all(row["value"] == simulate({"x": int(row["design"][2:])}, row["seed"]) for row in rows)


def test_a_script_without_a_main_guard_runs_its_own_functions_in_other_processes(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, nextrep\n"
        "HOME = os.getpid()\n"
        "def simulate(design, seed):\n"
        "    assert os.getpid() != HOME\n"
        "    return design['x'] + seed % 2\n"
        f"print(nextrep.select(simulate, workers=2, **{STUDY}).best.name)\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("x=0\n", "")


def test_a_process_pool_takes_a_closure_and_is_left_open():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert_sound(nextrep.select(noisy(), executor=pool, workers=3, **STUDY))
        assert pool.submit(abs, -1).result() == 1


def test_slow_replications_are_spread_over_all_of_an_executors_workers():
    together, met = threading.Barrier(8, timeout=60), threading.Event()

    def meeting(design, seed):
        if not met.is_set():
            together.wait()
            met.set()
        return noisy()(design, seed)

    with ThreadPoolExecutor(8) as pool:
        assert_sound(nextrep.select(meeting, executor=pool, **STUDY))


def test_cheap_replications_are_batched():
    class Counting(ThreadPoolExecutor):
        jobs = 0

        def submit(self, *arguments):
            self.jobs += 1
            return super().submit(*arguments)

    with Counting(2) as pool:
        result = nextrep.select(noisy(), executor=pool, stop="budget", max_reps=3000, **STUDY)
    assert result.total_reps == 3000
    assert pool.jobs < 300


def test_a_dask_cluster_runs_functions_and_commands_and_reports_failures():
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=1, threads_per_worker=2, processes=True, **loopback)
    with cluster, Client(cluster) as dask:
        assert_sound(nextrep.select(noisy(), executor=dask, **STUDY))
        command = Command(["echo", "{x}.{seed}"])
        assert nextrep.select(command, executor=dask.get_executor(), **STUDY).best["x"] == 0
        with pytest.raises(SimulatorError, match=r"(?s)seed \d+: KeyError: 'y'.*in <lambda>"):
            nextrep.select(lambda design, seed: design["y"], executor=dask, **STUDY)


def test_a_simulator_that_crashes_its_process_is_an_error_and_not_a_hang():
    with pytest.raises(SimulatorError, match=r"design 'x=0', seed \d+"):
        nextrep.select(lambda design, seed: os._exit(1), workers=2, **STUDY)


def test_a_crash_is_blamed_on_the_design_that_crashed_and_not_on_its_neighbour(caplog):
    def crashing(design, seed):
        time.sleep(0.3 if design["x"] == 0 else 0)
        return os._exit(9) if design["x"] == 1 else seed % 2

    with pytest.raises(SimulatorError, match=r"design 'x=1'.*exit status 9"):
        nextrep.select(crashing, workers=2, **STUDY)
    assert "x=0" not in caplog.text


def test_a_timeout_ends_a_function_and_what_it_started_and_the_replication_is_tried_again(caplog):
    def hanging_once(design, seed):
        if design["x"] == 1 and not Path("pid").exists():
            Path("pid").write_text(str(subprocess.Popen(["sleep", "200"]).pid))
            time.sleep(200)
        return noisy()(design, seed)

    assert_sound(nextrep.select(hanging_once, timeout=1, **STUDY))
    assert re.search(r"design 'x=1', seed \d+: it was still running after 1 s", caplog.text)
    assert has_ended(int(Path("pid").read_text()))


def test_what_a_function_returns_after_it_was_told_to_stop_is_no_result():
    def tidy(design, seed):
        if Path("told").exists():
            return noisy()(design, seed)
        Path("told").touch()
        signal.signal(signal.SIGTERM, lambda *_: None)
        signal.raise_signal(signal.SIGTERM)
        return -99

    assert_sound(nextrep.select(tidy, timeout=60, **STUDY))


def test_a_timeout_that_could_not_be_kept_is_refused():
    with ThreadPoolExecutor(1) as pool, pytest.raises(InvalidInputError, match="timeout"):
        nextrep.select(noisy(), executor=pool, timeout=1, **STUDY)


def test_a_simulator_that_cannot_be_sent_to_a_process_is_refused_but_runs_in_threads():
    lock = threading.Lock()

    def locking(design, seed):
        with lock:
            return noisy()(design, seed)

    with pytest.raises(InvalidInputError, match="cannot go to another process"):
        nextrep.select(locking, workers=2, **STUDY)
    with ThreadPoolExecutor(2) as pool:
        assert_sound(nextrep.select(locking, executor=pool, **STUDY))


def test_an_executor_of_unknown_size_needs_workers():
    with pytest.raises(InvalidInputError, match="workers: say how many"):
        nextrep.select(noisy(), executor=Executor(), **STUDY)


def test_a_batch_command_starts_once_for_each_designs_share_of_a_step(tmp_path):
    script = 'log=$1 x=$2; shift 2; echo $# >> "$log"; for s; do echo $((x * 10)).$s; done'
    command = Command(["sh", "-c", script, "sh", tmp_path / "starts", "{x}", "{seeds}"])
    result = nextrep.select(command, **STUDY)
    assert (result.best["x"], result.total_reps) == (0, 30)
    assert (tmp_path / "starts").read_text().split() == ["10"] * 3
