"""What the server does for the sake of a proxy in front of it."""

import re
from importlib.metadata import version

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nextrep.client.answers import VERSION_HEADER

# A path and nothing more, so that no header can make a link lead to another host.
_PREFIX = re.compile(rb"(/[\w.~%@:+=-]+)+")


class ProxyHeaders:
    """Middleware that completes a response's headers.

    `Nextrep-Version` lets a client tell the response from a proxy's own page. `Location` gets back
    the prefix that a proxy took off the path and named in `X-Forwarded-Prefix`. That header bears
    on nothing else, since anyone can send it.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._signature = VERSION_HEADER.encode(), version("nextrep").encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_completed(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = [
                    (name, _prefix(scope) + value if _is_link(name, value) else value)
                    for name, value in message.get("headers", ())
                ]
                message["headers"] = [*headers, self._signature]
            await send(message)

        await self._app(scope, receive, send_completed)


def _is_link(name: bytes, value: bytes) -> bool:
    return name == b"location" and value.startswith(b"/")


def _prefix(scope: Scope) -> bytes:
    named: bytes = dict(scope["headers"]).get(b"x-forwarded-prefix", b"")
    prefix = (named or scope.get("root_path", "").encode()).rstrip(b"/")
    return prefix if _PREFIX.fullmatch(prefix) else b""
