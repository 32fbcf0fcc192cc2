"""The routes that read an uploaded table into a part of a study's document. They store nothing."""

import base64
from asyncio import to_thread

from fastapi import Request, Response

from nextrep import files
from nextrep.api import models
from nextrep.api.bodies import json_response, read_fields
from nextrep.api.openapi import takes
from nextrep.api.routes.context import section
from nextrep.errors import invalid
from nextrep.studies.documents import plain

MAX_FILENAME_LENGTH = 255

router = section("Tables", "/v1/tables")


@router.post("/designs", response_model=models.DesignTable, openapi_extra=takes(models.Upload))
async def read_designs(request: Request) -> Response:
    """A table with a row for each design, as a study's `designs`."""
    table = await to_thread(files.read_designs, *await _upload(request))
    return json_response(await to_thread(plain, vars(table)))


@router.post("/results", response_model=models.ResultTable, openapi_extra=takes(models.Upload))
async def read_results(request: Request) -> Response:
    """A table of past replications, as a study's `prior_results`."""
    table = await to_thread(files.read_results, *await _upload(request))
    fields = {name: getattr(table, name) for name in models.ResultTable.model_fields}
    return json_response(await to_thread(plain, fields))


async def _upload(request: Request) -> tuple[bytes, str]:
    body = await read_fields(request, models.Upload)
    filename = plain(body["filename"], ("filename",))
    if not isinstance(filename, str) or len(filename) > MAX_FILENAME_LENGTH:
        raise invalid("filename", f"must be text of at most {MAX_FILENAME_LENGTH} characters")
    try:
        # The `base64` command breaks its lines.
        return base64.b64decode("".join(body["content"].split()), validate=True), filename
    except (AttributeError, ValueError):
        raise invalid("content", "must be the file's bytes in base64") from None
