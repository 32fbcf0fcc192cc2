"""A study in a database is the same study as in memory, however often it is saved and loaded."""

import itertools
import json
import random

import pytest
from sqlalchemy import event

from nextrep.findings.status import status
from nextrep.service import Service
from nextrep.specs import parse_spec
from nextrep.studies import MemoryArchive, Study
from tests.support.databases import contents
from tests.support.studies import KINDS, THREE, finish, simulate


@pytest.fixture
def statements(service):
    """The SQL that the service sends."""
    sent = []
    event.listen(service.database.engine, "before_cursor_execute", lambda *a: sent.append(a[2]))
    return sent


@pytest.mark.parametrize("kind", KINDS)
def test_a_study_passed_between_processes_is_the_study_in_memory(kind, service, other, clock):
    document = {**KINDS[kind], "name": kind, "lease_seconds": 20, "max_reps": 200}
    study_id = service.create_study(document)["id"]
    twin = Study.start(parse_spec(document), MemoryArchive(), clock.now)
    chance, held = random.Random(0), []

    for turn in itertools.count():
        # One whose copy may be current, one whose copy may be old, or one with no copy.
        server = chance.choice([service, other, Service(service.database, clock)])
        clock.now += 1
        if not held or chance.random() < 0.3:
            answer = server.ask(study_id, max_reps=7)
            held += zip(answer["leases"], twin.ask(clock.now, max_reps=7), strict=True)
            if answer["state"] == "finished":
                break
            continue
        lease, same = held.pop(chance.randrange(len(held)))
        assert lease["seeds"] == twin.seeds(same)
        if turn % 11 == 0:
            server.release(lease["id"])
            twin.release(same.number, clock.now)
        else:
            server.tell(lease["id"], simulate(lease, document), seconds=turn)
            twin.tell(same.number, simulate(lease, document), clock.now, turn)

    expected = json.loads(json.dumps(status(twin, study_id)))
    assert service.status(study_id) == other.status(study_id) == expected
    assert len(service.history(study_id)["items"]) == len(twin.archive.history)


def test_an_ordinary_cycle_reads_nothing_but_the_version(service, statements):
    study_id = service.create_study(THREE)["id"]
    [lease] = service.ask(study_id, max_reps=1)["leases"]
    statements.clear()

    service.tell(lease["id"], [1.0], next={"max_reps": 1})

    [read] = [statement for statement in statements if "SELECT" in statement]
    assert "studies.version" in read


def test_catching_up_reads_only_the_designs_that_moved(service, other, monkeypatch):
    study_id = service.create_study({"grid": {"x": list(range(300))}, "direction": "min"})["id"]
    [lease] = other.ask(study_id, max_reps=10)["leases"]
    other.tell(lease["id"], simulate(lease))
    restore, loaded = Study.restore, []

    def spy(spec, archive, saved, tallies):
        loaded.extend(saved.tallies)
        return restore(spec, archive, saved, tallies)

    monkeypatch.setattr(Study, "restore", spy)

    assert service.status(study_id) == other.status(study_id)
    assert loaded == [0]


def test_an_amendment_reaches_another_process(service, other):
    study_id = service.create_study({**THREE, "max_reps": 30})["id"]
    assert finish(other, study_id)["stop_reason"] == "budget"

    service.amend(study_id, {"max_reps": 5000})

    assert finish(other, study_id)["stop_reason"] == "confidence"
    assert other.spec(study_id)["max_reps"] == 5000


def test_reading_and_asking_in_vain_write_nothing(service, other):
    study_id = service.create_study(THREE)["id"]
    service.pause(study_id)
    before = contents(service.database)

    for reader in (service, other):
        assert reader.ask(study_id, worker="idle", idempotency_key="k")["leases"] == []
        reader.status(study_id)
        reader.results(study_id)
        reader.list_studies()

    assert contents(service.database) == before


def test_a_deleted_study_leaves_no_row_in_any_table(service):
    empty = contents(service.database)
    study_id = service.create_study(KINDS["paired"], idempotency_key="k")["id"]
    service.ask(study_id, max_reps=1, idempotency_key="k")
    service.release_all(study_id)
    finish(service, study_id)

    service.delete(study_id)

    assert contents(service.database) == empty
