"""Who may do what, and the checks that keep a web page from driving a server without tokens."""

import ipaddress
import re
from contextlib import suppress
from functools import lru_cache
from http import HTTPStatus

from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from nextrep.api.bodies import MAX_BODY_BYTES, TOO_LARGE
from nextrep.api.problems import problem, problem_of
from nextrep.api.waiting import SharedCall
from nextrep.errors import UnavailableError
from nextrep.storage import Database, tokens
from nextrep.storage.tokens import Role

Headers = dict[bytes, bytes]

_WORKERS_PATH = re.compile(r"/v1/(leases/.*|studies/[^/]+/(leases|simulator))")
_HOST = re.compile(r"\[(?P<v6>[^]]*)\](:\d*)?|(?P<name>[^:]*)(:\d*)?")
# How long a probe waits for the stored tokens before it goes by those last read.
_PROBE_SECONDS = 1.0


class Keyring:
    """The tokens that open a server.

    Args:
        admin_token: One that is not in the database.
        exposed: The server can be reached from elsewhere, so it stays shut even with no token left.
    """

    def __init__(self, database: Database, admin_token: str | None, *, exposed: bool) -> None:
        self._database, self._exposed = database, exposed
        self._given = {tokens.digest(admin_token.encode()): Role.ADMIN} if admin_token else {}
        self._stored: SharedCall[dict[str, Role] | None] = SharedCall(self._read, None)
        with suppress(UnavailableError):
            self._stored.last = self._read()

    async def is_locked(self, *, for_probe: bool = False) -> bool:
        """Whether a token is needed. `for_probe` is as in `role`."""
        return self._exposed or bool(self._given or await self._current(for_probe))

    async def role(self, authorization: bytes, *, for_probe: bool = False) -> Role | None:
        """What an `Authorization` header is good for.

        Args:
            for_probe: Whether to go by the tokens last read if the database does not answer soon.
        """
        if not await self.is_locked(for_probe=for_probe):
            return Role.ADMIN
        scheme, _, secret = authorization.partition(b" ")
        if scheme.lower() != b"bearer":
            return None
        # Digests are compared, so the time that it takes says nothing about a secret.
        digest = tokens.digest(secret.strip())
        return self._given.get(digest) or (await self._current(for_probe)).get(digest)

    async def is_surely_open(self) -> bool:
        """Whether the database says promptly that no token is needed."""
        if self._exposed or self._given:
            return False
        with suppress(UnavailableError):
            stored = self._stored.answer(within=_PROBE_SECONDS, max_age=tokens.TRUSTED_SECONDS)
            return not await stored
        return False

    async def _current(self, for_probe: bool) -> dict[str, Role]:
        within = _PROBE_SECONDS if for_probe else None
        try:
            await self._stored.answer(within=within, max_age=tokens.TRUSTED_SECONDS)
        except UnavailableError:
            if not for_probe or self._stored.last is None:
                raise
        return self._stored.last or {}

    def _read(self) -> dict[str, Role]:
        return {token.digest: token.role for token in tokens.every(self._database)}


def role_needed(method: str, path: str) -> Role | None:
    """None for what holds no data: pages, probes, and the question whether a token is needed."""
    if not path.startswith(("/v1", "/metrics")):
        return None
    if method == "GET":
        return Role.VIEWER
    return Role.WORKER if _WORKERS_PATH.fullmatch(path) else Role.ADMIN


@lru_cache(maxsize=16)
def is_loopback(host: str) -> bool:
    """Of a name or an address, without looking anything up."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Gate:
    """Middleware that refuses a request by its headers, before any of its body is read."""

    def __init__(self, app: ASGIApp, keyring: Keyring) -> None:
        self._app, self._keyring = app, keyring

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http":
            method, headers = scope["method"], dict(scope["headers"])
            path = scope["path"].removeprefix(scope.get("root_path", ""))
            try:
                refusal = (
                    await self._check_host(path, headers)
                    or await self._check_token(method, path, headers)
                    or _check_body(method, headers)
                )
            except UnavailableError as error:
                refusal = problem_of(error)
        await (refusal or self._app)(scope, receive, send)

    async def _check_host(self, path: str, headers: Headers) -> Response | None:
        """A page can point a name of its own at 127.0.0.1. Where a token is needed, it has none."""
        match = _HOST.fullmatch(headers.get(b"host", b"localhost").decode("latin-1"))
        if match and is_loopback(match["v6"] or match["name"] or ""):
            return None
        if path in ("/healthz", "/readyz"):  # They hold no data, and must answer in an outage.
            if not await self._keyring.is_surely_open():
                return None
        elif await self._keyring.is_locked(for_probe=path == "/metrics"):
            return None
        return problem(
            HTTPStatus.FORBIDDEN,
            "without tokens the server answers only to the Host localhost or 127.0.0.1; "
            "make one with `nextrep token create`",
        )

    async def _check_token(self, method: str, path: str, headers: Headers) -> Response | None:
        if (needed := role_needed(method, path)) is None:
            return None
        authorization = headers.get(b"authorization", b"")
        role = await self._keyring.role(authorization, for_probe=path == "/metrics")
        if role is None:
            detail = "a token is needed: send `Authorization: Bearer TOKEN`, or set NEXTREP_TOKEN"
            if b"authorization" in headers:
                detail = "the token is unknown, or has been revoked"
            return problem(HTTPStatus.UNAUTHORIZED, detail, headers={"WWW-Authenticate": "Bearer"})
        if not role.covers(needed):
            detail = f"this needs the role {needed}, and the token's is {role}"
            return problem(HTTPStatus.FORBIDDEN, detail)
        return None


def _check_body(method: str, headers: Headers) -> Response | None:
    """A browser sends JSON to another site only if that site agrees, which this one never does."""
    length = int(headers.get(b"content-length", 0))
    if length > MAX_BODY_BYTES:
        return problem(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, TOO_LARGE)
    if method not in ("POST", "PATCH"):
        return None
    if (content_type := headers.get(b"content-type")) is None:
        # A bare POST is fine from anything but a browser, which always names its origin.
        if not (length or b"transfer-encoding" in headers or b"origin" in headers):
            return None
    elif content_type.partition(b";")[0].strip().lower() == b"application/json":
        return None
    return problem(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send `Content-Type: application/json`")
