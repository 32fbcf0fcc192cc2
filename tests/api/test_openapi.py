"""The API's description is true, and its page needs no other site."""

import re

import jsonschema_rs
import pytest

from tests.support.studies import KINDS, finish, simulate


@pytest.fixture(scope="module")
def description(http):
    return http.get("/openapi.json").json()


@pytest.fixture
def call(http, description):
    """Calls an operation by name, checks the answer against its description, and returns it."""
    operations = {
        operation["operationId"]: (method, path, operation)
        for path, methods in description["paths"].items()
        for method, operation in methods.items()
    }

    def call(name, body=None, query=None, **ids):
        method, path, operation = operations[name]
        response = http.request(method, path.format(**ids), json=body, params=query)
        described = operation["responses"][str(response.status_code)]
        call.missed.discard(name)
        if response.content:
            content = described["content"][response.headers["Content-Type"].partition(";")[0]]
            answer = response.json() if "json" in response.headers["Content-Type"] else ""
            schema = content["schema"] | {"components": description["components"]}
            jsonschema_rs.Draft202012Validator(schema).validate(answer)
            return answer
        return None

    call.missed = set(operations)
    return call


@pytest.mark.parametrize("kind", ["paired", "prior", "feasible"])
def test_every_operation_answers_as_described(call, service, kind):
    document = KINDS[kind] | {"max_reps": 100}
    study = {"study_id": call("create_study", document)["id"]}
    first, second, third, *_ = call("ask", {"worker": "w"}, **study)["leases"]
    call("heartbeat", lease_id=first["id"])
    call("tell", {"values": simulate(first, document)}, lease_id=first["id"])
    call("tell", {"values": simulate(first, document), "next": {}}, lease_id=first["id"])
    for digest in "12":
        report = {"kind": "command", "name": "sim", "parts": {"sim": digest}}
        call("record_simulator", report | {"same_simulator": True}, **study)
    call("fail", {"error": "no"}, lease_id=second["id"])
    call("release", lease_id=third["id"])
    service.release_all(study["study_id"])
    finish(service, study["study_id"], document)
    call("amend", {"max_reps": 500, "confidence": 0.999999}, **study)
    call("add_designs", {"grid": {"x": [4]}}, **study)
    call("retire_designs", {"designs": ["x=3"]}, **study)
    call("histogram", query={"design": "x=0"}, **study)
    call("status", query={"designs": False}, **study)
    call("read_designs", {"filename": "a.csv", "content": "YSxiCjEsMgozLDQK"})
    call("read_results", {"filename": "a.csv", "content": "YSxiCjEsMgozLDQK"})
    for name in ("status", "spec", "history", "results", "results_csv", "workers", "list_studies"):
        call(name, **study)
    for name in ("pause", "resume", "cancel", "resume", "amend", "delete", "delete"):
        call(name, **study)
    for name in ("rules", "access", "health", "ready", "metrics"):
        call(name)

    assert not call.missed


def test_the_examples_run(call, description):
    def example(model):
        return description["components"]["schemas"][model]["examples"][0]

    study_id = call("create_study", example("StudySpec"))["id"]
    [lease] = call("ask", example("Ask") | {"max_reps": 2}, study_id=study_id)["leases"]

    assert call("tell", example("Results"), lease_id=lease["id"])["leases"]
    assert call("amend", example("SpecPatch"), study_id=study_id)["total_reps"] == 2
    assert len(call("read_designs", example("Upload"))["designs"]) == 2


def test_the_page_loads_everything_from_the_server_itself(http):
    html = http.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', html)

    assert assets
    assert "://" not in html
    assert all(http.get(asset).status_code == 200 for asset in assets)
