"""The routes that create, show and steer studies."""

from asyncio import to_thread
from functools import partial
from http import HTTPStatus
from typing import Annotated

from fastapi import Query, Request, Response

from nextrep.api import models
from nextrep.api.bodies import json_response, read_fields, read_object
from nextrep.api.openapi import takes
from nextrep.api.routes.context import DirectRoute, change, section, service
from nextrep.service import Service
from nextrep.service.service import MAX_OFFSET, MAX_STUDIES
from nextrep.specs import SpecPatch, StudySpec
from nextrep.specs.changes import Addition, Retirement
from nextrep.studies.progress import State

router = section("Studies", route_class=DirectRoute)


@router.get(
    "/studies/{study_id}",
    response_model=models.Status,
    responses={304: {"description": "Unchanged since the ETag in `If-None-Match`"}},
)
async def status(study_id: str, request: Request, designs: bool = True) -> Response:
    """Where the study stands. To poll cheaply, send the last `ETag` as `If-None-Match`."""
    studies = service(request)
    version = studies.version_at_once(study_id) or await to_thread(studies.version, study_id)
    headers = _validators(version, designs)
    # A proxy that compresses an answer marks its tag as weak, which still counts here.
    known = [tag.strip(" W/") for tag in request.headers.get("If-None-Match", "").split(",")]
    if headers["ETag"] in known or "*" in known:
        return Response(status_code=HTTPStatus.NOT_MODIFIED.value, headers=headers)
    shown = await to_thread(studies.status_json, study_id, version, designs=designs)
    headers = _validators(shown.version, designs)
    return Response(shown.body, headers=headers, media_type="application/json")


def _validators(version: int, designs: bool) -> dict[str, str]:
    return {"ETag": f'"{version:x}{"" if designs else "-brief"}"', "Cache-Control": "no-cache"}


@router.post(
    "/studies",
    status_code=HTTPStatus.CREATED,
    response_model=models.Status,
    openapi_extra=takes(StudySpec, idempotent=True),
)
async def create_study(request: Request) -> Response:
    """Create a study. It is running at once."""
    document, key = await read_object(request), request.headers.get("Idempotency-Key")
    created = await change(request, Service.create_study, document, idempotency_key=key)
    return json_response(created, HTTPStatus.CREATED, {"Location": f"/v1/studies/{created['id']}"})


@router.get("/studies", response_model=models.StudyPage)
async def list_studies(
    request: Request,
    limit: Annotated[int, Query(ge=1, le=MAX_STUDIES)] = 50,
    offset: Annotated[int, Query(ge=0, le=MAX_OFFSET)] = 0,
    search: Annotated[str | None, Query(description="An id, or part of a name.")] = None,
    state: State | None = None,
    name: Annotated[str | None, Query(description="A whole name, exactly.")] = None,
) -> Response:
    """A page of studies, newest first."""
    read = partial(service(request).list_studies, search=search, state=state, name=name)
    page = await to_thread(read, limit=limit, offset=offset)
    return json_response(page)


@router.get("/studies/{study_id}/spec", response_model=StudySpec)
async def spec(study_id: str, request: Request) -> Response:
    """The study's document, with its seed. Post it to run the same study again."""
    return json_response(await to_thread(service(request).spec, study_id))


@router.patch("/studies/{study_id}", response_model=models.Status, openapi_extra=takes(SpecPatch))
async def amend(study_id: str, request: Request) -> Response:
    """Change the question, a limit or a label. All but a label reopen a finished study."""
    changes = await read_object(request)
    return json_response(await change(request, Service.amend, study_id, changes))


@router.post(
    "/studies/{study_id}/designs", response_model=models.Status, openapi_extra=takes(Addition)
)
async def add_designs(study_id: str, request: Request) -> Response:
    """Add designs, or bring retired ones back. It reopens a finished study."""
    body = await read_fields(request, Addition)
    return json_response(await change(request, Service.add_designs, study_id, **body))


@router.post(
    "/studies/{study_id}/designs/retire",
    response_model=models.Status,
    openapi_extra=takes(Retirement),
)
async def retire_designs(study_id: str, request: Request) -> Response:
    """Take designs out of the running. They keep their results. It reopens a finished study."""
    body = await read_fields(request, Retirement)
    return json_response(await change(request, Service.retire_designs, study_id, **body))


@router.post("/studies/{study_id}/pause", response_model=models.Status)
async def pause(study_id: str, request: Request) -> Response:
    """Hand out no more leases. Results still count, and the deadline still runs."""
    return json_response(await change(request, Service.pause, study_id))


@router.post("/studies/{study_id}/resume", response_model=models.Status)
async def resume(study_id: str, request: Request) -> Response:
    """Continue a paused study, and forget its failures."""
    return json_response(await change(request, Service.resume, study_id))


@router.post("/studies/{study_id}/cancel", response_model=models.Status)
async def cancel(study_id: str, request: Request) -> Response:
    """End the study for good. Its results are kept."""
    return json_response(await change(request, Service.cancel, study_id))


@router.delete("/studies/{study_id}", status_code=HTTPStatus.NO_CONTENT)
async def delete(study_id: str, request: Request) -> Response:
    """Remove the study and its results."""
    await change(request, Service.delete, study_id)
    return Response(status_code=HTTPStatus.NO_CONTENT.value)
