"""`Client` against a real server."""

import re

import httpx
import pytest

from nextrep import AccessError, Client, ConflictError, InvalidInputError, NotFoundError
from tests.support.server import Server

STUDY = {"designs": ["a", "b/c & d"], "direction": "min", "initial_reps": 2}


class Watching(httpx.HTTPTransport):
    """Notes each request. With `forgetful`, it loses the first reply to every write."""

    def __init__(self, forgetful=False):
        super().__init__()
        self.forgetful, self.seen, self.keys = forgetful, [], set()

    def handle_request(self, request):
        response = super().handle_request(request)
        self.seen.append(f"{request.method} {request.url.path}")
        key = request.headers.get("Idempotency-Key")
        if self.forgetful and key and key not in self.keys:
            self.keys.add(key)
            response.close()
            raise httpx.ReadError("the reply was lost")
        return response


def test_every_route_has_a_method_that_works(server):
    watching = Watching()
    with Client(server.url, transport=watching) as client:
        study = client.create_study(STUDY | {"name": "every route"})["id"]
        first, second = client.ask(study, worker="me")["leases"]
        assert client.heartbeat(first["id"])["stop"] is False
        assert client.fail(first["id"], "oops") == {"state": "running"}
        client.release(second["id"])
        for lease in client.ask(study, worker="me")["leases"]:
            client.tell(lease["id"], [1, 2], seconds=4)

        client.record_simulator(study, {"kind": "function", "name": "f", "parts": {}})
        assert client.status(study)["simulator"]["name"] == "f"
        assert client.status(study)["total_reps"] == 4
        assert "designs" not in client.status(study, designs=False)
        assert client.list_studies(search="every route", limit=1)["items"][0]["id"] == study
        assert client.spec(study)["initial_reps"] == 2
        assert client.history(study)["items"][0]["total_reps"] == 4
        page = client.results(study, design="b/c & d", limit=1)
        assert client.results(study, design="b/c & d", after=page["next"])["items"][0]["rep"] == 1
        assert len(client.results_csv(study).splitlines()) == 5
        assert client.workers(study)["items"][0]["last_error"] == "oops"
        assert client.histogram(study, "a", bins=2)["counts"] == [1, 1]
        assert client.amend(study, {"max_reps": 99})["settings"]["max_reps"] == 99
        assert client.add_designs(study, ["new"])["designs"][2]["name"] == "new"
        assert client.retire_designs(study, ["new"])["designs"][2]["retired"]
        states = [step(study)["state"] for step in (client.pause, client.resume, client.cancel)]
        assert states == ["paused", "running", "finished"]
        client.delete(study)

        assert len(client.read_designs(b"name,s\nx,1\ny,2\n", "d.csv")["designs"]) == 2
        assert client.read_results(b"x,y\n1,2\n3,5\n", "r.csv")["prior_results"]["y"] == [2, 5]
        assert "auto" in [rule["name"] for rule in client.rules()["items"]]
        assert client.access()["token_required"] is False
        assert client.health() == client.ready() == {"status": "ok"}
        assert "# HELP" in client.metrics()

    for path, methods in httpx.get(f"{server.url}/openapi.json").json()["paths"].items():
        for method in methods:
            route = f"{method.upper()} {re.sub('{.*?}', '[^/]+', path)}"
            assert any(re.fullmatch(route, request) for request in watching.seen), route


def test_a_call_whose_reply_was_lost_takes_effect_once(server):
    with Client(server.url, transport=Watching(forgetful=True)) as client:
        study = client.create_study(STUDY | {"name": "lost replies"})["id"]
        [lease] = client.ask(study, worker="me", max_reps=1)["leases"]
        [lease] = client.tell(lease["id"], [1], next={"worker": "me", "max_reps": 1})["leases"]
        status = client.status(study)
        assert (status["total_reps"], status["pending_reps"]) == (1, 1)
        client.fail(lease["id"], "oops")
        assert client.workers(study)["items"][0]["failures"] == 1
        assert client.list_studies(search="lost replies")["total"] == 1
        client.cancel(study)
        client.delete(study)


def test_refusals_become_the_errors_that_they_were_on_the_server(server):
    with Client(server.url) as client:
        with pytest.raises(InvalidInputError) as refusal:
            client.create_study(STUDY | {"confidence": 1.5})
        assert [problem.field for problem in refusal.value.problems] == ["confidence"]
        with pytest.raises(NotFoundError, match="nothing"):
            client.status("nothing")

        [lease] = client.ask(client.create_study(STUDY)["id"], max_reps=2)["leases"]
        with pytest.raises(InvalidInputError, match=r"values\[1\]"):
            client.tell(lease["id"], [1, float("nan")])
        client.tell(lease["id"], [1, 2])
        with pytest.raises(ConflictError):
            client.tell(lease["id"], [1, 3])


def test_a_server_with_a_token_admits_only_the_client_that_has_it(tmp_path):
    token = "a-token-made-for-this-test-only"
    with Server(tmp_path / "nextrep.db", tmp_path / "log", {"NEXTREP_TOKEN": token}) as server:
        with Client(server.url) as stranger, pytest.raises(AccessError):
            stranger.list_studies()
        with Client(server.url, token) as admin:
            assert admin.access()["role"] == "admin"
