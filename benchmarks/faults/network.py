"""A load balancer that loses replies and repeats requests, and keeps a journal of what passed."""

import json
import random
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import httpx

DROPPED_SHARE = REPEATED_SHARE = 0.03

Entry = dict[str, Any]


class Journal:
    """A file that many processes append to. An entry outlives a kill -9 of its writer."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @staticmethod
    def now() -> float:
        """The monotonic clock is the machine's, so the entries of all processes can be compared."""
        return time.monotonic()

    def note(self, event: str, **fields: object) -> None:
        entry = json.dumps({"event": event, "at": self.now(), **fields})
        # The leading newline ends an entry whose writer was killed within it.
        with self.path.open("ab", buffering=0) as file:
            file.write(f"\n{entry}".encode())

    def entries(self) -> Iterator[Entry]:
        for line in self.path.read_text().splitlines():
            try:
                yield json.loads(line)
            except ValueError:
                continue

    def acknowledgements(self, since: int) -> int:
        """How many lie beyond the file's first `since` bytes."""
        with self.path.open("rb") as file:
            file.seek(since)
            return file.read().count(b'"event": "acknowledged"')


class Network(httpx.BaseTransport):
    """Sends each request to one of the servers, at random."""

    def __init__(self, ports: Sequence[int], journal: Journal, seed: str) -> None:
        self._ports, self._journal, self._random = ports, journal, random.Random(seed)
        self._transport = httpx.HTTPTransport(verify=False)

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        response = self._deliver(request)
        if request.method == "POST" and response.is_success:
            luck = self._random.random()
            if luck < DROPPED_SHARE:
                self._journal.note("reply dropped")
                raise httpx.ReadError("the reply was dropped")
            if luck < DROPPED_SHARE + REPEATED_SHARE:
                self._journal.note("request repeated")
                return self._deliver(request)
        return response

    def _deliver(self, request: httpx.Request) -> httpx.Response:
        """The journal hears every answer, even one that the worker never gets."""
        request.url = request.url.copy_with(port=self._random.choice(self._ports))
        path, told, began = request.url.path, None, self._journal.now()
        if request.method == "POST" and path.endswith("/results"):
            told = path.split("/")[-2]
            self._journal.note("sent", lease=told, values=json.loads(request.content)["values"])
        response = self._transport.handle_request(request)
        response.read()
        if response.is_error and response.status_code != httpx.codes.SERVICE_UNAVAILABLE:
            what = f"{path}: {response.status_code} {response.text}"
            self._journal.note("error", what=what, path=path, status=response.status_code)
        elif response.is_success and request.method == "POST" and response.content:
            if told:
                self._journal.note("acknowledged", began=began, lease=told)
            if leases := response.json().get("leases"):
                self._journal.note("leased", began=began, leases=leases)
        return response

    def close(self) -> None:
        self._transport.close()
