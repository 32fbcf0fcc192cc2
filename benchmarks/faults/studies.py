"""The user in a fault run, who keeps some studies going and changes their designs."""

import itertools
import random
from contextlib import suppress

from benchmarks.faults.network import Journal
from nextrep import Client
from nextrep.errors import ConflictError, InvalidInputError

OPEN_STUDIES = 4
LEASE_SECONDS = 1.5

_LINE = {"grid": {"x": [0, 0.5, 1, 2, 4]}, "direction": "min"}
_PRICED = [{"name": f"x{x}", "params": {"x": x}, "cost": 1 + x / 2} for x in range(4)]
_OBJECTIVES = [{"name": "cost", "direction": "min"}, {"name": "speed", "direction": "max"}]
_CHANGING = "changing"
STUDIES = (
    {**_LINE, "stop": "budget", "max_reps": 301},
    {**_LINE, "name": _CHANGING, "initial_reps": 5, "max_reps": 400},
    {"space": {"x": {"low": 0.0, "high": 9.0}}, "direction": "min", "max_reps": 300},
    {"designs": _PRICED, "direction": "min", "stop": "budget", "max_cost": 400.25},
    {**_LINE, "common_random_numbers": True, "confidence": 0.9, "max_reps": 300},
    {"grid": {"x": [0, 2], "y": [0, 2]}, "outputs": _OBJECTIVES, "goal": "pareto", "max_reps": 250},
)


class User:
    """Creates and changes studies through the unreliable network.

    Attributes:
        created: The ids of the studies whose creation was acknowledged.
    """

    def __init__(self, client: Client, journal: Journal, seed: int) -> None:
        self._client, self._journal, self._seed = client, journal, seed
        self._documents, self._random = itertools.cycle(STUDIES), random.Random(seed)
        self.created: list[str] = []

    def running(self, name: str | None = None) -> list[str]:
        page = self._client.list_studies(state="running", name=name)
        return [study["id"] for study in page["items"]]

    def keep_studies_open(self) -> None:
        for _ in range(OPEN_STUDIES - len(self.running())):
            fields = {"lease_seconds": LEASE_SECONDS, "seed": self._seed + len(self.created)}
            self.created.append(self._client.create_study(next(self._documents) | fields)["id"])

    def change_designs(self) -> None:
        """Give each study of the changing kind a new design, and retire one of its others."""
        for study_id in self.running(_CHANGING):
            x = self._random.uniform(-1, 4)
            # A study that has nearly spent its budget cannot pay for another design.
            with suppress(ConflictError, InvalidInputError):
                began = self._journal.now()
                status = self._client.add_designs(study_id, [{"name": f"{x}", "params": {"x": x}}])
                self._journal.note("design added", began=began, study=study_id, design=f"{x}")
                name = self._random.choice(
                    [d["name"] for d in status["designs"] if not d["retired"]]
                )
                self._client.retire_designs(study_id, [name])
                self._journal.note("design retired", began=began, study=study_id, design=name)
