"""Tells nextrep's answers from the pages of whatever stands in front of it, and reads them.

A proxy that is reloading, or shows a login or maintenance page, may answer with any status. That
says nothing about the study, so only nextrep's own 404 or 200 is believed.
"""

import json
from http import HTTPStatus
from http.client import responses
from typing import Any, NamedTuple

from nextrep.client.channels import Request, Response
from nextrep.errors import (
    AccessError,
    ConflictError,
    InvalidInputError,
    NextrepError,
    NotFoundError,
    Problem,
)

#: The server puts it on every response.
VERSION_HEADER = "nextrep-version"

_ERRORS: dict[int, type[NextrepError]] = {
    401: AccessError,
    403: AccessError,
    404: NotFoundError,
    409: ConflictError,
}
# The first release sends no header, and a proxy may drop it. An answer is then known by its shape:
# a study's state, or else the field that goes with the last word of its path.
_STATES = ("running", "paused", "finished")
_FIELDS = {
    **dict.fromkeys(("studies", "history", "results", "workers", "rules"), "items"),
    **dict.fromkeys(("healthz", "readyz"), "status"),
    "spec": "seed",
    "histogram": "edges",
    "access": "token_required",
}
_TEXTS = {"results.csv": "text/csv", "metrics": "text/plain"}
_NO_ROUTE = "there is no route '"


class Answer(NamedTuple):
    """What nextrep said: a document, a text or None; or else the error that it stands for."""

    value: Any = None
    error: NextrepError | None = None


def read_answer(request: Request, response: Response) -> Answer | None:
    """None unless the response is nextrep's answer to the request."""
    if not HTTPStatus.OK <= response.status < HTTPStatus.MULTIPLE_CHOICES:
        return _read_refusal(response)
    is_signed = VERSION_HEADER in response.headers
    path = request.target.partition("?")[0]
    route = path.rpartition("/")[2]
    if response.status == HTTPStatus.NO_CONTENT:
        return Answer() if is_signed or request.method == "DELETE" or route == "simulator" else None
    if route in _TEXTS and response.headers.get("content-type", "").startswith(_TEXTS[route]):
        text = response.content.decode(errors="replace")
        return Answer(text) if route != "metrics" or "nextrep_" in text else None
    document = _object_in(response)
    if document is None:
        return None
    field = "notes" if "/v1/tables/" in path else _FIELDS.get(route)
    is_ours = is_signed or document.get("state") in _STATES or field in document
    return Answer(document) if is_ours else None


def describe_page(response: Response) -> str:
    """What there is to say of a response that is no answer."""
    said = f"{response.status} {responses.get(response.status, '')}".strip()
    if location := response.headers.get("location"):
        # A login page's query may hold a secret.
        said += f" to {location.partition('?')[0]!r}"
    if detail := _lost_route(_object_in(response) or {}):
        return f"nextrep was sent another path, so check the address and the proxy: {detail}"
    return f"something that is not nextrep answered {said}"


def _read_refusal(response: Response) -> Answer | None:
    problem = _object_in(response) or {}
    if problem.get("status") != response.status or _lost_route(problem):
        return None
    # Others write problem documents too, but not with these fields.
    if VERSION_HEADER not in response.headers and problem.get("type") != "about:blank":
        return None
    try:
        detail = str(problem["detail"])
        problems = [Problem(error["field"], error["cause"]) for error in problem["errors"]]
    except (KeyError, TypeError):
        return None
    if response.status in _ERRORS:
        return Answer(error=_ERRORS[response.status](detail))
    if response.status < HTTPStatus.INTERNAL_SERVER_ERROR:
        return Answer(error=InvalidInputError(*(problems or [Problem("", detail)])))
    return Answer(error=NextrepError(detail))


def _lost_route(problem: dict[str, Any]) -> str | None:
    """The server's complaint if the path came to it with a prefix, which no route has."""
    detail = str(problem.get("detail"))
    is_lost = detail.startswith(_NO_ROUTE) and not detail.startswith(f"{_NO_ROUTE}/v1/")
    return detail if is_lost else None


def _object_in(response: Response) -> dict[str, Any] | None:
    try:
        document = json.loads(response.content)
    except ValueError:
        return None
    return document if isinstance(document, dict) else None
