"""One call to the server, repeated until nextrep itself has answered it."""

import base64
import logging
import random
import time
import uuid
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from nextrep.client.answers import Answer, describe_page, read_answer
from nextrep.client.channels import NoResponseError, Request, Response, open_channel
from nextrep.client.encoding import encode
from nextrep.errors import AccessError, NotFoundError, UnavailableError, invalid
from nextrep.network import parse_url

log = logging.getLogger("nextrep")

# A server that has never answered is more likely misspelt than restarting.
FIRST_CONTACT_SECONDS = 10.0
FIRST_PAUSE_SECONDS = 0.1
LONGEST_PAUSE_SECONDS = 5.0
# Whoever sends one of these says that there is a server, and that it is worth waiting for.
WORTH_RETRYING = frozenset({408, 429, 502, 503, 504})
TOO_LARGE = frozenset({413, 414, 431})
DENIED = frozenset({401, 403, 407})


class Connection:
    """Sends requests to one server, and repeats those that went unanswered.

    Every try of a request carries the same `Idempotency-Key`, so a request whose reply was lost
    takes effect once.
    """

    def __init__(
        self,
        url: str,
        token: str | None,
        timeout: float,
        patience: float,
        transport: httpx.BaseTransport | None,
    ) -> None:
        given = _parse_address(url)
        address = given.copy_with(userinfo=b"", query=None, fragment=None)
        self.url = str(address).rstrip("/")
        self._prefix = address.raw_path.decode().rstrip("/")
        self._headers = {"User-Agent": "nextrep", **_authorization(given, token)}
        self._patience = patience
        self._has_answered = False
        self._channel = open_channel(address, timeout, transport)

    def close(self) -> None:
        self._channel.close()

    def call(
        self,
        method: str,
        path: str,
        body: object = None,
        query: Mapping[str, Any] | None = None,
        *,
        retry: bool = True,
        key: str | None = None,
    ) -> Any:
        """The document or text that answers a request, or None. A refusal raises its error."""
        request = self._build(method, path, body, query or {}, key)
        answer, repeated = self._persist(request, self._patience if retry else 0.0)
        # A repeated DELETE finds nothing when the try whose reply was lost did the work.
        already_deleted = repeated and method == "DELETE" and type(answer.error) is NotFoundError
        if answer.error is None or already_deleted:
            return answer.value
        raise answer.error

    def _build(
        self, method: str, path: str, body: object, query: Mapping[str, Any], key: str | None
    ) -> Request:
        target, headers = self._prefix + path, self._headers
        if given := {name: value for name, value in query.items() if value is not None}:
            target += f"?{httpx.QueryParams(given)}"
        if method != "GET":
            key = _header_text("idempotency_key", key) or uuid.uuid4().hex
            headers = headers | {"Content-Type": "application/json", "Idempotency-Key": key}
        return Request(method, target, headers, b"" if body is None else encode(body))

    def _persist(self, request: Request, patience: float) -> tuple[Answer, bool]:
        """The first answer that is not worth retrying, and whether it took several tries."""
        failed_at = None
        pause = FIRST_PAUSE_SECONDS
        while True:
            try:
                response = self._channel.send(request)
            except NoResponseError as error:
                trouble, asked_to_wait = str(error), 0.0
            else:
                answer = read_answer(request, response)
                self._has_answered |= answer is not None or response.status in WORTH_RETRYING
                answer = answer or self._final_refusal(response)
                if answer and response.status not in WORTH_RETRYING:
                    return answer, failed_at is not None
                trouble = str(answer.error) if answer else describe_page(response)
                asked_to_wait = _retry_after(response)

            now = time.monotonic()
            # Jitter keeps a fleet of workers from returning to a restarted server all at once.
            wait = max(asked_to_wait, pause * random.uniform(0.5, 1.0))
            limit = patience if self._has_answered else min(patience, FIRST_CONTACT_SECONDS)
            if now + wait > (failed_at or now) + limit:
                raise UnavailableError(f"cannot reach {self.url}: {trouble}")
            if failed_at is None:
                failed_at = now
                log.warning("Cannot reach %s (%s); trying for %g s", self.url, trouble, limit)
            time.sleep(wait)
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)

    def _final_refusal(self, page: Response) -> Answer | None:
        """The error for a proxy's page that waiting will not change."""
        cause = f"at {self.url} {describe_page(page)}"
        if page.status in TOO_LARGE:
            return Answer(error=invalid("", f"{cause}; raise the proxy's limit"))
        if page.status in DENIED and not self._has_answered:
            return Answer(error=AccessError(cause))
        return None


def _parse_address(url: str) -> httpx.URL:
    address = parse_url(url)
    # A password that holds a slash leaves its end, and the @ after it, outside the host's part.
    if address is None or address.scheme not in ("http", "https") or "@" in _after_host(address):
        shown = "this" if "@" in url or "=" in url else repr(url)
        raise invalid("server", f"{shown} is not an address like http://127.0.0.1:8000")
    return address


def _after_host(address: httpx.URL) -> str:
    # JupyterHub's prefixes hold users' names, such as /user/ann@example.org/proxy/8000.
    first_segment = address.path.removeprefix("/").partition("/")[0]
    return first_segment + address.query.decode() + address.fragment


def _authorization(address: httpx.URL, token: str | None) -> dict[str, str]:
    """A name and password in the address are for a proxy, and take the place of the token."""
    token = _header_text("token", token)
    if address.userinfo:
        pair = f"{address.username}:{address.password}"
        return {"Authorization": f"Basic {base64.b64encode(pair.encode()).decode()}"}
    return {"Authorization": f"Bearer {token}"} if token else {}


def _header_text(field: str, text: str | None) -> str:
    # A token read from a file often ends in a newline.
    text = (text or "").strip()
    if not (text.isascii() and text.isprintable()):
        raise invalid(field, f"holds a character that no {field} has")
    return text


def _retry_after(response: Response) -> float:
    """The seconds that `Retry-After` asks for, as a number or a date; 0 without one."""
    header = response.headers.get("retry-after", "")
    try:
        return float(int(header))
    except ValueError:
        pass
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0.0
