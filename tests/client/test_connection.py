"""Retries and errors, against a transport that misbehaves on cue and a clock that never waits."""

import json
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import httpx
import numpy as np
import pytest

from nextrep.api.problems import problem_document
from nextrep.client import Client, connection
from nextrep.errors import (
    AccessError,
    ConflictError,
    InvalidInputError,
    NextrepError,
    NotFoundError,
    UnavailableError,
)

URL = "http://127.0.0.1:8000"
LOST = httpx.ReadError("connection reset")
FINE = httpx.Response(200, json={"state": "running"})
PAGES = [
    httpx.Response(200, html="<h1>Back soon</h1>"),
    httpx.Response(200, text="OK"),
    httpx.Response(200, json={"state": "maintenance", "message": "back soon"}),
    httpx.Response(200, json=["running"]),
    httpx.Response(200),
    httpx.Response(302, headers={"Location": "/login?secret=1"}),
    httpx.Response(400),
    httpx.Response(404, html="<h1>Not Found</h1>"),
    httpx.Response(404, json={"detail": "Not Found"}),
    httpx.Response(404, json={"type": "about:blank", "status": 404, "detail": "No service"}),
    httpx.Response(404, json=problem_document(404, "there is no route '/nextrep/v1/studies/s'")),
    httpx.Response(409),
    httpx.Response(500, html="<h1>Oops</h1>"),
    httpx.Response(521),
]


def refusal(status):
    """As the first release sends it, with no header of its own."""
    return httpx.Response(status, json=problem_document(status, "nextrep's own words"))


class Clock:
    def __init__(self):
        self.now = 1.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr(connection, "time", clock := Clock())
    return clock


def scripted(*replies, url=URL, **options):
    """A client that gets these replies, the last one for ever, and the requests it has sent."""
    requests = []

    def reply(request):
        answer = replies[min(len(requests), len(replies) - 1)]
        requests.append(request)
        if isinstance(answer, Exception):
            raise answer
        return answer

    return Client(url, transport=httpx.MockTransport(reply), **options), requests


def test_every_try_of_one_call_has_the_same_idempotency_key_and_the_next_call_another():
    client, requests = scripted(LOST, httpx.Response(502), FINE)
    assert client.ask("s") == client.ask("s") == {"state": "running"}
    keys = [request.headers["Idempotency-Key"] for request in requests]
    assert keys[0] == keys[1] == keys[2] != keys[3]


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_obeyed(clock, as_date):
    header = format_datetime(datetime.now(UTC) + timedelta(seconds=300)) if as_date else "300"
    busy = httpx.Response(503, headers={"Retry-After": header})
    client, _ = scripted(FINE, busy, FINE, patience=600)
    client.status("s")
    client.status("s")
    assert clock.now == pytest.approx(300, abs=30)


def test_a_server_that_has_gone_is_tried_for_as_long_as_the_patience_lasts(clock):
    client, requests = scripted(FINE, LOST, patience=600)
    client.status("s")
    with pytest.raises(UnavailableError, match=r"127\.0\.0\.1:8000: connection reset"):
        client.status("s")
    assert 590 < clock.now <= 601
    assert len(requests) < 250


def test_a_server_that_never_answered_is_given_up_sooner(clock):
    with pytest.raises(UnavailableError):
        scripted(LOST, patience=600)[0].status("s")
    assert clock.now <= 11


def test_a_server_whose_database_is_away_from_the_start_gets_the_full_patience():
    away = httpx.Response(503, headers={"Retry-After": "30"})
    assert scripted(away, away, FINE, patience=600)[0].status("s") == {"state": "running"}


@pytest.mark.parametrize("call", [Client.heartbeat, Client.release])
def test_calls_that_can_be_done_without_are_tried_once(call):
    client, requests = scripted(LOST)
    with pytest.raises(UnavailableError):
        call(client, "lease")
    assert len(requests) == 1


def test_a_delete_whose_reply_was_lost_succeeds_but_one_of_nothing_does_not():
    client, _ = scripted(LOST, refusal(404))
    client.delete("s")
    with pytest.raises(NotFoundError):
        client.delete("s")


@pytest.mark.parametrize("page", [*PAGES, httpx.Response(403)])
def test_a_proxys_own_page_is_waited_out_and_is_no_word_on_the_study(page):
    client, _ = scripted(FINE, *[page] * 9, FINE, page)
    assert client.status("s") == client.tell("lease", [1]) == {"state": "running"}
    for call in (client.heartbeat, client.delete, client.results_csv, client.spec):
        with pytest.raises(UnavailableError, match=r"not nextrep|another path") as raised:
            call("s")
        assert "secret" not in str(raised.value)


@pytest.mark.parametrize("page", PAGES)
def test_an_address_at_which_something_else_answers_is_soon_given_up(clock, page):
    with pytest.raises(UnavailableError):
        scripted(page, patience=600)[0].status("s")
    assert clock.now <= 11


@pytest.mark.parametrize(
    ("reply", "error", "message"),
    [
        (httpx.Response(403, html="<h1>No</h1>"), AccessError, "not nextrep answered 403"),
        (httpx.Response(413, json=[]), InvalidInputError, "413.*the proxy's limit"),
        (refusal(401), AccessError, "own words"),
        (refusal(404), NotFoundError, "own words"),
        (refusal(409), ConflictError, "own words"),
        (refusal(422), InvalidInputError, "own words"),
        (refusal(500), NextrepError, "own words"),
    ],
)
def test_a_refusal_that_waiting_will_not_change_is_not_retried(reply, error, message):
    client, requests = scripted(reply)
    with pytest.raises(error, match=message):
        client.status("s")
    assert len(requests) == 1


def test_the_token_comes_from_the_environment_unless_one_is_given(monkeypatch):
    monkeypatch.setenv("NEXTREP_TOKEN", "from-env\n")
    for options, header in [({}, "Bearer from-env"), ({"token": "given"}, "Bearer given")]:
        client, requests = scripted(FINE, **options)
        client.status("s")
        assert requests[0].headers["Authorization"] == header


def test_an_id_stays_one_segment_under_the_servers_prefix():
    client, requests = scripted(FINE, url=f"{URL}/nextrep/")
    client.delete("a b?c#d")
    assert requests[0].url.raw_path == b"/nextrep/v1/studies/a%20b%3Fc%23d"
    for not_an_id in ["", "..", "a/results"]:
        with pytest.raises(NotFoundError):
            client.delete(not_an_id)
    assert len(requests) == 1


def test_numpy_values_are_sent_as_plain_json():
    client, requests = scripted(FINE)
    client.tell("lease", np.array([1.5, 2]), seconds=np.float32(2))
    assert json.loads(requests[0].content) == {"values": [1.5, 2], "seconds": 2}


@pytest.mark.parametrize(
    "url", ["", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port", "127.0.0.1:99999", "a..b"]
)
def test_a_malformed_address_is_refused(url):
    with pytest.raises(InvalidInputError, match="not an address"):
        Client(url)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@127.0.0.1/db",
        "host=127.0.0.1 password=hunter2",
        "http://me:hunter2@127.0.0.1:port",
        "http://localhost:12/hunter2@127.0.0.1",
    ],
)
def test_a_malformed_address_is_not_quoted_if_it_may_hold_a_password(url):
    with pytest.raises(InvalidInputError, match="not an address") as raised:
        Client(url)
    assert "hunter2" not in str(raised.value)


def test_a_password_in_the_address_is_sent_for_the_proxy_and_never_shown():
    client, requests = scripted(FINE, url="http://me:p%40ss@127.0.0.1:8000")
    client.status("s")
    assert requests[0].headers["Authorization"] == "Basic bWU6cEBzcw=="
    assert client.url == URL


@pytest.mark.parametrize("values", [range(10**7), range(10**30), np.broadcast_to(0.0, 10**10)])
def test_what_cannot_fit_in_a_body_is_refused_before_it_is_built(values):
    client, requests = scripted(FINE)
    with pytest.raises(InvalidInputError, match=r"^ranges and arrays .* too large to send"):
        client.create_study({"grid": {"x": values}})
    assert requests == []
