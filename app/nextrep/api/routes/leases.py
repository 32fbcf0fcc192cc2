"""The routes that a worker calls."""

from http import HTTPStatus

from fastapi import Request, Response

from nextrep.api import models
from nextrep.api.bodies import json_response, read_fields, read_object
from nextrep.api.openapi import takes
from nextrep.api.routes.context import DirectRoute, change, section
from nextrep.service import Service
from nextrep.service.leasing import Ask
from nextrep.studies.oversight.provenance import SimulatorReport

router = section("Leases", route_class=DirectRoute)


@router.post(
    "/leases/{lease_id}/results",
    response_model=models.Answer | models.Receipt,
    openapi_extra=takes(models.Results),
)
async def tell(lease_id: str, request: Request) -> Response:
    """Hand in a lease's results and, with `next`, get new leases.

    The same results again count once, and get the same new leases. Other results get 409.
    """
    body = await read_fields(request, models.Results)
    return json_response(await change(request, Service.tell, lease_id, **body))


@router.post(
    "/studies/{study_id}/leases",
    response_model=models.Answer,
    openapi_extra=takes(Ask, idempotent=True),
)
async def ask(study_id: str, request: Request) -> Response:
    """Lease replications to run. With none to give, `retry_after` says when to ask again."""
    body, key = await read_fields(request, Ask), request.headers.get("Idempotency-Key")
    answer = await change(request, Service.ask, study_id, **body, idempotency_key=key)
    return json_response(answer)


@router.post(
    "/leases/{lease_id}/failure", response_model=models.Receipt, openapi_extra=takes(models.Failure)
)
async def fail(lease_id: str, request: Request) -> Response:
    """Have the replications offered again. Three failures of one pause the study."""
    body = await read_fields(request, models.Failure)
    return json_response(await change(request, Service.fail, lease_id, **body))


@router.post("/leases/{lease_id}/heartbeat", response_model=models.Heartbeat)
async def heartbeat(lease_id: str, request: Request) -> Response:
    """Keep a lease for another `lease_seconds`."""
    return json_response(await change(request, Service.heartbeat, lease_id))


@router.delete("/leases/{lease_id}", status_code=HTTPStatus.NO_CONTENT)
async def release(lease_id: str, request: Request) -> Response:
    """Give a lease back, so that another worker gets its replications at once."""
    await change(request, Service.release, lease_id)
    return Response(status_code=HTTPStatus.NO_CONTENT.value)


@router.post(
    "/studies/{study_id}/simulator",
    status_code=HTTPStatus.NO_CONTENT,
    openapi_extra=takes(SimulatorReport),
)
async def record_simulator(study_id: str, request: Request) -> Response:
    """Say what produces a worker's results. Workers whose simulators differ get a warning."""
    await change(request, Service.record_simulator, study_id, await read_object(request))
    return Response(status_code=HTTPStatus.NO_CONTENT.value)
