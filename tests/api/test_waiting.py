"""A locked study, or a frozen database, holds up only those who need it."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress

import psutil
import psycopg
import pytest

from nextrep.api import waiting
from nextrep.service import Service
from nextrep.storage import postgresql, tokens
from nextrep.storage.tokens import Role
from tests.api.test_monitoring import metric
from tests.support.http import refusal, serving
from tests.support.processes import until
from tests.support.studies import THREE, Clock

# More than the server has threads.
ASKERS = 80


def test_asks_for_a_locked_study_wait_without_holding_up_anyone_else(postgres, monkeypatch):
    url, clock, arrived, run = postgres.new_database(), Clock(), [], waiting.LockQueues.run
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 600)
    monkeypatch.setattr(waiting.LockQueues, "run", lambda *given: arrived.append(1) or run(*given))
    with closing(Service.open(url, clock)) as service, serving(service) as http:
        stuck, free = (service.create_study(THREE)["id"] for _ in range(2))
        service.ask(stuck)
        clock.now += 301

        def ask(study_id):
            return http.post(f"/v1/studies/{study_id}/leases", json={"max_reps": 1})

        with ThreadPoolExecutor(ASKERS) as pool, psycopg.connect(url) as holder:
            holder.execute("SELECT FROM studies WHERE id = %s FOR UPDATE", (stuck,))
            asks = [pool.submit(ask, stuck) for _ in range(ASKERS)]
            assert until(lambda: len(arrived) == ASKERS)

            assert ask(free).json()["leases"]
            assert http.get(f"/v1/studies/{stuck}").json()["pending_reps"] == 0
            assert http.get("/v1/studies").json()["total"] == 2
            assert metric(http, "nextrep_studies", state="running") == 2
            assert not any(each.done() for each in asks)

            holder.commit()
            assert sum(len(each.result().json()["leases"]) for each in asks) >= 30

            monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0.1)
            holder.execute("SELECT FROM studies WHERE id = %s FOR UPDATE", (stuck,))
            refusal(http.delete(f"/v1/studies/{stuck}"), 503)


@contextmanager
def frozen(postgres):
    """Its processes take connections and requests, as far as the kernel does, and answer none."""
    main = psutil.Process(postgres.process.pid)
    main.suspend()
    processes = [main, *main.children()]
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def test_a_frozen_database_gives_503_while_probes_and_metrics_answer(postgres, monkeypatch):
    with closing(Service.open(postgres.new_database() + "&connect_timeout=2")) as service:
        study = f"/v1/studies/{service.create_study(THREE)['id']}"
        viewer = {"Authorization": f"Bearer {tokens.create(service.database, 'v', Role.VIEWER)}"}
        admin = {"Authorization": "Bearer admin"}
        with serving(service, admin_token="admin") as http, ThreadPoolExecutor(ASKERS) as pool:
            http.headers.update(viewer)
            monkeypatch.setattr(postgresql, "SILENCE_SECONDS", 1)
            http.get(study)
            with frozen(postgres):
                asks = [pool.submit(http.post, f"{study}/leases", headers=admin) for _ in range(80)]

                assert metric(http, "nextrep_database_up") == 0
                refusal(http.get("/metrics", headers={"Authorization": "Bearer other"}), 401)
                assert http.get("/healthz", headers={"Host": "proxy.test"}).status_code == 200
                refusal(http.get("/readyz"), 503)
                wait(asks)
                assert {each.result().status_code for each in asks} == {503}

            monkeypatch.undo()
            assert until(lambda: http.get(study).is_success)
            assert until(lambda: metric(http, "nextrep_database_up") == 1)


@pytest.mark.parametrize("path", ["/healthz", "/metrics"])
def test_probes_answer_a_proxy_in_an_outage_though_all_tokens_are_in_the_database(
    tmp_path, monkeypatch, path
):
    with closing(Service.open(tmp_path / "nextrep.db")) as service:
        secret, thawed = tokens.create(service.database, "v", Role.VIEWER), threading.Event()
        with serving(service) as http:
            monkeypatch.setattr(tokens, "every", lambda _: thawed.wait() and [])
            monkeypatch.setattr(tokens, "TRUSTED_SECONDS", 0)
            headers = {"Host": "proxy.test", "Authorization": f"Bearer {secret}"}
            try:
                assert http.get(path, headers=headers).status_code == 200
            finally:
                thawed.set()
