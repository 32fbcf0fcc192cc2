"""The worker's side of the lease protocol, against the real service on a clock that tests set."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from nextrep import ConflictError, InvalidInputError, NotFoundError, SimulatorError, work
from nextrep.service import Service
from nextrep.workers import Command, holdings

STUDY = {"grid": {"x": [0, 9]}, "direction": "min", "seed": 1}


class Clock:
    now = 1e9

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def service(tmp_path, clock, monkeypatch):
    monkeypatch.setattr(holdings, "LONGEST_BEAT_SECONDS", 0.01)
    with closing(Service.open(tmp_path / "nextrep.db", clock)) as service:
        yield service


@pytest.fixture
def study(service):
    return service.create_study(STUDY)["id"]


def simulate(design, seed):
    return design["x"] + seed % 2


def until(condition):
    while not condition():
        time.sleep(0.01)


def test_a_worker_reports_its_name_its_replications_and_their_time(service, study):
    assert work(simulate, study, service, name="me") == 20
    [worker] = service.workers(study)["items"]
    assert (worker["worker"], worker["reps"]) == ("me", 20)
    assert worker["seconds"] > 0


def test_heartbeats_keep_a_lease_for_many_times_its_length(service, study, clock, monkeypatch):
    beats, heartbeat = [], service.heartbeat
    monkeypatch.setattr(service, "heartbeat", lambda lease: beats.append(1) or heartbeat(lease))

    def slow_at_first(design, seed):
        while clock.now < 1e9 + 1000:
            clock.now += 200
            assert service.status(study)["pending_reps"] == 1
            beats.clear()
            until(lambda: len(beats) >= 2)
        return simulate(design, seed)

    work(slow_at_first, study, service)
    assert service.workers(study)["items"][0]["failures"] == 0


def test_an_interrupted_worker_keeps_its_results_and_gives_its_leases_back(service, study):
    calls = iter(range(100))

    def interrupted(design, seed):
        if next(calls) == 8:
            raise KeyboardInterrupt
        return simulate(design, seed)

    with pytest.raises(KeyboardInterrupt):
        work(interrupted, study, service)
    status = service.status(study)
    assert status["pending_reps"] == 0
    assert 0 < status["total_reps"] <= 8
    assert work(simulate, study, service) == 20 - status["total_reps"]


@pytest.mark.parametrize("end", [Service.cancel, Service.delete])
def test_a_busy_worker_stops_when_its_study_is_ended(service, study, tmp_path, end):
    started = tmp_path / "started"
    endless = Command(["sh", "-c", 'touch "$1"; sleep 1000', "sh", started])
    with ThreadPoolExecutor(1) as thread:
        worker = thread.submit(work, endless, study, service)
        until(started.exists)
        end(service, study)
        assert worker.result(timeout=60) == 0


@pytest.mark.parametrize("refusal", [NotFoundError, ConflictError])
def test_a_worker_goes_on_when_the_database_has_forgotten_its_lease(
    service, study, caplog, refusal
):
    beats = []

    def heartbeat(lease):
        beats.append(lease)
        raise NotFoundError("no such lease")

    def tell_once(lease, *arguments, **options):
        del service.tell
        service.release(lease)
        raise refusal("not this lease")

    def slow_at_first(design, seed):
        until(lambda: len(beats) >= 2)
        return simulate(design, seed)

    service.heartbeat, service.tell = heartbeat, tell_once
    assert work(slow_at_first, study, service) == 20
    assert "Dropping a lease" in caplog.text


def test_a_worker_waits_while_the_study_is_paused(service, study, caplog):
    service.pause(study)
    with ThreadPoolExecutor(1) as thread:
        worker = thread.submit(work, simulate, study, service)
        until(lambda: "paused" in caplog.text)
        service.resume(study)
        assert worker.result() == 20


def test_failures_are_reported_until_they_pause_the_study(service, study):
    with pytest.raises(SimulatorError, match="ZeroDivisionError"):
        work(lambda design, seed: 1 / design["x"], study, service)
    status = service.status(study)
    assert (status["state"], status["pending_reps"]) == ("paused", 0)
    assert "ZeroDivisionError" in status["error"]


def test_a_worker_that_must_give_up_first_finishes_its_other_jobs(service, study):
    first = threading.Lock()

    def one_slow_success(design, seed):
        if not first.acquire(blocking=False):
            raise RuntimeError("no licence")
        until(lambda: service.status(study)["state"] == "paused")
        return 1

    with ThreadPoolExecutor(2) as pool, pytest.raises(SimulatorError, match="no licence"):
        work(one_slow_success, study, service, executor=pool)
    assert len(service.results(study)["items"]) == 1


@pytest.mark.parametrize("arguments", [["no-such-simulator"], ["echo", "{typo}"]])
def test_a_mistyped_command_does_not_count_against_the_study(service, study, arguments):
    with pytest.raises(InvalidInputError):
        work(Command(arguments), study, service)
    status = service.status(study)
    assert (status["state"], status["pending_reps"]) == ("running", 0)
    assert service.workers(study)["items"][0]["failures"] == 0
