"""The routes that lay a study out for people. Their form is the dashboard's, and may change."""

from asyncio import to_thread
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse

from nextrep.api.bodies import json_response
from nextrep.api.routes.context import service
from nextrep.client.protocols import all_results
from nextrep.dashboard import list_view, study_view
from nextrep.report import report_html
from nextrep.service.service import MAX_OFFSET, MAX_STUDIES
from nextrep.studies.progress import State

router = APIRouter(prefix="/v1", include_in_schema=False)


@router.get("/view")
async def listing(
    request: Request,
    limit: Annotated[int, Query(ge=1, le=MAX_STUDIES)] = 20,
    offset: Annotated[int, Query(ge=0, le=MAX_OFFSET)] = 0,
    search: str | None = None,
    state: State | None = None,
) -> Response:
    """The body of the list of studies."""
    read = partial(
        service(request).list_studies, limit=limit, offset=offset, search=search, state=state
    )
    return json_response(await to_thread(lambda: list_view(read())))


@router.get("/studies/{study_id}/view")
async def view(
    study_id: str, request: Request, search: str = "", offset: Annotated[int, Query(ge=0)] = 0
) -> Response:
    """The body of the study's page. Other query parameters are the choices of its charts."""
    studies = service(request)

    def lay_out() -> dict[str, Any]:
        return study_view(
            studies.status(study_id),
            studies.history(study_id)["items"],
            request.query_params,
            search,
            offset,
            workers=studies.workers(study_id)["items"],
            results=partial(all_results, studies, study_id),
        )

    return json_response(await to_thread(lay_out))


@router.get("/studies/{study_id}/report")
async def report(study_id: str, request: Request) -> Response:
    """The file that `nextrep report` writes."""
    studies = service(request)

    def lay_out() -> str:
        status, history = studies.status(study_id), studies.history(study_id)["items"]
        return report_html(status, history, partial(all_results, studies, study_id))

    disposition = f'attachment; filename="report-{study_id}.html"'
    return HTMLResponse(await to_thread(lay_out), headers={"Content-Disposition": disposition})
