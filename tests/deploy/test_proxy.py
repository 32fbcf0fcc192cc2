"""Everything that a user does, through real nginx with TLS and a path prefix."""

import ssl
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urljoin

import httpx
import pytest
from playwright.sync_api import expect

from nextrep import Client, InvalidInputError, NotFoundError, UnavailableError, work
from nextrep.workers import holdings
from tests.get_browser import NO_BROWSER, find_browser
from tests.support.browser import PATIENCE_MS, launch, watched_page
from tests.support.nginx import Nginx
from tests.support.processes import until

STUDY = {"grid": {"x": [0, 9]}, "direction": "min", "seed": 1}


@pytest.fixture(scope="module")
def nginx(server):
    with Nginx(server.port) as running:
        yield running


@pytest.fixture
def client(nginx, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(nginx.certificate))
    with Client(nginx.url, patience=0) as connected:
        yield connected


def test_a_busy_worker_waits_out_the_proxys_own_404_and_finishes_the_study(
    nginx, client, monkeypatch, caplog
):
    monkeypatch.setattr(holdings, "LONGEST_BEAT_SECONDS", 0.01)
    study, is_first = client.create_study(STUDY)["id"], threading.Lock()

    def simulate(design, seed):
        if is_first.acquire(blocking=False):
            nginx.outage.touch()
            log = nginx.folder / "access.log"
            assert until(lambda: 'heartbeat HTTP/1.1" 404' in log.read_text())
        return design["x"] + seed % 2

    with ThreadPoolExecutor(1) as thread:
        worker = thread.submit(work, simulate, study, nginx.url)
        until(lambda: worker.done() or "not nextrep answered 404" in caplog.text)
        nginx.outage.unlink()
        assert worker.result() == 20
    assert client.status(study)["stop_reason"] == "confidence"
    assert len(client.results_csv(study).splitlines()) == 21


def test_nextreps_own_refusal_is_believed_and_a_body_past_the_proxys_limit_says_so(client):
    with pytest.raises(NotFoundError, match="there is no study"):
        client.status("missing")
    with pytest.raises(InvalidInputError, match=r"413.*the proxy's limit"):
        client.read_designs(bytes(13 * 2**20), "large.csv")
    assert client.health() == {"status": "ok"}


def test_a_connection_that_the_proxy_has_closed_costs_no_failed_try(nginx, client):
    client.health()
    nginx.restart()
    assert client.health() == {"status": "ok"}


def test_an_unknown_certificate_is_refused_with_the_setting_that_would_trust_it(nginx):
    with pytest.raises(UnavailableError, match=r"CERTIFICATE_VERIFY_FAILED.*SSL_CERT_FILE"):
        Client(nginx.url, patience=0).health()


def test_a_new_studys_location_lies_under_the_prefix(nginx):
    trusted = ssl.create_default_context(cafile=nginx.certificate)
    with httpx.Client(verify=trusted, trust_env=False) as http:
        created = http.post(f"{nginx.url}/v1/studies", json=STUDY)
        location = urljoin(str(created.url), created.headers["Location"])
        assert http.get(location).json() == created.json()


@pytest.mark.parametrize("prefix", ["//elsewhere", "https://elsewhere", "/a\\b", "/"])
def test_a_prefix_that_is_no_path_is_ignored(server, prefix):
    headers = {"X-Forwarded-Prefix": prefix}
    created = httpx.post(f"{server.url}/v1/studies", json=STUDY, headers=headers, trust_env=False)
    assert created.headers["Location"] == f"/v1/studies/{created.json()['id']}"


def test_the_dashboard_and_the_apis_page_work_and_never_leave_the_prefix(nginx, client):
    client.create_study(STUDY | {"name": "behind a proxy"})
    with (
        launch(find_browser() or pytest.skip(NO_BROWSER)) as browser,
        watched_page(browser, nginx.url, ignore_https_errors=True) as (page, faults),
    ):
        page.goto(nginx.url)
        page.get_by_role("link", name="behind a proxy").click()
        command = page.locator("#command")
        expect(command).to_contain_text(f"--server {nginx.url} ", timeout=PATIENCE_MS)

        page.goto(f"{nginx.url}/docs")
        page.locator("[data-path='/healthz']").click()
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response(f"{nginx.url}/healthz") as answered:
            page.get_by_role("button", name="Execute").click()
        assert answered.value.json() == {"status": "ok"}
    assert faults == []
