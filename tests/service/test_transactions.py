"""Transactions: shared by many requests, guarded by the database, and never outrun by the cache."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import event, exc

from nextrep.errors import InvalidInputError, NotFoundError, UnavailableError, invalid
from nextrep.service import Service
from nextrep.service.batching import Batcher
from nextrep.service.transactions import Job, Transactions
from nextrep.studies import Study
from tests.support.studies import THREE, finish, simulate


@contextmanager
def failing_commits(service, moment):
    """The connection is lost just before or just after each COMMIT."""

    def fail(connection, cursor, statement, *_):
        if statement == "COMMIT":
            raise exc.OperationalError(statement, None, OSError("connection lost"))

    event.listen(service.database.engine, f"{moment}_cursor_execute", fail)
    yield
    event.remove(service.database.engine, f"{moment}_cursor_execute", fail)


@pytest.mark.parametrize(("moment", "stored"), [("before", 0), ("after", 5)])
def test_after_a_failed_commit_the_study_is_what_the_database_says(service, other, moment, stored):
    study_id = service.create_study(THREE)["id"]
    [lease] = service.ask(study_id, max_reps=5)["leases"]

    with failing_commits(service, moment), pytest.raises(UnavailableError):
        service.tell(lease["id"], simulate(lease))
    # This takes the version that the failed commit may have meant for itself.
    other.heartbeat(lease["id"])

    assert service.status(study_id)["total_reps"] == stored
    service.tell(lease["id"], simulate(lease))
    assert other.status(study_id)["total_reps"] == len(other.results(study_id)["items"]) == 5


def test_a_study_whose_creation_failed_does_not_exist(service):
    with failing_commits(service, "before"), pytest.raises(UnavailableError):
        service.create_study(THREE)

    assert (service.list_studies()["total"], service.cached) == (0, 0)


def test_a_full_disk_loses_nothing_and_passes(tmp_path):
    with closing(Service.open(tmp_path / "nextrep.db")) as service:
        study_id = service.create_study({**THREE, "initial_reps": 5000})["id"]
        [lease] = service.ask(study_id, max_reps=5000)["leases"]

        def allow_pages(pages):
            with service.database.reading() as connection:
                connection.exec_driver_sql(f"PRAGMA max_page_count = {pages}").close()

        allow_pages(1)
        with pytest.raises(UnavailableError, match="full"):
            service.tell(lease["id"], [1.0] * 5000)
        assert service.status(study_id)["total_reps"] == 0

        allow_pages(10**6)
        service.tell(lease["id"], [1.0] * 5000)
        assert service.status(study_id)["total_reps"] == 5000


def test_a_refusal_or_a_fault_in_a_shared_commit_spoils_only_its_own_request(service, clock):
    study_id = service.create_study(THREE)["id"]

    def ask(stored, now):
        return stored.study.ask(now, max_reps=1)[0].design

    def refuse(stored, now):
        raise invalid("field", "cause")

    def break_halfway(stored, now):
        ask(stored, now)
        raise ZeroDivisionError

    jobs = [Job(study_id, action) for action in (ask, refuse, break_halfway, ask)]
    jobs.append(Job("0" * 16, ask))
    Transactions(service.database, clock).run(jobs)

    assert [jobs[0].outcome(), jobs[3].outcome()] == [0, 1]
    errors = [type(job.error) for job in (jobs[1], jobs[2], jobs[4])]
    assert errors == [InvalidInputError, ZeroDivisionError, NotFoundError]
    assert service.status(study_id)["pending_reps"] == 2


def test_jobs_that_arrive_during_a_batch_share_the_next():
    batches, under_way, arrived = [], threading.Event(), threading.Semaphore(0)

    def handle(jobs):
        batches.append(sorted(jobs))
        if jobs == [0]:
            under_way.set()
            for _ in range(5):
                arrived.acquire()

    class Arrival(list):
        def __iter__(self):
            arrived.release()
            return super().__iter__()

    batcher = Batcher(handle)
    with ThreadPoolExecutor(6) as pool:
        pool.submit(batcher.run, [0])
        under_way.wait()
        list(pool.map(batcher.run, [Arrival([job]) for job in range(1, 6)]))

    assert batches == [[0], [1, 2, 3, 4, 5]]


def test_workers_on_two_processes_and_several_studies_store_each_replication_once(service, other):
    document = {**THREE, "stop": "budget", "max_reps": 120}
    ids = [service.create_study(document)["id"] for _ in range(3)]
    crews = [(server, study_id) for server in (service, other) for study_id in ids] * 2

    with ThreadPoolExecutor(len(crews)) as pool:
        list(pool.map(lambda crew: finish(*crew, max_reps=4), crews))

    for study_id in ids:
        rows = service.results(study_id)["items"]
        assert len({(row["design"], row["rep"]) for row in rows}) == len(rows) == 120
        assert other.status(study_id)["total_reps"] == 120
        assert other.workers(study_id)["items"][0]["reps"] == 120


def test_the_cache_is_bounded_and_still_takes_a_study_larger_than_itself(service, clock):
    transactions = Transactions(service.database, clock, cache_bytes=200_000)
    ids = [service.create_study(THREE)["id"] for _ in range(12)]
    large = service.create_study({"grid": {"x": list(range(500))}, "direction": "min"})["id"]

    for study_id in ids:
        transactions.advance([study_id])
    assert 1 < len(transactions.cache) < len(ids)

    transactions.advance([large])
    assert transactions.cache.take(large).weight > 200_000


def test_a_study_deleted_by_another_process_is_gone_despite_the_cache(service, other):
    study_id = service.create_study(THREE)["id"]
    lease = service.ask(study_id)["leases"][0]

    other.delete(study_id)

    with pytest.raises(NotFoundError, match="no study"):
        service.status(study_id)
    with pytest.raises(NotFoundError, match="no lease"):
        service.tell(lease["id"], simulate(lease))
    assert service.cached == 0


def test_one_key_sent_to_two_processes_at_once_creates_one_study(service, other):
    def create(server):
        return server.create_study(THREE, idempotency_key="once")["id"]

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(create, [service, other] * 4))) == 1


def test_a_version_had_at_once_is_the_true_one_or_is_withheld(service, other, clock):
    study_id = service.create_study(THREE)["id"]
    other.ask(study_id)

    expected = service.version(study_id) if service.database.is_sqlite else None
    assert service.version_at_once(study_id) == expected
    assert service.version_at_once("\ud800") is None
    clock.now += 300
    assert service.version_at_once(study_id) is None


@pytest.mark.parametrize("moment", ["before", "after"])
def test_with_patience_a_call_whose_connection_drops_takes_effect_once(postgres, moment):
    with closing(Service.open(postgres.new_database(), patience=60)) as service:
        commits = itertools.count()

        @event.listens_for(service.database.engine, f"{moment}_cursor_execute")
        def fail_every_other_commit(connection, cursor, statement, *_):
            if statement == "COMMIT" and next(commits) % 2 == 0:
                raise exc.OperationalError(statement, None, OSError("connection lost"))

        study_id = service.create_study(THREE)["id"]
        [lease] = service.ask(study_id, max_reps=5)["leases"]
        service.tell(lease["id"], simulate(lease), next={"max_reps": 2})

        [status] = service.list_studies()["items"]
        assert (status["total_reps"], status["pending_reps"]) == (5, 2)
        service.delete(study_id)


def test_a_search_is_fitted_with_no_lock_held_and_by_one_caller(tmp_path, monkeypatch):
    slow_work, meanwhile = Study.slow_work, []

    def watched(study, now):
        def work_and_ask():
            meanwhile.append(service.without_waiting().ask(study_id)["leases"])
            return work()

        return (work := slow_work(study, now)) and work_and_ask

    monkeypatch.setattr(Study, "slow_work", watched)
    with closing(Service.open(tmp_path / "nextrep.db")) as service:
        search = {"space": {"x": {"low": 0.0, "high": 9.0}}, "direction": "min", "seed": 1}
        study_id = service.create_study({**search, "max_reps": 300})["id"]
        leases = service.ask(study_id)["leases"]
        for lease in leases:
            ask = {} if lease is leases[-1] else None
            answer = service.tell(lease["id"], simulate(lease), next=ask)

        assert answer["leases"]
        assert service.tell(lease["id"], simulate(lease), next={}) == answer
        assert meanwhile in ([[]], [[], []])
