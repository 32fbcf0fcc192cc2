"""Real signals, sent to real workers."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import nextrep
from nextrep.workers.lingering import Lingering
from nextrep.workers.stopping import SIGNALS
from tests.support.processes import has_ended, until

STUDY = {"grid": {"x": [0, 9]}, "direction": "min", "seed": 1}
WORKER = [sys.executable, "-m", "nextrep", "worker"]
MODEL = """
import os, subprocess, time
def starts_a_program(design, seed):
    child = subprocess.Popen(["sleep", "200"], start_new_session=True)
    with open("pids", "a") as pids:
        print(os.getpid(), child.pid, file=pids)
    child.wait()
def swallows_everything(design, seed):
    try:
        print(os.getpid(), file=open("pids", "a"), flush=True)
        time.sleep(200)
    except BaseException:
        return 1
"""


@pytest.fixture
def client(server):
    Path("model.py").write_text(MODEL)
    Path("pids").touch()
    with nextrep.Client(server.url) as client:
        yield client


@contextmanager
def running(arguments, pids):
    """A process, and the ids that its simulators have written, once there are so many."""
    with subprocess.Popen(arguments) as process:
        try:
            assert until(lambda: len(Path("pids").read_text().split()) >= pids)
            yield process, [int(pid) for pid in Path("pids").read_text().split()]
            process.wait(30)
        finally:
            process.kill()


def assert_untouched(client, study):
    assert client.status(study)["pending_reps"] == 0
    assert client.results(study)["items"] == []
    assert client.workers(study)["items"][0]["failures"] == 0


@pytest.mark.parametrize(
    ("simulator", "count"),
    [
        (["--workers", "2", "--", "sh", "-c", "env -i sleep 200 & echo $$ $! >> pids; wait"], 4),
        (["--workers", "2", "--function", "model:starts_a_program"], 4),
        (["--function", "model:starts_a_program"], 2),
    ],
)
def test_no_simulator_outlives_a_worker_that_is_killed_outright(client, simulator, count):
    study = client.create_study(STUDY)["id"]
    with running([*WORKER, study, "--server", client.url, *simulator], count) as (worker, pids):
        worker.kill()
    assert all(map(has_ended, pids))


@pytest.mark.parametrize("command_first", [True, False])
def test_a_partial_figure_from_a_command_that_was_told_to_stop_is_no_result(client, command_first):
    study = client.create_study(STUDY)["id"]
    script = "trap 'echo 5; exit 0' TERM; sleep 0.1; echo $$ >> pids; sleep 5 & wait"
    arguments = [*WORKER, study, "--server", client.url, "--", "sh", "-c", script]
    with running(arguments, 1) as (worker, [command]):
        if command_first:
            os.killpg(command, signal.SIGTERM)
            time.sleep(0.2)
        worker.terminate()
    assert_untouched(client, study)


def test_sigterm_to_a_script_gives_its_lease_back_though_the_function_swallows_it(client):
    study = client.create_study(STUDY)["id"]
    call = f"nextrep.work(model.swallows_everything, {study!r}, {client.url!r})"
    with running([sys.executable, "-c", f"import model, nextrep; {call}"], 1) as (script, _):
        script.terminate()
    assert script.returncode == -signal.SIGTERM
    assert_untouched(client, study)


def test_a_signal_during_a_call_to_the_study_waits_for_its_answer():
    steps = []

    def call():
        with SIGNALS.heeded(), SIGNALS.delayed():
            signal.raise_signal(signal.SIGTERM)
            steps.append("noted the lease")

    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
        assert signal.getsignal(signal.SIGTERM) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGTERM, earlier)
    assert steps == ["noted the lease"]


def test_only_a_run_of_an_unusual_length_is_kept_back_for_long():
    lingering = Lingering()
    waits = [lingering.after([seconds]) for seconds in (2, 2.2, 0.5, 1, 3600, 3600)]
    assert waits == pytest.approx([1, 0.044, 1, 0.02, 1, 1])
