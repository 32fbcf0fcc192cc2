"""Workers that fail, hang, repeat each other or run another simulator."""

import json
import math
import random

import pytest

from nextrep.findings.status import status
from nextrep.specs import parse_spec
from nextrep.studies import MemoryArchive, Saved, Study
from nextrep.studies.oversight.provenance import SimulatorReport


def start(**fields):
    spec = parse_spec({"designs": ["a", "b"], "direction": "min", "seed": 1, **fields})
    return Study.start(spec, MemoryArchive(), now=0)


def reloaded(study):
    """As another server would find it. The study must not have been reloaded before."""
    changes = study.take_changes()
    progress = json.loads(json.dumps(changes.progress))
    saved = Saved(progress, changes.verdict, changes.tallies, changes.pairs)
    return Study.restore(study.spec, study.archive, saved)


def succeed(study, lease, now, seconds=0.001):
    values = [10 * lease.design + seed % 3 for seed in study.seeds(lease)]
    study.tell(lease.number, values, now, seconds)


def warnings(study):
    return " ".join(status(study, "id")["warnings"])


def fail_until_refused(study, worker, now):
    failures = 0
    while failures < 20 and (leases := study.ask(now, worker, 1)):
        study.fail(leases[0].number, "no module named sumo\nmore", now)
        failures += 1
    return failures


@pytest.mark.parametrize("bad", [["bad"], ["bad1", "bad2", "bad3", "bad4"]])
def test_workers_that_fail_every_lease_are_rested_and_named_and_the_study_ends(bad):
    study, now = start(), 0
    while study.state == "running":
        held = study.ask(now, "good", 1)
        assert all(fail_until_refused(study, worker, now) <= 3 for worker in bad)
        now += 1
        for lease in held:
            succeed(study, lease, now)
    assert study.stop_reason == "confidence"
    assert all(x in warnings(study) for x in (*bad, "rested", "no module named sumo"))
    assert "good" not in warnings(study)


def test_a_rested_worker_that_has_been_mended_works_again():
    study = start()
    study.ask(0, "good", 1)
    fail_until_refused(study, "bad", 0)
    study = reloaded(study)
    assert study.ask(4, "bad", 1) == []
    succeed(study, study.ask(6, "bad", 1)[0], 6)
    assert "rested" not in warnings(study)


def test_a_bad_worker_that_came_first_does_not_keep_the_others_out():
    study = start()
    fail_until_refused(study, "bad", 0)
    assert (study.state, study.ask(1, "bad")) == ("paused", [])
    assert study.ask(1, "good")
    assert (study.state, "bad kept failing" in warnings(study)) == ("running", True)


@pytest.mark.parametrize("count", [1, 2, 10])
@pytest.mark.parametrize("broken", [{0, 1}, {1}])
def test_a_replication_that_fails_everywhere_still_pauses_the_study(count, broken):
    study = start()
    for now in range(60):
        for lease in [x for worker in range(count) for x in study.ask(now, f"w{worker}", 1)]:
            if lease.design in broken:
                study.fail(lease.number, "broken", now)
            else:
                succeed(study, lease, now)
    assert study.state == "paused"
    assert "rested" not in warnings(study)


def hanging(seconds, until):
    """A study in which a lease has been kept alive, while all the others took `seconds`."""
    study = start(stop="budget", max_reps=20, initial_reps=10)
    [hung] = study.ask(0, "stuck", 1)
    while leases := study.ask(0, "other", 1):
        succeed(study, leases[0], 0, seconds)
    for now in range(10, until, 5):
        study.heartbeat(hung.number, now)
    return reloaded(study), hung


@pytest.mark.parametrize("seconds", [0.001, None])
def test_a_hung_replication_is_named_and_goes_to_one_more_worker_and_the_first_result_stands(
    seconds,
):
    study, hung = hanging(seconds, until=25)
    assert "hang on stuck: replication 0 of a" in warnings(study)
    [copy] = study.ask(25, "other")
    assert (study.seeds(copy), study.ask(25, "third")) == (study.seeds(hung), [])
    study.tell(copy.number, [1.5], 26)
    study.tell(hung.number, [99], 27)
    assert (study.state, study.total_reps, study.archive.results[0][0]) == ("finished", 20, (1.5,))


def test_a_long_replication_among_long_ones_does_not_hang():
    study, _ = hanging(seconds=60, until=600)
    assert ("hang" in warnings(study), study.ask(600, "other")) == (False, [])


def two_workers(draw, seeds):
    study = start(stop="budget", max_reps=600)
    generators = {"one": random.Random(seeds[0]), "two": random.Random(seeds[1])}
    while study.state == "running":
        for lease in [x for worker in generators for x in study.ask(0, worker, 3)]:
            values = [draw(generators[lease.worker]) + lease.design for _ in lease.span]
            study.tell(lease.number, values, 0)
    return warnings(study)


def test_copies_of_one_generator_are_warned_of():
    assert "generator made outside" in two_workers(lambda rng: rng.gauss(1e6, 1), seeds=(1, 1))


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.random(),
        lambda rng: rng.randrange(3000) / 365,
        lambda rng: round(rng.gauss(0, 1), 3),
        lambda rng: min(rng.gauss(3, 1), math.pi),
        lambda rng: math.log(rng.randrange(1, 50)),
    ],
)
def test_values_that_repeat_honestly_are_not(draw):
    assert "repeat another" not in two_workers(draw, seeds=(1, 2))


def test_workers_whose_simulators_differ_are_named_with_what_differs():
    study = start()
    for worker, digest in [("first", "1"), ("same", "1"), ("stale", "2")]:
        parts = {"command": "0", "sim.py": digest}
        study.record_simulator(
            SimulatorReport(kind="command", name="", parts=parts, worker=worker), 0
        )
        study.ask(0, worker, 1)
    assert "of first is recorded, and is not that of stale (in sim.py)" in warnings(reloaded(study))
    assert status(study, "id")["simulator"]["parts"]["sim.py"] == "1"
