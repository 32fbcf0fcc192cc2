"""What an operator sees of a server: its metrics, and a log of JSON lines."""

import asyncio
import json
import logging
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from http import HTTPStatus

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.exposition import generate_latest
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nextrep.api.access import role_needed
from nextrep.api.problems import log, problem
from nextrep.api.waiting import SharedCall
from nextrep.errors import UnavailableError
from nextrep.findings.figures import timestamp
from nextrep.service import Service
from nextrep.storage.tokens import Role

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)
_METHODS = frozenset(("GET", "POST", "PATCH", "DELETE"))
_LONGEST_PATH = 200
# How long a probe waits for the database. Prometheus gives up on a scrape after 10 s.
_PROBE_SECONDS = 2.0
_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "color_message"}


class Metrics:
    """One server process's figures. No label holds anything that a caller chose."""

    def __init__(self, service: Service, routes: Iterable[Route]) -> None:
        self._check = SharedCall(service.database.check, None)
        self._census: SharedCall[dict[str, int]] = SharedCall(service.census, {})
        registry = self._registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "nextrep_requests",
            "Requests answered",
            ("method", "route", "status"),
            registry=registry,
        )
        self._seconds = Histogram(
            "nextrep_request_seconds",
            "Time to answer a request",
            ("method", "route"),
            buckets=_BUCKETS,
            registry=registry,
        )
        # Prometheus sees no increase in a series that begins at 1, and would miss the first fault.
        served = [(method, route.path) for route in routes for method in route.methods or ()]
        for method, route in [*served, *((method, "none") for method in (*_METHODS, "other"))]:
            self._requests.labels(method, route, HTTPStatus.INTERNAL_SERVER_ERROR.value)
        self._series: dict[tuple[str, str, int], tuple[Counter, Histogram]] = {}
        self._studies = Gauge(
            "nextrep_studies", "Studies in the database", ("state",), registry=registry
        )
        self._database_up = Gauge(
            "nextrep_database_up", "Whether the database answers", registry=registry
        )
        cached = Gauge("nextrep_cached_studies", "Studies held in memory", registry=registry)
        cached.set_function(lambda: service.cached)

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        labels = method if method in _METHODS else "other", route, status
        if labels not in self._series:
            self._series[labels] = self._requests.labels(*labels), self._seconds.labels(*labels[:2])
        requests, times = self._series[labels]
        requests.inc()
        times.observe(seconds)

    async def check_database(self) -> None:
        """Raise `UnavailableError` unless the database answers promptly."""
        await self._check.answer(within=_PROBE_SECONDS)

    async def render(self) -> bytes:
        """In Prometheus's text format. While the database is away, its last counts stand."""
        await asyncio.gather(self._note_database(), self._count_studies())
        return generate_latest(self._registry)

    async def _note_database(self) -> None:
        try:
            await self.check_database()
        except UnavailableError:
            self._database_up.set(0)
        else:
            self._database_up.set(1)

    async def _count_studies(self) -> None:
        with suppress(UnavailableError):
            await self._census.answer(within=_PROBE_SECONDS)
        for state, count in self._census.last.items():
            self._studies.labels(state).set(count)


class Monitor:
    """Middleware that counts and logs every request, and answers one that met a fault."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status = time.perf_counter(), 0

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        except Exception:
            if status:  # Too late for an answer; a broken connection tells the caller.
                raise
            log.exception("fault")
            detail = "the server met a fault of its own; its log has the details"
            await problem(HTTPStatus.INTERNAL_SERVER_ERROR, detail)(scope, receive, note_status)
        finally:
            self._record(scope, status, time.perf_counter() - began)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method, path = scope["method"], scope["path"]
        self._metrics.count(method, getattr(scope.get("route"), "path", "none"), status, seconds)
        # Polls and leases come by the hundred a second, and would bury everything else.
        notable = status >= HTTPStatus.BAD_REQUEST or role_needed(method, path) == Role.ADMIN
        if log.isEnabledFor(level := logging.INFO if notable else logging.DEBUG):
            fields = {
                "method": method,
                "path": path[:_LONGEST_PATH],
                "status": status,
                "seconds": round(seconds, 6),
                "client": (scope.get("client") or [None])[0],
            }
            log.log(level, "request", extra=fields)


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": timestamp(record.created),
            "level": record.levelname.lower(),
            "event": record.getMessage().strip(),
        }
        line |= {name: value for name, value in vars(record).items() if name not in _NOT_EXTRA}
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def log_as_json(level: str) -> None:
    """Send the process's log to standard error. Libraries are heard only when they warn."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    log.setLevel(level.upper())
