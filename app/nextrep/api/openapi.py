"""The OpenAPI description: what FastAPI cannot see for itself of bodies, errors and access."""

from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from nextrep.api import models
from nextrep.api.access import role_needed
from nextrep.api.problems import MEDIA_TYPE, problem_document
from nextrep.service.identifiers import MAX_KEY_LENGTH
from nextrep.service.leasing import Ask
from nextrep.specs import SpecPatch, StudySpec

DESCRIPTION = """
Create a study. Then, from any number of workers: ask for leases, run each seed, post the results.
Stop when an answer's `state` is `finished`, and read the selection from the study's status.

A 200 means that the change is committed. A refused request changes nothing, even if only
its `next` was at fault. Times are ISO 8601, and every response has the header `Nextrep-Version`.

After a lost reply or a 503, send the same request again. An `Idempotency-Key` is kept as long as
its study and holds on every server of the database; an ask that got no leases does not use it up.
A worker that gets 404 or 409 for a lease drops it and asks again: a restore may have lost it.

| what | at most |
|---|---|
| a body, in which a table is a third larger | 16 MiB, 32 deep, 1,000,000 objects and lists |
| a value's size; NaN and Infinity are refused | 1e150 |
| replications in a lease; in an answer | 10,000; 1,000,000 |
| a worker's name | 200 characters |
| a failure's `error` | its first and last 2,000 characters are kept |
| a page | 1,000 studies; 10,000 results or tests; 1,000 bins |
"""

#: Where the scripts of the page /docs are served.
ASSETS = "static-offline-docs"

_REFERENCE = "#/components/schemas/{model}"
_BODIES = (StudySpec, SpecPatch, Ask, models.Results, models.Failure, models.Upload)
#: In the order that a newcomer needs them; routes are in the order that is fastest.
_SECTIONS = ("Studies", "Leases", "Records", "Tables", "Server")
_PROBLEMS = {
    401: "The token is missing or unknown",
    403: "The token's role is too low, or the Host is not this machine",
    404: "No such study, lease or design",
    409: "At odds with an earlier request, or with the study's state",
    413: "The body is too large",
    415: "The body is not declared as JSON",
    422: "Malformed; `errors` names each field and cause",
    503: "The database is away or full, or the study is locked; repeat after `Retry-After` seconds",
}
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "With the same key and body, a repeat takes no effect and gets the same answer.",
    "schema": {"type": "string", "minLength": 1, "maxLength": MAX_KEY_LENGTH},
}


def takes(model: type[BaseModel], *, idempotent: bool = False) -> dict[str, Any]:
    """A route's `openapi_extra`, for a body that it reads itself."""
    required = model is not Ask
    extra: dict[str, Any] = {"requestBody": {"required": required, "content": _content(model)}}
    return extra | ({"parameters": [_IDEMPOTENCY_KEY]} if idempotent else {})


def describe(app: FastAPI) -> None:
    """Have the app complete its description when that is first asked for, and show it."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        if "securitySchemes" not in document["components"]:
            _complete(document)
        return document

    app.openapi = openapi  # type: ignore[method-assign]
    app.add_route("/docs", _page, include_in_schema=False)


async def _page(request: Request) -> Response:
    """Its links are relative, so it also works under a proxy's path."""
    return get_swagger_ui_html(
        title="nextrep - Swagger UI",
        openapi_url="./openapi.json",
        swagger_js_url=f"./{ASSETS}/swagger-ui-bundle.js",
        swagger_css_url=f"./{ASSETS}/swagger-ui.css",
        swagger_favicon_url=f"./{ASSETS}/favicon.png",
        # Swagger UI would otherwise send the description's address to a public validator.
        swagger_ui_parameters={"validatorUrl": None},
    )


def _complete(document: dict[str, Any]) -> None:
    shapes: list[type[BaseModel]] = [*_BODIES, models.ProblemDocument]
    _, found = models_json_schema([(m, "validation") for m in shapes], ref_template=_REFERENCE)
    components = document["components"]
    components["schemas"] |= found["$defs"]
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    # Wherever this description was found, which may be under a proxy's path.
    document["servers"] = [{"url": "./"}]
    document["tags"] = [{"name": name} for name in _SECTIONS]
    # Sorted, a path comes before those that extend it; and asking comes before telling.
    paths = sorted(document["paths"], key=lambda path: (path.startswith("/v1/leases"), path))
    document["paths"] = {path: document["paths"][path] for path in paths}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _complete_operation(method.upper(), path, operation)


def _complete_operation(method: str, path: str, operation: dict[str, Any]) -> None:
    statuses = {403, 503}
    if role := role_needed(method, path):
        statuses.add(401)
        operation["security"] = [{"token": []}, {}]
        operation["description"] = f"{operation.get('description', '')}\n\nRole: {role}.".strip()
    if "{" in path:
        statuses.add(404)
    if "parameters" in operation or "requestBody" in operation:
        statuses.add(422)
    if method in ("POST", "PATCH"):
        statuses |= {409, 413, 415}
    operation["responses"] |= {str(status): _problem(status) for status in sorted(statuses)}


def _problem(status: int) -> dict[str, Any]:
    content = _content(models.ProblemDocument, MEDIA_TYPE)
    # The model's own example is of a 422.
    if status != HTTPStatus.UNPROCESSABLE_ENTITY:
        content[MEDIA_TYPE]["example"] = problem_document(status, _PROBLEMS[status])
    return {"description": _PROBLEMS[status], "content": content}


def _content(model: type[BaseModel], media_type: str = "application/json") -> dict[str, Any]:
    return {media_type: {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}}
