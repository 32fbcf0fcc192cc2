"""`Client`: one method for each route of the HTTP API."""

import base64
import os
from collections.abc import Mapping, Sequence
from typing import Any, Self
from urllib.parse import quote

import httpx

from nextrep.client.connection import Connection
from nextrep.client.protocols import Document
from nextrep.errors import NotFoundError


class Client:
    """A nextrep server, from Python. It may be shared between threads.

    Methods return the API's documents as plain dicts, and raise the errors of `nextrep.errors`.

        with Client("http://127.0.0.1:8000") as client:
            study = client.create_study({"designs": ["a", "b"], "direction": "min"})
            for lease in client.ask(study["id"])["leases"]:
                client.tell(lease["id"], [simulate(lease["design"], s) for s in lease["seeds"]])

    Args:
        url: the server's address.
        token: a bearer token; by default that in `NEXTREP_TOKEN`, if any.
        timeout: the seconds that one try may wait for the server.
        patience: the seconds for which an unanswered call is repeated before it raises
            `UnavailableError`; at most 10 until the server has answered once.
        transport: an httpx transport, for instance one with your own certificates.
    """

    def __init__(
        self,
        url: str,
        token: str | None = None,
        *,
        timeout: float = 30.0,
        patience: float = 60.0,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        token = os.environ.get("NEXTREP_TOKEN") if token is None else token
        self._connection = Connection(url, token, timeout, patience, transport)
        self.url = self._connection.url

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def close(self) -> None:
        """Close the connections to the server."""
        self._connection.close()

    # Studies

    def create_study(
        self, document: Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Document:
        """Create a study and return its status.

        Calls with the same `idempotency_key` and document, from any process, create one study.
        """
        status: Document = self._connection.call(
            "POST", "/v1/studies", document, key=idempotency_key
        )
        return status

    def list_studies(
        self,
        *,
        limit: int = 50,
        offset: int = 0,
        search: str | None = None,
        state: str | None = None,
        name: str | None = None,
    ) -> Document:
        """A page of statuses, newest first: `{items, total, limit, offset}`.

        `search` matches a part of a study's name, and `name` the whole of it, exactly.
        """
        filters = {"search": search, "state": state, "name": name}
        return self._get("/v1/studies", limit=limit, offset=offset, **filters)

    def status(self, study_id: str, *, designs: bool = True) -> Document:
        """Where the study stands. `designs=False` leaves out the list of designs."""
        return self._get(_study(study_id), designs=designs)

    def spec(self, study_id: str) -> Document:
        """The study's document, with its drawn seed: enough to run it again."""
        return self._get(f"{_study(study_id)}/spec")

    def pause(self, study_id: str) -> Document:
        """Stop handing out replications, and return the status."""
        return self._post(f"{_study(study_id)}/pause")

    def resume(self, study_id: str) -> Document:
        """Continue a paused study, and return the status."""
        return self._post(f"{_study(study_id)}/resume")

    def cancel(self, study_id: str) -> Document:
        """End the study for good, and return the status."""
        return self._post(f"{_study(study_id)}/cancel")

    def amend(self, study_id: str, changes: Mapping[str, Any]) -> Document:
        """Change the question, a limit or a label, and return the status.

        Every result is kept, and all but a label reopen a finished study.

        Raises:
            InvalidInputError: The changes do not make a study of these results.
            ConflictError: The study was cancelled.
        """
        status: Document = self._connection.call("PATCH", _study(study_id), changes)
        return status

    def add_designs(
        self, study_id: str, designs: object = None, *, grid: object = None, where: object = None
    ) -> Document:
        """Add `designs` or a `grid` filtered by `where`, or bring retired designs back.

        Otherwise as `amend`.
        """
        body = {"designs": designs, "grid": grid, **_given(where=where)}
        status: Document = self._connection.call("POST", f"{_study(study_id)}/designs", body)
        return status

    def retire_designs(self, study_id: str, designs: object) -> Document:
        """Take the designs of these names out of the running. Otherwise as `amend`."""
        path, body = f"{_study(study_id)}/designs/retire", {"designs": designs}
        status: Document = self._connection.call("POST", path, body)
        return status

    def delete(self, study_id: str) -> None:
        """Remove the study and its results."""
        self._connection.call("DELETE", _study(study_id))

    # What a study has recorded

    def history(self, study_id: str, *, points: int = 500) -> Document:
        """How the confidence moved, thinned to at most `points` tests: `{items}`."""
        return self._get(f"{_study(study_id)}/history", points=points)

    def results(
        self,
        study_id: str,
        *,
        design: str | None = None,
        limit: int = 1000,
        after: str | None = None,
    ) -> Document:
        """A page of replications: `{items, next}`. Pass `next` as `after` for the next page."""
        return self._get(f"{_study(study_id)}/results", design=design, limit=limit, after=after)

    def results_csv(self, study_id: str) -> str:
        """Every replication, as the text of a CSV file."""
        return str(self._connection.call("GET", f"{_study(study_id)}/results.csv"))

    def workers(self, study_id: str) -> Document:
        """What each worker has done: `{items}`."""
        return self._get(f"{_study(study_id)}/workers")

    def histogram(
        self, study_id: str, design: str, *, output: str | None = None, bins: int | None = None
    ) -> Document:
        """The spread of one design's results: `{edges, counts}`."""
        return self._get(f"{_study(study_id)}/histogram", design=design, output=output, bins=bins)

    # Leases

    def record_simulator(self, study_id: str, report: Mapping[str, Any]) -> None:
        """Say what produces this worker's results: `{kind, name, parts, worker}`."""
        self._connection.call("POST", f"{_study(study_id)}/simulator", report)

    def ask(
        self, study_id: str, *, worker: str | None = None, max_reps: int | None = None
    ) -> Document:
        """Lease replications to run: `{state, leases, retry_after}`."""
        return self._post(f"{_study(study_id)}/leases", _given(worker=worker, max_reps=max_reps))

    def tell(
        self,
        lease_id: str,
        values: Sequence[Any],
        *,
        seconds: float | Sequence[float] | None = None,
        next: Mapping[str, Any] | None = None,
    ) -> Document:
        """Hand in a lease's results, one for each seed, in order: `{state}`.

        With `next`, the arguments of an `ask`, the answer also holds new leases.
        """
        body = _given(values=values, seconds=seconds, next=next)
        return self._post(f"{_lease(lease_id)}/results", body)

    def fail(self, lease_id: str, error: str) -> Document:
        """Report that the simulator failed. The lease's replications are offered again."""
        return self._post(f"{_lease(lease_id)}/failure", {"error": error})

    def heartbeat(self, lease_id: str) -> Document:
        """Keep a lease: `{state, expires_at, stop}`. Tried once, since another is due soon."""
        path = f"{_lease(lease_id)}/heartbeat"
        answer: Document = self._connection.call("POST", path, {}, retry=False)
        return answer

    def release(self, lease_id: str) -> None:
        """Give a lease back unfinished. Tried once, since it expires by itself."""
        self._connection.call("DELETE", _lease(lease_id), retry=False)

    # The server

    def read_designs(self, content: bytes, filename: str) -> Document:
        """Have the server read a table of designs: `{designs, notes}`."""
        return self._post("/v1/tables/designs", _upload(content, filename))

    def read_results(self, content: bytes, filename: str) -> Document:
        """Have the server read a table of past results: `{prior_results, notes}`."""
        return self._post("/v1/tables/results", _upload(content, filename))

    def rules(self) -> Document:
        """The allocation rules that the server offers: `{items}`."""
        return self._get("/v1/rules")

    def access(self) -> Document:
        """Whether a token is needed, and the role of this one: `{token_required, role}`."""
        return self._get("/access")

    def health(self) -> Document:
        """Answers if the server is running."""
        return self._get("/healthz")

    def ready(self) -> Document:
        """Answers if the server can also reach its database."""
        return self._get("/readyz")

    def metrics(self) -> str:
        """The server's metrics, in Prometheus's text format."""
        return str(self._connection.call("GET", "/metrics"))

    def _get(self, path: str, **query: object) -> Document:
        answer: Document = self._connection.call("GET", path, query=query)
        return answer

    def _post(self, path: str, body: Mapping[str, Any] | None = None) -> Document:
        answer: Document = self._connection.call("POST", path, {} if body is None else body)
        return answer


def _study(study_id: str) -> str:
    return f"/v1/studies/{_segment(study_id, 'study')}"


def _lease(lease_id: str) -> str:
    return f"/v1/leases/{_segment(lease_id, 'lease')}"


def _segment(identifier: str, kind: str) -> str:
    """An id as one segment of a path. No id looks like a path, so these reach no other route."""
    if not identifier.strip(".") or "/" in identifier:
        raise NotFoundError(f"there is no {kind} {identifier!r}")
    return quote(identifier, safe="")


def _given(**fields: object) -> Document:
    return {name: value for name, value in fields.items() if value is not None}


def _upload(content: bytes, filename: str) -> Document:
    return {"filename": filename, "content": base64.b64encode(content).decode()}
