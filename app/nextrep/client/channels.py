"""The two ways in which one try of a request travels: straight to the server, or through httpx.

httpx serves proxies and the caller's own transports. It spends more than half as long on a cycle
as the server does, so a direct connection uses the standard library's lighter client.
"""

import gzip
import http.client
import select
import socket
import time
import zlib
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple, Protocol

import httpx

from nextrep import network

# A firewall may forget a connection that has idled for long, and tell neither end.
IDLE_SECONDS = 5.0
# The timeout holds for each piece of a body, so a slow line can carry a large one.
PIECE_BYTES = 2**16


class Request(NamedTuple):
    """`target` is the path with its query, already quoted."""

    method: str
    target: str
    headers: Mapping[str, str]
    content: bytes


class Response(NamedTuple):
    """The names of its headers are in lower case."""

    status: int
    headers: Mapping[str, str]
    content: bytes


class NoResponseError(Exception):
    """The request, or its response, was lost on the way."""

    def __init__(self, error: Exception, proxy: network.Proxy | None = None) -> None:
        cause = str(error).strip() or type(error).__name__
        if "CERTIFICATE_VERIFY_FAILED" in cause:
            cause += "; SSL_CERT_FILE names the authorities to trust"
        super().__init__(f"{cause} (through the proxy in {proxy.setting})" if proxy else cause)


class Channel(Protocol):
    """Carries requests to one host. It may be shared between threads."""

    def send(self, request: Request) -> Response:
        """The response, whatever its status. Raises `NoResponseError` if there is none."""

    def close(self) -> None: ...


def open_channel(
    address: httpx.URL, timeout: float, transport: httpx.BaseTransport | None
) -> Channel:
    """Raises `InvalidInputError` if the environment's proxy or certificates cannot be used."""
    if transport is not None:
        return _ThroughHttpx(address, timeout, transport, proxy=None)
    if proxy := network.proxy_for(address):
        return _ThroughHttpx(address, timeout, network.transport_for(address), proxy)
    return _Direct(address, timeout)


class _ThroughHttpx:
    def __init__(
        self,
        address: httpx.URL,
        timeout: float,
        transport: httpx.BaseTransport,
        proxy: network.Proxy | None,
    ) -> None:
        self._address, self._proxy = address, proxy
        self._http = httpx.Client(timeout=timeout, transport=transport, trust_env=False)

    def send(self, request: Request) -> Response:
        url = self._address.copy_with(raw_path=request.target.encode())
        try:
            response = self._http.request(
                request.method, url, headers=request.headers, content=request.content
            )
        except httpx.RequestError as error:
            raise NoResponseError(error, self._proxy) from None
        return Response(response.status_code, response.headers, response.content)

    def close(self) -> None:
        self._http.close()


class _Direct:
    """Each request has a connection to itself, which is then kept for the next."""

    def __init__(self, address: httpx.URL, timeout: float) -> None:
        host = address.raw_host.decode()
        self._connect: Callable[[], http.client.HTTPConnection]
        if address.scheme == "https":
            secure = partial(http.client.HTTPSConnection, context=network.trusted_authorities())
            self._connect = partial(secure, host, address.port or 443, timeout=timeout)
        else:
            plain = http.client.HTTPConnection
            self._connect = partial(plain, host, address.port or 80, timeout=timeout)
        # Each with the time at which it was last used.
        self._idle: deque[tuple[http.client.HTTPConnection, float]] = deque()

    def send(self, request: Request) -> Response:
        connection, response = self._take(), None
        try:
            response = _exchange(connection, request)
        except (OSError, EOFError, http.client.HTTPException, zlib.error) as error:
            raise NoResponseError(error) from None
        finally:
            # After an error or Ctrl-C, the rest of this response could pass for the next one.
            if response is None or response.status >= http.client.BAD_REQUEST:
                connection.close()
            else:
                self._idle.append((connection, time.monotonic()))
        return response

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop()[0].close()

    def _take(self) -> http.client.HTTPConnection:
        try:
            connection, used_at = self._idle.pop()
        except IndexError:
            return self._connect()
        is_old = time.monotonic() - used_at > IDLE_SECONDS
        if connection.sock is not None and (is_old or _was_hung_up(connection.sock)):
            connection.close()  # It connects again when it is next used.
        return connection


def _exchange(connection: http.client.HTTPConnection, request: Request) -> Response:
    if connection.sock is None:
        connection.connect()
    content = request.content
    pieces = (content[at : at + PIECE_BYTES] for at in range(0, len(content), PIECE_BYTES))
    headers = {**request.headers, "Accept-Encoding": "gzip"}
    if request.method != "GET":
        headers["Content-Length"] = str(len(content))
    try:
        connection.request(request.method, request.target, pieces if content else None, headers)
    except TimeoutError:
        raise
    except OSError:
        pass  # A server that refuses a large body hangs up on it, but has said why.
    with connection.getresponse() as response:
        found = {name.lower(): value for name, value in response.getheaders()}
        body = response.read()
    is_compressed = found.get("content-encoding") == "gzip"
    return Response(response.status, found, gzip.decompress(body) if is_compressed else body)


def _was_hung_up(idle: socket.socket) -> bool:
    """An idle connection has nothing to read, unless that is its end."""
    if not hasattr(select, "poll"):
        return bool(select.select([idle], [], [], 0)[0])
    # `select` fails in a process that has more than about a thousand files open.
    poller = select.poll()
    poller.register(idle, select.POLLIN)
    return bool(poller.poll(0))
