"""Tokens and roles, and what guards a server that has none."""

import re
from contextlib import closing

import pytest

from nextrep.service import Service
from nextrep.storage import tokens
from nextrep.storage.tokens import Role
from tests.support.databases import contents
from tests.support.http import refusal, serving
from tests.support.studies import THREE

WORKERS_OPERATIONS = {"record_simulator", "ask", "tell", "fail", "heartbeat", "release"}


@pytest.fixture
def own(database_url):
    """A service that no other test shares, since a token locks it."""
    with closing(Service.open(database_url)) as opened:
        yield opened


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def operations(http, study_id, lease_id):
    """The method, path and name of everything that holds or changes data."""
    for template, methods in http.get("/openapi.json").json()["paths"].items():
        path = template.format(study_id=study_id, lease_id=lease_id)
        if re.match("/v1/|/metrics", path):
            yield from ((method, path, it["operationId"]) for method, it in methods.items())
    yield "get", f"/v1/studies/{study_id}/report", "report"


def test_each_role_can_do_its_own_work_and_no_more(own):
    study_id = own.create_study(THREE)["id"]
    lease_id = own.ask(study_id)["leases"][0]["id"]
    viewer, worker, admin = (bearer(tokens.create(own.database, role, role)) for role in Role)
    before = contents(own.database)

    with serving(own) as http:
        every = list(operations(http, study_id, lease_id))
        for method, path, name in every:
            for stranger in ({}, bearer("guess"), {"Authorization": "Basic YTpi"}):
                refusal(refused := http.request(method, path, headers=stranger), 401)
                assert refused.headers["WWW-Authenticate"] == "Bearer"
            if method != "get":
                refusal(http.request(method, path, headers=viewer), 403)
                if name not in WORKERS_OPERATIONS:
                    refusal(http.request(method, path, headers=worker), 403)
        assert contents(own.database) == before

        for method, path, name in every:
            least = viewer if method == "get" else worker if name in WORKERS_OPERATIONS else admin
            assert http.request(method, path, headers=least).status_code not in (401, 403)


def test_a_running_server_heeds_a_token_as_soon_as_it_is_made_or_revoked(own):
    with serving(own) as http:
        assert http.get("/access").json() == {"token_required": False, "role": "admin"}
        leaver = bearer(tokens.create(own.database, "leaver", Role.VIEWER))
        refusal(http.get("/v1/studies"), 401)
        assert http.get("/access").json() == {"token_required": True, "role": None}
        tokens.create(own.database, "stayer", Role.ADMIN)
        assert http.get("/access", headers=leaver).json()["role"] == "viewer"

        tokens.revoke(own.database, "leaver")

        assert "revoked" in refusal(http.get("/v1/studies", headers=leaver), 401)["detail"]


def test_an_exposed_server_stays_shut_with_no_token_left(service):
    with serving(service, exposed=True) as http:
        refusal(http.get("/v1/studies"), 401)
        for public in ("/healthz", "/readyz", "/", "/docs"):
            assert http.get(public).status_code == 200


def test_a_server_with_a_token_answers_to_any_host(service):
    with serving(service, admin_token="sesame") as http:
        http.headers["Host"] = "server:8000"

        assert http.get("/healthz").status_code == 200
        refusal(http.post("/v1/studies", json=THREE), 401)
        assert http.post("/v1/studies", json=THREE, headers=bearer("sesame")).status_code == 201


def test_a_server_without_tokens_answers_only_to_loopback_names(http):
    for host in ("localhost", "LOCALHOST:80", "127.0.0.1:8000", "[::1]:8000"):
        assert http.get("/v1/studies", headers={"Host": host}).status_code == 200
    for host in ("example.test", "localhost.example.test", "127.0.0.1.example.test:80", "", "[:"):
        assert "Host" in refusal(http.get("/v1/studies", headers={"Host": host}), 403)["detail"]


def test_nothing_that_a_web_page_can_send_changes_a_study(http, study):
    page = {"Origin": "https://example.test"}
    for simple in ("text/plain", "text/plain; application/json", "multipart/form-data"):
        refusal(http.post(f"{study}/cancel", headers=page | {"Content-Type": simple}), 415)
    refusal(http.post(f"{study}/cancel", headers=page), 415)
    refusal(http.post(f"{study}/leases", content=b"{}"), 415)
    preflight = http.options(study, headers=page | {"Access-Control-Request-Method": "DELETE"})

    assert "Access-Control-Allow-Origin" not in preflight.headers
    assert http.get(study).json()["state"] == "running"
    with_charset = {"Content-Type": "Application/JSON; charset=utf-8"}
    assert http.post(f"{study}/cancel", headers=page | with_charset).status_code == 200
