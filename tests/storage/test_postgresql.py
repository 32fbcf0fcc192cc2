"""What goes over a connection to PostgreSQL, directly and through a pooler."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from nextrep.service import Service
from nextrep.storage import backup
from nextrep.storage.postgresql import Connection
from nextrep.storage.waits import LockedError
from tests.support.pgbouncer import PgBouncer
from tests.support.studies import THREE, finish, simulate

LEFT_BEHIND = """
    SELECT current_setting('lock_timeout'), current_setting('idle_in_transaction_session_timeout'),
        (SELECT count(*) FROM pg_prepared_statements),
        (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())
"""


def test_a_cycle_takes_two_round_trips_and_any_text_stays_text(postgres, monkeypatch):
    worker, trips, wait = "100% '); -- \\ %(state)s VALUES é", [], Connection.wait
    with closing(Service.open(postgres.new_database())) as service:
        study_id = service.create_study({**THREE, "name": worker})["id"]
        [lease] = service.ask(study_id, worker=worker, max_reps=1)["leases"]

        monkeypatch.setattr(Connection, "wait", lambda *given: trips.append(1) or wait(*given))
        service.tell(lease["id"], simulate(lease), next={"max_reps": 1})

        assert len(trips) == 2
        assert service.workers(study_id)["items"][1]["worker"] == worker
        assert service.list_studies(name=worker)["total"] == 1


def test_behind_a_pooler_locks_time_out_and_nothing_outlives_a_transaction(postgres, tmp_path):
    direct = postgres.new_database()
    with PgBouncer(postgres) as pooler:
        with closing(Service.open(url := pooler.url(direct))) as service:
            document = {**THREE, "stop": "budget", "max_reps": 60}
            ids = [service.create_study(document, idempotency_key=key)["id"] for key in "1234"]
            with psycopg.connect(direct) as holder:
                holder.execute("SELECT FROM studies FOR UPDATE")
                with pytest.raises(LockedError):
                    service.without_waiting().ask(ids[0])
            with ThreadPoolExecutor(4) as pool:
                ends = list(pool.map(lambda id_: finish(service, id_, max_reps=5), ids))

        assert [end["total_reps"] for end in ends] == [60] * 4
        with psycopg.connect(url, autocommit=True, prepare_threshold=None) as visitor:
            assert {visitor.execute(LEFT_BEHIND).fetchone() for _ in range(8)} == {("0", "0", 0, 0)}
        # The pooler's idle connections are not taken for a server.
        backup.back_up(url, saved := tmp_path / "saved")
        assert backup.restore(saved, direct, replace=True).studies == 4
