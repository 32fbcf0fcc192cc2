"""The routes that read an uploaded table into a part of a study's document. They store nothing."""

import base64
from asyncio import to_thread
from typing import Any

from fastapi import Request, Response

from nextrep import files
from nextrep.api import models
from nextrep.api.bodies import json_response, read_fields
from nextrep.api.openapi import takes
from nextrep.api.routes.context import section
from nextrep.errors import invalid
from nextrep.specs.documents import plain

MAX_FILENAME_LENGTH = 255

router = section("Tables", "/v1/tables")


@router.post("/designs", response_model=models.DesignTable, openapi_extra=takes(models.Upload))
async def read_designs(request: Request) -> Response:
    """A table with a row for each design, as a study's `designs`."""
    upload = _upload(await read_fields(request, models.Upload))
    return json_response(await to_thread(lambda: plain(vars(files.read_designs(*upload)))))


@router.post(
    "/results", response_model=models.ResultTable, openapi_extra=takes(models.ResultsUpload)
)
async def read_results(request: Request) -> Response:
    """A table of past replications, as a study's `prior_results`."""
    body = await read_fields(request, models.ResultsUpload)
    options = plain(body.get("options"), ("options",))
    if not isinstance(options, dict | None):
        raise invalid("options", "must be an object")
    upload = (*_upload(body), files.Reading.from_mapping(options or {}))

    def read() -> Any:
        table = files.read_results(*upload)
        return plain({name: getattr(table, name) for name in models.ResultTable.model_fields})

    return json_response(await to_thread(read))


def _upload(body: dict[str, Any]) -> tuple[bytes, str]:
    filename = plain(body["filename"], ("filename",))
    if not isinstance(filename, str) or len(filename) > MAX_FILENAME_LENGTH:
        raise invalid("filename", f"must be text of at most {MAX_FILENAME_LENGTH} characters")
    try:
        # The `base64` command breaks its lines.
        return base64.b64decode("".join(body["content"].split()), validate=True), filename
    except (AttributeError, ValueError):
        raise invalid("content", "must be the file's bytes in base64") from None
