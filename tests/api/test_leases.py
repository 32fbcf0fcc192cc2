"""The lease protocol over HTTP, with the faults that workers really have."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.databases import contents
from tests.support.http import fields, refusal
from tests.support.studies import simulate

JSON = {"Content-Type": "application/json"}


def work(http, study, values=simulate):
    """Run a study to its end with nothing but HTTP, and return its status."""
    while leases := http.post(f"{study}/leases").json()["leases"]:
        for lease in leases:
            http.post(f"/v1/leases/{lease['id']}/results", json={"values": values(lease)})
    return http.get(study).json()


def test_a_killed_workers_replications_go_out_again_and_the_study_ends(http, study, take, clock):
    lost = take(study)
    clock.now += lost["lease_seconds"]

    again = take(study)

    assert again["id"] != lost["id"]
    assert all(again[key] == lost[key] for key in ("design", "first_rep", "seeds"))
    http.post(f"{again['path']}/results", json={"values": simulate(again)})
    status = work(http, study)
    assert (status["stop_reason"], status["selection"]) == ("confidence", [["a"]])


def test_the_same_results_count_once_and_others_are_a_conflict(http, service, study, take):
    results = f"{take(study)['path']}/results"
    assert http.post(results, json={"values": [1, 2, 3]}).json() == {"state": "running"}
    before = contents(service.database)

    assert http.post(results, json={"values": [1.0, 2.0, 3.0]}).json() == {"state": "running"}
    refusal(http.post(results, json={"values": [1, 2, 4], "next": {}}), 409)

    assert contents(service.database) == before
    assert http.get(study).json()["total_reps"] == 3


@pytest.mark.parametrize("entry", ["NaN", "Infinity", "-Infinity", "1e999", "null", '"2"', None])
def test_a_bad_or_missing_value_is_named_and_the_lease_stays_open(http, study, take, entry):
    results = f"{take(study)['path']}/results"
    values = "[1, 2]" if entry is None else f"[1, 2, {entry}]"

    refused = http.post(results, content=f'{{"values": {values}}}', headers=JSON)

    assert "values[2]" in refusal(refused, 422)["detail"]
    status = http.get(study).json()
    assert (status["total_reps"], status["pending_reps"]) == (0, 3)
    assert http.post(results, json={"values": [1, True, 10**30]}).status_code == 200


def test_two_designs_that_always_agree_end_soon_in_a_tie(http, study):
    status = work(http, study, lambda it: [7.0 if it["design"] == "c" else 5.0] * it["reps"])

    assert (status["stop_reason"], status["ties"]) == ("tie", ["a", "b"])
    assert status["total_reps"] < 2000


def test_sixteen_workers_asking_at_once_get_no_replication_twice(http, create):
    study, together = create(initial_reps=100), threading.Barrier(16)

    def ask(worker):
        together.wait()
        return http.post(f"{study}/leases", json={"worker": str(worker), "max_reps": 7}).json()

    with ThreadPoolExecutor(16) as pool:
        leases = [lease for answer in pool.map(ask, range(16)) for lease in answer["leases"]]

    reps = [(it["design"], it["first_rep"] + n) for it in leases for n in range(it["reps"])]
    assert len(reps) == len(set(reps)) == 16 * 7


def test_results_posted_again_with_next_get_the_same_leases_and_strand_none(http, study, take):
    results, body = f"{take(study)['path']}/results", {"values": [1, 2, 3], "next": {"max_reps": 9}}

    first = http.post(results, json=body).json()

    assert [lease["reps"] for lease in first["leases"]] == [9]
    assert http.post(results, json=body).json() == first
    assert http.get(study).json()["pending_reps"] == 9


@pytest.mark.parametrize(
    ("sequel", "field"),
    [({"max_reps": 0}, "next.max_reps"), ({"wroker": "w"}, "next.wroker"), (True, "next")],
)
def test_good_results_with_a_bad_next_change_nothing(http, service, study, take, sequel, field):
    results = f"{take(study)['path']}/results"
    before = contents(service.database)

    assert fields(http.post(results, json={"values": [1, 2, 3], "next": sequel})) == [field]
    assert contents(service.database) == before


def test_an_ask_repeated_with_its_key_gets_the_same_leases(http, study, create):
    def ask(study, key, reps=12):
        headers = {"Idempotency-Key": key}
        return http.post(f"{study}/leases", json={"max_reps": reps}, headers=headers)

    first = ask(study, "one").json()

    assert ask(study, "one").json() == first
    assert "Idempotency-Key" in refusal(ask(study, "one", reps=2), 409)["detail"]
    assert http.get(study).json()["pending_reps"] == 12
    assert ask(study, "two").json() != first != ask(create(), "one").json()


def test_a_heartbeat_keeps_a_lease_and_says_when_to_stop(http, study, take, clock):
    lease = take(study)
    clock.now += 200
    beat = http.post(f"{lease['path']}/heartbeat").json()
    clock.now += 200

    assert (beat["expires_at"] > lease["expires_at"], beat["stop"]) == (True, False)
    assert http.get(study).json()["pending_reps"] == 3
    http.post(f"{study}/cancel")
    assert http.post(f"{lease['path']}/heartbeat").json()["stop"]


def test_a_released_lease_goes_out_again_at_once(http, study, take):
    lease = take(study)

    assert [http.delete(lease["path"]).status_code for _ in "12"] == [204, 204]
    assert take(study)["seeds"] == lease["seeds"]


def test_three_failures_pause_the_study_and_a_repeated_one_counts_once(http, study, take):
    states = []
    for _ in range(3):
        failure = f"{take(study)['path']}/failure"
        states += [http.post(failure, json={"error": "no licence"}).json()["state"] for _ in "12"]

    assert states == ["running"] * 4 + ["paused"] * 2
    assert "no licence" in http.get(study).json()["error"]
    assert http.post(f"{study}/leases").json()["retry_after"] > 0


def test_results_after_the_end_are_stored_but_not_counted(http, study, take):
    lease = take(study)
    http.post(f"{study}/cancel")

    answer = http.post(f"{lease['path']}/results", json={"values": [1, 2, 3], "next": {}})

    assert answer.json() == {"state": "finished", "leases": [], "retry_after": None}
    assert [row["counted"] for row in http.get(f"{study}/results").json()["items"]] == [False] * 3


def test_a_lease_id_is_good_for_its_own_lease_only(http, take):
    def create():
        document = {"designs": ["a", "b"], "direction": "min", "seed": 1}
        created = http.post("/v1/studies", json=document, headers={"Idempotency-Key": "reborn"})
        return created.headers["Location"]

    old = take(deleted := create())
    http.delete(deleted)
    first, _ = take(study := create()), take(study)

    for path in (old["path"], first["path"].replace("-1-", "-2-")):
        refusal(http.post(f"{path}/results", json={"values": [1, 2, 3]}), 404)
    assert http.get(study).json()["total_reps"] == 0
