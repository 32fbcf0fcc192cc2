"""Every error as an RFC 9457 problem document."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from http import HTTPStatus

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Route

from nextrep.errors import (
    ConflictError,
    InvalidInputError,
    NotFoundError,
    Problem,
    UnavailableError,
)
from nextrep.phrases import glimpse

log = logging.getLogger("nextrep.server")

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_SECONDS = 1
_LONGEST_TEXT = 2_000

STATUSES: dict[type[Exception], HTTPStatus] = {
    InvalidInputError: HTTPStatus.UNPROCESSABLE_ENTITY,
    NotFoundError: HTTPStatus.NOT_FOUND,
    ConflictError: HTTPStatus.CONFLICT,
    UnavailableError: HTTPStatus.SERVICE_UNAVAILABLE,
}


def problem_document(
    status: int, detail: str, problems: Iterable[Problem] = ()
) -> dict[str, object]:
    return {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": int(status),
        "detail": _quotable(detail),
        "errors": [{"field": _quotable(p.field), "cause": _quotable(p.cause)} for p in problems],
    }


def problem(
    status: int,
    detail: str,
    problems: Iterable[Problem] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    body = orjson.dumps(problem_document(status, detail, problems))
    return Response(body, int(status), headers, MEDIA_TYPE)


def problem_of(error: Exception) -> Response:
    """The answer to an error that nextrep raised on purpose."""
    status = next(status for kind, status in STATUSES.items() if isinstance(error, kind))
    if isinstance(error, UnavailableError):
        # The cause names the database, which is the operator's business and not the caller's.
        log.error("database unavailable", extra={"cause": str(error)})
        detail = "the server cannot use its database just now; repeat the request"
        return problem(status, detail, headers={"Retry-After": str(RETRY_AFTER_SECONDS)})
    return problem(status, str(error), getattr(error, "problems", ()))


def answer_with_problems(app: FastAPI, routes: Sequence[Route]) -> None:
    """Replace FastAPI's own error answers. `routes` tell which methods a path allows."""

    async def refused(request: Request, error: Exception) -> Response:
        return problem_of(error)

    @app.exception_handler(RequestValidationError)
    async def bad_parameters(request: Request, error: RequestValidationError) -> Response:
        problems = (Problem(str(e["loc"][-1]), _cause(e)) for e in error.errors())
        return problem_of(InvalidInputError(*problems))

    @app.exception_handler(HTTPException)
    async def unserved(request: Request, error: HTTPException) -> Response:
        path, detail, headers = request.scope["path"], error.detail, dict(error.headers or {})
        if error.status_code == HTTPStatus.NOT_FOUND:
            detail = f"there is no route {glimpse(path)}; /docs lists them"
        elif error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            # Starlette names the methods of the first route with this path only.
            allowed = [m for r in routes if r.path_regex.match(path) for m in r.methods or ()]
            headers["Allow"] = ", ".join(sorted(allowed)) or headers.get("Allow", "GET")
            detail = f"{glimpse(path)} takes {headers['Allow']}, not {request.method}"
        return problem(error.status_code, detail, headers=headers)

    for kind in STATUSES:
        app.add_exception_handler(kind, refused)


def _cause(detail: Mapping[str, object]) -> str:
    if detail["type"] == "missing":
        return "is required"
    message = str(detail["msg"]).replace("Input should", "must").replace("String should", "must")
    return f"{message}, not {glimpse(detail['input'])}"


def _quotable(text: str) -> str:
    """An error may quote its input, which may be huge or hold what UTF-8 cannot."""
    return text[:_LONGEST_TEXT].encode(errors="backslashreplace").decode()
