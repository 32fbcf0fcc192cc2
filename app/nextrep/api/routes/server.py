"""The routes about the server itself."""

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse

from nextrep.api import models
from nextrep.api.access import Keyring
from nextrep.api.bodies import json_response
from nextrep.api.routes.context import section
from nextrep.selection.rules import describe_rules

router = section("Server", "")


@router.get("/v1/rules", response_model=models.Items[models.Rule])
async def rules() -> Response:
    """The allocation rules, with the goals that each serves and its options."""
    return json_response({"items": describe_rules()})


@router.get("/access", response_model=models.Access)
async def access(request: Request) -> Response:
    """Whether a token is needed, and the role of the one sent. It answers without one."""
    keyring: Keyring = request.app.state.keyring
    role = await keyring.role(request.headers.get("Authorization", "").encode("latin-1"))
    return json_response({"token_required": await keyring.is_locked(), "role": role})


@router.get("/healthz", response_model=models.Health)
async def health() -> Response:
    """Answers while the process runs, whatever the state of its database."""
    return json_response({"status": "ok"})


@router.get("/readyz", response_model=models.Health)
async def ready(request: Request) -> Response:
    """Answers 200 while the database can be used, and otherwise 503."""
    await request.app.state.metrics.check_database()
    return json_response({"status": "ok"})


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(request: Request) -> Response:
    """This process's metrics, in Prometheus's text format."""
    text = await request.app.state.metrics.render()
    return Response(text, media_type="text/plain; version=0.0.4")
