"""The routes that show what a study has recorded."""

from asyncio import to_thread
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.responses import StreamingResponse

from nextrep import files
from nextrep.api import models
from nextrep.api.bodies import json_response
from nextrep.api.routes.context import section, service
from nextrep.service.service import MAX_BINS, MAX_POINTS, MAX_RESULTS

router = section("Records", "/v1/studies/{study_id}")


@router.get("/history", response_model=models.Items[models.HistoryPoint])
async def history(
    study_id: str, request: Request, points: Annotated[int, Query(ge=1, le=MAX_POINTS)] = 500
) -> Response:
    """How the confidence moved: at most `points` tests at even spacing, up to the last."""
    return json_response(await to_thread(service(request).history, study_id, points=points))


@router.get("/results", response_model=models.ResultPage)
async def results(
    study_id: str,
    request: Request,
    design: str | None = None,
    limit: Annotated[int, Query(ge=1, le=MAX_RESULTS)] = 1000,
    after: Annotated[str | None, Query(description="The `next` of the page before.")] = None,
) -> Response:
    """A page of replications, in order of design and number."""
    read = partial(service(request).results, design=design, limit=limit, after=after)
    return json_response(await to_thread(read, study_id))


@router.get(
    "/results.csv",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
async def results_csv(study_id: str, request: Request, design: str | None = None) -> Response:
    """Every replication, a line each."""
    read = partial(service(request).results, study_id, design=design, limit=MAX_RESULTS)
    # Read before the answer begins, while a refusal can still have its own status.
    first = await to_thread(read)
    status = await to_thread(service(request).status, study_id, designs=False)
    outputs = [
        output["name"] for output in status["settings"]["outputs"] or () if not output.get("of")
    ]

    def rows(page: dict[str, Any]) -> Iterator[dict[str, Any]]:
        yield from page["items"]
        while page["next"] is not None:
            page = read(after=page["next"])
            yield from page["items"]

    return StreamingResponse(
        files.results_csv(rows(first), outputs or None),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="results-{study_id}.csv"'},
    )


@router.get("/workers", response_model=models.Items[models.Worker])
async def workers(study_id: str, request: Request) -> Response:
    """What each worker has done, for the 1,000 seen last."""
    return json_response(await to_thread(service(request).workers, study_id))


@router.get("/histogram", response_model=models.Histogram)
async def histogram(
    study_id: str,
    request: Request,
    design: str,
    output: Annotated[str | None, Query(description="By default the first.")] = None,
    bins: Annotated[int | None, Query(ge=1, le=MAX_BINS)] = None,
) -> Response:
    """The spread of one design's counted results."""
    read = partial(service(request).histogram, output=output, bins=bins)
    return json_response(await to_thread(read, study_id, design))
