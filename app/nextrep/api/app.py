"""The application: routes, behind the gate, behind the monitor."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.routing import APIRoute
from fastapi_offline import FastAPIOffline
from starlette.types import ASGIApp, Receive, Scope, Send

from nextrep import dashboard
from nextrep.api import openapi
from nextrep.api.access import Gate, Keyring
from nextrep.api.monitoring import Metrics, Monitor
from nextrep.api.problems import answer_with_problems
from nextrep.api.proxies import ProxyHeaders
from nextrep.api.routes import leases, records, server, studies, tables, views
from nextrep.api.waiting import LockQueues
from nextrep.service import Service

#: Most of them only wait for a commit, and the more that wait, the more share it.
_THREADS = 64


def create_app(
    service: Service, *, admin_token: str | None = None, exposed: bool = False
) -> FastAPI:
    """The API and the dashboard over a service, which the caller closes.

    Args:
        admin_token: An admin's token, besides those in the database.
        exposed: Whether other machines can reach the server. If so it always needs a token.
    """
    # Paths are tried in turn, so the busiest come first. `include_router` would add a level to
    # every search.
    sections = (leases, studies, records, tables, server, views, dashboard)
    routes = [r for section in sections for r in section.router.routes if isinstance(r, APIRoute)]
    app: FastAPI = FastAPIOffline(
        title="nextrep",
        version=version("nextrep"),
        description=openapi.DESCRIPTION,
        routes=routes,
        lifespan=_lifespan,
        redirect_slashes=False,
        # `openapi.describe` adds the one page. ReDoc would fetch a logo from its maker.
        docs_url=None,
        redoc_url=None,
        static_url=f"/{openapi.ASSETS}",
    )
    app.state.service, app.state.impatient_service = service, service.without_waiting()
    app.state.lock_queues = LockQueues()
    app.state.keyring = Keyring(service.database, admin_token, exposed=exposed)
    app.state.metrics = Metrics(service, routes)
    app.add_middleware(Gate, keyring=app.state.keyring)
    app.add_middleware(Monitor, metrics=app.state.metrics)
    app.add_middleware(_head_as_get)
    app.add_middleware(ProxyHeaders)
    answer_with_problems(app, routes)
    openapi.describe(app)
    return app


def _head_as_get(app: ASGIApp) -> ASGIApp:
    """Uptime monitors probe with HEAD, which FastAPI refuses. The HTTP server drops the body."""

    async def middleware(scope: Scope, receive: Receive, send: Send) -> None:
        is_head = scope.get("method") == "HEAD"
        await app({**scope, "method": "GET"} if is_head else scope, receive, send)

    return middleware


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_THREADS, "nextrep"))
    yield
