"""The teaching models that ship with nextrep, each with a study that asks a question of it.

    model = load("inventory")
    result = nextrep.select(model.simulate, **model.study())

Each model gives every customer, cab, flight or packet draws of its own, in an order that the design
cannot change. One seed then brings all designs the same luck, which common random numbers need.

A model's module is imported only when it is used, so listing the names costs nothing.
"""

import difflib
import importlib
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from types import ModuleType
from typing import Any

from nextrep.errors import NotFoundError, invalid

__all__ = ["NAMES", "Model", "load"]

Simulate = Callable[[Mapping[str, Any], int], float | Mapping[str, float]]


@dataclass(frozen=True)
class Model:
    """A simulator, the question asked of it, and the study file that asks it."""

    name: str
    question: str
    module: str
    study_file: str
    takes_snapshot: bool = False

    @property
    def simulate(self) -> Simulate:
        """`simulate(design, seed)`, a plain function that can be sent to another process."""
        simulate: Simulate = self._import().simulate
        return simulate

    def study(self, snapshot: str | Path | None = None) -> dict[str, Any]:
        """A new copy of the study document; of the first, where the question recurs."""
        return next(self.studies(snapshot))

    def studies(self, snapshot: str | Path | None = None) -> Iterator[dict[str, Any]]:
        """The study documents to run one after another.

        Most models have one. A digital twin, whose module has `recurring`, has one for each
        snapshot of the system that it mirrors. One that `takes_snapshot` reads it from the file or
        URL `snapshot`. Raises `InvalidInputError` for a snapshot that is malformed or unwanted, and
        `UnavailableError` for one that cannot be fetched.
        """
        if snapshot is not None and not self.takes_snapshot:
            takers = ", ".join(model.name for model in _MODELS if model.takes_snapshot)
            raise invalid("snapshot", f"{self.name} takes none; it is for {takers}")
        text = resources.files(__name__).joinpath(self.study_file).read_text(encoding="utf-8")
        document = tomllib.loads(text)
        recurring = getattr(self._import(), "recurring", None)
        if recurring is None:
            yield document
        else:
            yield from recurring(document) if snapshot is None else recurring(document, snapshot)

    def explain(self, design: Mapping[str, Any]) -> str | None:
        """What the model has to say of a chosen design beyond its name, if anything."""
        explain = getattr(self._import(), "explain", None)
        return explain(design) if explain else None

    def _import(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.module}")


_MODELS = (
    Model(
        "inventory",
        "Which of 15 reorder policies costs a shop least?",
        "inventory",
        "inventory.toml",
    ),
    Model(
        "inventory-top3",
        "Which three of 15 reorder policies cost a shop least?",
        "inventory",
        "inventory_top3.toml",
    ),
    Model(
        "inventory-grid",
        "Which three of 1,000 reorder policies are good enough, without trying them all?",
        "inventory",
        "inventory_grid.toml",
    ),
    Model(
        "queue",
        "Which of 10 servers keeps customers waiting least, when some cost more to simulate?",
        "queueing",
        "queueing.toml",
    ),
    Model(
        "taxicab",
        "Which of 100 fleet sizes earns a town's cabs the best margin?",
        "taxicab",
        "taxicab.toml",
    ),
    Model(
        "miles",
        "Which of 195 pairs of beam width and sensing angle gives laser tag the best hit rate?",
        "miles",
        "miles.toml",
    ),
    Model(
        "tem",
        "Which of 50 dive-and-soar manoeuvres shakes off a pursuer most often?",
        "tem",
        "tem.toml",
    ),
    Model(
        "decoy",
        "Which 10 of 100 ways to throw decoys save a ship most often?",
        "decoy",
        "decoy.toml",
    ),
    Model(
        "flight-schedule",
        "Which of 10 schedules are not beaten on crew cost, lateness and missed connections?",
        "flight_schedule",
        "flight_schedule.toml",
    ),
    Model(
        "network",
        "Which of 65 radio settings has the least delay, of those that deliver 85% of packets?",
        "network",
        "network.toml",
    ),
    Model(
        "bike-sharing",
        "How do 16 zones rank by the bikes to be moved, as far as can be told by the deadline?",
        "bike_sharing",
        "bike_sharing.toml",
    ),
    Model(
        "bike-rebalancing",
        "Which plan for the van loses the fewest of San Francisco's riders in the next four hours?",
        "bike_rebalancing",
        "bike_rebalancing.toml",
        takes_snapshot=True,
    ),
    Model(
        "flow-line",
        "Which of 3,249 ways to share speed and room between three stations yields the most?",
        "flow_line",
        "flow_line.toml",
    ),
    Model(
        "flow-line-space",
        "Which of a million ways to share speed and room between three stations yields the most?",
        "flow_line",
        "flow_line_space.toml",
    ),
)

NAMES = tuple(model.name for model in _MODELS)


def load(name: str) -> Model:
    """The model of that name. Raises `NotFoundError`, listing the names, if there is none."""
    if name in NAMES:
        return _MODELS[NAMES.index(name)]
    nearest = difflib.get_close_matches(name, NAMES, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise NotFoundError(f"There is no model {name!r}.{hint} The models are {', '.join(NAMES)}.")
