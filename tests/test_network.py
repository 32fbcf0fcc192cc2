"""The environment's proxies and certificates. No test here connects beyond loopback."""

import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from nextrep import Client, InvalidInputError, UnavailableError, network
from tests.support.daemon import free_port

REMOTE = "https://nextrep.example.org"


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL"):
            monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("HTTPS_PROXY", "ftp://me:hunter2@127.0.0.1"),
        ("https_proxy", "http://me:hunter2@127.0.0.1:port"),
        ("HTTPS_PROXY", "http://127.0.0.1:99999"),
        ("ALL_PROXY", "socks://me:hunter2@127.0.0.1:1080"),
        ("ALL_PROXY", "socks5://me:hunter2@127.0.0.1:1080"),
        ("all_proxy", "http://"),
        ("SSL_CERT_FILE", "/no/such/file.pem"),
        ("SSL_CERT_FILE", __file__),
        ("SSL_CERT_FILE", "/"),
        ("SSL_CERT_DIR", "/no/such/folder"),
        ("SSLKEYLOGFILE", "/no/such/folder/keys"),
    ],
)
def test_a_setting_that_cannot_be_used_gets_one_line_that_names_it(monkeypatch, name, value):
    monkeypatch.setattr(network, "find_spec", lambda package: None)
    monkeypatch.setenv("SSL_CERT_DIR", "/")
    monkeypatch.setenv(name, value)
    with pytest.raises(InvalidInputError, match=rf"^{name}: .*\Z") as raised:
        Client(REMOTE)
    assert "hunter2" not in str(raised.value)


def test_a_bad_setting_does_no_harm_where_it_is_not_needed(monkeypatch, server):
    monkeypatch.setenv("ALL_PROXY", "socks://127.0.0.1")
    monkeypatch.setenv("SSL_CERT_FILE", "/no/such/file.pem")
    with Client(server.url) as client:
        assert client.health() == {"status": "ok"}
    monkeypatch.setenv("HTTPS_PROXY", "127.0.0.1:3128")
    assert network.proxy_for(httpx.URL(REMOTE)) == ("HTTPS_PROXY", "http://127.0.0.1:3128")


@pytest.mark.parametrize(
    ("address", "no_proxy", "is_exempt"),
    [
        (REMOTE, "*", True),
        (REMOTE, "[::1], fe80::/10, .Example.org", True),
        (REMOTE, "*.example.org", True),
        (REMOTE, "example.org:443", True),
        (REMOTE, REMOTE, True),
        (REMOTE, "example.org:8000,ample.org,.,http://example.org", False),
        ("http://192.0.2.7:8000", "192.0.2.0/24", True),
        ("http://192.0.2.7:8000", "192.0.2.8", False),
        ("http://[2001:db8::1]", "[2001:db8::1]", True),
    ],
)
def test_no_proxy_is_read_as_people_write_it(monkeypatch, address, no_proxy, is_exempt):
    monkeypatch.setenv("ALL_PROXY", "http://127.0.0.1:3128")
    monkeypatch.setenv("NO_PROXY", no_proxy)
    assert (network.proxy_for(httpx.URL(address)) is None) == is_exempt


def test_requests_go_through_the_proxy_and_one_that_is_down_is_named(monkeypatch):
    asked = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.wfile.write(b'HTTP/1.0 200 OK\r\n\r\n{"status": "ok"}')

    port = free_port()
    monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{port}")
    with Client("http://nextrep.invalid/prefix", patience=0) as client:
        with pytest.raises(UnavailableError, match="through the proxy in HTTP_PROXY"):
            client.health()
        with HTTPServer(("127.0.0.1", port), Proxy) as proxy:
            threading.Thread(target=proxy.handle_request, daemon=True).start()
            assert client.health() == {"status": "ok"}
    assert asked == ["http://nextrep.invalid/prefix/healthz"]
