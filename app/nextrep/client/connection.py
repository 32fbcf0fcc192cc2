"""One call to the server: its retries, and the error that a refusal stands for."""

import logging
import random
import time
import uuid
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from nextrep.client.encoding import encode
from nextrep.errors import (
    AccessError,
    ConflictError,
    InvalidInputError,
    NextrepError,
    NotFoundError,
    Problem,
    UnavailableError,
    invalid,
)

log = logging.getLogger("nextrep")

# A server that has never answered is more likely misspelt than restarting.
FIRST_CONTACT_SECONDS = 10.0
FIRST_PAUSE_SECONDS = 0.1
LONGEST_PAUSE_SECONDS = 5.0
WORTH_RETRYING = frozenset({408, 429, 502, 503, 504})
LOOPBACK = frozenset({"127.0.0.1", "localhost", "::1"})
ERRORS: dict[int, type[NextrepError]] = {
    401: AccessError,
    403: AccessError,
    404: NotFoundError,
    409: ConflictError,
}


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
        address = _parse_address(url)
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._patience = patience
        self._has_answered = False
        self._http = httpx.Client(
            base_url=address,
            headers=_authorization(token),
            timeout=timeout,
            transport=transport,
            # Loading certificates is slow, and plain HTTP has no use for them.
            verify=address.scheme == "https",
            # A proxy named in the environment cannot reach this machine's loopback.
            trust_env=address.host not in LOOPBACK,
        )

    def close(self) -> None:
        self._http.close()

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
        """The JSON answer to a request, or None where the answer is empty."""
        response = self.send(method, path, body, query, retry=retry, key=key)
        try:
            return response.json() if response.content else None
        except ValueError:
            raise NextrepError(f"{self.url} did not answer in JSON; is it nextrep?") from None

    def send(
        self,
        method: str,
        path: str,
        body: object = None,
        query: Mapping[str, Any] | None = None,
        *,
        retry: bool = True,
        key: str | None = None,
    ) -> httpx.Response:
        """The successful response to a request. Anything else raises a `NextrepError`."""
        request = self._build(method, path, body, query or {}, key)
        response, repeated = self._persist(request, self._patience if retry else 0.0)
        # A repeated DELETE finds nothing when the try whose reply was lost did the work.
        already_deleted = repeated and method == "DELETE" and response.status_code == 404
        if response.is_success or already_deleted:
            return response
        raise self._error_of(response)

    def _build(
        self, method: str, path: str, body: object, query: Mapping[str, Any], key: str | None
    ) -> httpx.Request:
        headers = {}
        if method != "GET":
            key = key or uuid.uuid4().hex
            headers = {"Content-Type": "application/json", "Idempotency-Key": key}
        return self._http.build_request(
            method,
            path,
            params={name: value for name, value in query.items() if value is not None},
            headers=headers,
            content=None if body is None else encode(body),
        )

    def _persist(self, request: httpx.Request, patience: float) -> tuple[httpx.Response, bool]:
        """The first response that is not worth retrying, and whether it took several tries."""
        failed_at = None
        pause = FIRST_PAUSE_SECONDS
        while True:
            asked_to_wait = 0.0
            try:
                response = self._http.send(request)
            except httpx.RequestError as error:
                trouble = str(error) or type(error).__name__
            else:
                self._has_answered = True
                if response.status_code not in WORTH_RETRYING:
                    return response, failed_at is not None
                trouble = str(self._error_of(response))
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

    def _error_of(self, response: httpx.Response) -> NextrepError:
        """The error that a problem document describes. A proxy's own page has only a status."""
        code = response.status_code
        try:
            problem = response.json()
            detail = str(problem["detail"])
            problems = [Problem(e["field"], e["cause"]) for e in problem.get("errors") or ()]
        except (ValueError, KeyError, TypeError):
            detail, problems = f"{self.url} answered {code} {response.reason_phrase}", []
        if code in ERRORS:
            return ERRORS[code](detail)
        if response.is_client_error:
            return InvalidInputError(*(problems or [Problem("", detail)]))
        return NextrepError(detail)


def _parse_address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host:
        raise invalid("server", f"{url!r} is not an address like http://127.0.0.1:8000")
    return address


def _authorization(token: str | None) -> dict[str, str]:
    # A token read from a file often ends in a newline.
    token = (token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise invalid("token", "holds a character that no token has")
    return {"Authorization": f"Bearer {token}"} if token else {}


def _retry_after(response: httpx.Response) -> float:
    """The seconds that `Retry-After` asks for, as a number or a date; 0 without one."""
    header = response.headers.get("Retry-After", "")
    try:
        return float(int(header))
    except ValueError:
        pass
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0.0
