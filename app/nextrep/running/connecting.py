"""Opens the stored studies that a call's `database` or `server` names."""

import os
from contextlib import AbstractContextManager, closing, nullcontext

from nextrep.client import Client
from nextrep.client.protocols import Studies
from nextrep.workers.loop import PATIENCE_SECONDS

Database = str | os.PathLike[str]


def connect(
    database: Database | None, server: str | Client | None
) -> AbstractContextManager[Studies]:
    """The studies on `server`, or else in `database`. A caller's own `Client` is left open."""
    if isinstance(server, Client):
        return nullcontext(server)
    if server is not None:
        return Client(server, patience=PATIENCE_SECONDS)

    from nextrep.service import Service

    return closing(Service.open(os.fspath(database or ""), patience=PATIENCE_SECONDS))
