"""A question whose answer is known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nextrep.bench.models import Model
from nextrep.errors import invalid
from nextrep.specs import StudySpec, parse_spec

#: A `max_reps` that no experiment reaches, so that only its stop ends it.
LIFTED = 10**9


@dataclass(frozen=True)
class Problem:
    """A model, and what is asked of it.

    Attributes:
        name: What `nextrep bench` calls it.
        about: One line that describes it.
        study: Study fields: a `direction` (`min` by default) or `outputs`, a `goal`, and any other.
        names: Of the designs; d1, d2, … by default.
        costs: Of one replication, by design; 1 by default.
        tolerance: For a procedure that needs one and is given none: just under the smallest gap.
        held_back: How many of the last designs are added only once the study has ended.
        retires_leader: Whether the selected design is retired once the study has ended.
    """

    name: str
    about: str
    model: Model
    study: Mapping[str, Any] = field(default_factory=dict)
    names: Sequence[str] | None = None
    costs: Sequence[float] | None = None
    tolerance: float | None = None
    held_back: int = 0
    retires_leader: bool = False

    def spec(self, fields: Mapping[str, Any]) -> StudySpec:
        """The study, with `fields` laid over the problem's own, or `InvalidInputError`."""
        count = len(self.model.means)
        names = self.names or [f"d{number}" for number in range(1, count + 1)]
        costs = self.costs or [1.0] * count
        if len(costs) != count:
            raise invalid("costs", f"has {len(costs)} entries, but {self.name} has {count} designs")
        for name in ("designs", "grid", "prior_results"):
            if name in fields:
                raise invalid(name, "cannot be set: the problem gives the designs and results")

        document = {"name": "bench", "seed": 0, "max_reps": LIFTED, "lease_seconds": 1e9}
        document |= {**self.study, **fields}
        if "outputs" not in document:
            document.setdefault("direction", "min")
        designs = [{"name": name, "cost": cost} for name, cost in zip(names, costs, strict=True)]
        spec = parse_spec(document | {"designs": designs})

        if len(spec.measures) != (outputs := self.model.means.size // count):
            raise invalid("outputs", f"names {len(spec.measures)}, but {self.name} has {outputs}")
        if spec.method.stop == "budget" and spec.max_reps == LIFTED and spec.max_cost is None:
            raise invalid("stop", "`budget` needs a budget: give `max_reps` or `max_cost`")
        return spec
