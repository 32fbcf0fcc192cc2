"""What routes have in common."""

from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, Concatenate, ParamSpec, TypeVar

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute

from nextrep.api.waiting import LockQueues
from nextrep.service import Service

T = TypeVar("T")
P = ParamSpec("P")


class DirectRoute(APIRoute):
    """Skips FastAPI's solving of parameters when there is no query, and so nothing to solve.

    Its function takes `request`, the path's parameters as text and optional query parameters, and
    returns a `Response`.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        solve, endpoint = super().get_route_handler(), self.endpoint

        async def handle(request: Request) -> Response:
            if request.scope["query_string"]:
                return await solve(request)
            response: Response = await endpoint(request=request, **request.path_params)
            return response

        return handle


def section(tag: str, prefix: str = "/v1", route_class: type[APIRoute] = APIRoute) -> APIRouter:
    """A router whose operations go by their functions' names, as a generated client's will."""
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=route_class,
        generate_unique_id_function=lambda r: r.name,
    )


def service(request: Request) -> Service:
    """Not a FastAPI dependency, which would cost more than a cached status does."""
    found: Service = request.app.state.service
    return found


async def change(
    request: Request,
    method: Callable[Concatenate[Service, P], T],
    /,
    *args: P.args,
    **kwargs: P.kwargs,
) -> T:
    """Call a method of the service that writes, and queue it if the path's study is locked."""
    state, path = request.app.state, request.path_params
    study_id = path.get("study_id") or path.get("lease_id", "").partition("-")[0]
    queues: LockQueues = state.lock_queues
    return await queues.run(study_id, partial(method, state.impatient_service, *args, **kwargs))
