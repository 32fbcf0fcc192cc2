"""`nextrep serve` as a process: starting, refusing to, being killed and being stopped."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from nextrep import Client
from nextrep.api import serving
from nextrep.client.protocols import all_results
from nextrep.errors import InvalidInputError, NextrepError
from tests.support.server import Server
from tests.support.studies import THREE, finish, simulate


def test_after_kill_9_every_acknowledged_result_is_there_once(database_url, tmp_path):
    with Server(database_url, tmp_path / "log") as server, Client(server.url) as client:
        study_id = client.create_study({**THREE, "stop": "budget", "max_reps": 200})["id"]
        [held] = client.ask(study_id, max_reps=2)["leases"]
        [told] = client.ask(study_id, max_reps=3)["leases"]
        with ThreadPoolExecutor(4) as pool:
            workers = [pool.submit(finish, client, study_id, max_reps=2) for _ in range(4)]
            client.tell(told["id"], [0.25, 0.5, 0.75])
            server.restart()
            assert all(worker.result()["state"] == "running" for worker in workers)
        client.tell(held["id"], simulate(held))

        assert finish(client, study_id)["total_reps"] == 200
        rows = list(all_results(client, study_id))
        assert len({(row["design"], row["rep"]) for row in rows}) == len(rows) == 200
        assert [row["value"] for row in rows if row["seed"] in told["seeds"]] == [0.25, 0.5, 0.75]


def test_sigterm_lets_a_request_finish_and_leaves_one_file_and_a_clean_log(tmp_path):
    variables = {"NEXTREP_TOKEN": "sesame", "NEXTREP_LOG_LEVEL": "debug"}
    with Server(tmp_path / "nextrep.db", tmp_path / "log", variables) as server:
        http = httpx.Client(base_url=server.url, headers={"Content-Type": "application/json"})

        def interrupted_body():
            yield b" "
            # By this answer the server has also read the head of the slow request.
            http.get("/v1/studies?token=hunter2", headers={"Authorization": "Bearer hunter2"})
            server.process.terminate()
            yield json.dumps(THREE).encode()

        with http:
            admin = {"Authorization": "Bearer sesame"}
            created = http.post("/v1/studies", content=interrupted_body(), headers=admin)

        assert (created.status_code, server.process.wait()) == (201, 0)

    log = server.log.read_text()
    events = [(line["event"], line.get("status")) for line in map(json.loads, log.splitlines())]
    assert events == [("started", None), ("request", 401), ("request", 201), ("stopped", None)]
    assert "sesame" not in log
    assert "hunter2" not in log
    assert sorted(path.name for path in tmp_path.iterdir()) == ["log", "nextrep.db"]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "server.example.test"])
def test_without_a_token_it_refuses_any_address_but_loopback(host, tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it tried to bind"))

    with pytest.raises(InvalidInputError, match="needs a token"):
        serving.serve(str(tmp_path / "nextrep.db"), host, 0, None, print)


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]

        with pytest.raises(NextrepError, match=f"{port}: Address already in use"):
            serving.serve(str(tmp_path / "nextrep.db"), "127.0.0.1", port, None, print)
