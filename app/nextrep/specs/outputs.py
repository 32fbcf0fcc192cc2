"""A study's outputs: what a replication reports, and the part that each number plays."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, PlainValidator, StrictBool, model_validator

from nextrep.errors import invalid
from nextrep.phrases import glimpse, unknown
from nextrep.selection.estimates import Floats
from nextrep.specs.designs import Name, refuse_repeats
from nextrep.specs.documents import MAX_MAGNITUDE, InputModel, Number

_PERCENTAGE = re.compile(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?\s*%\s*")
_Percentage = Annotated[str, Field(pattern=r"^[0-9]{1,2}(\.[0-9]{1,9})?%$")]


def _tolerance(value: Any) -> float | str:
    if isinstance(value, str) and _PERCENTAGE.fullmatch(value):
        percent = float(value.replace("%", ""))
        if percent >= 100:
            raise invalid("", f"must be under 100%, not {glimpse(value)}")
        return f"{percent:.15g}%" if percent else 0.0
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise invalid("", f'must be a number, or a percentage such as "2%", not {glimpse(value)}')
    if not 0 <= value <= MAX_MAGNITUDE:
        raise invalid("", f"must be from 0 to {MAX_MAGNITUDE:g}, not {glimpse(value)}")
    return float(value)


Direction = Literal["min", "max"]
Unit = Annotated[str, Field(min_length=1, max_length=50)]
Tolerance = Annotated[
    float | str,
    PlainValidator(_tolerance, json_schema_input_type=Annotated[Number, Field(ge=0)] | _Percentage),
]


class OutputSpec(InputModel):
    """One named output: an objective, a quantity with a limit, or one that is only recorded."""

    name: Name
    """Its key in a replication's result."""
    direction: Direction | None = None
    """`min` or `max`. With no direction or limit, it is only recorded."""
    at_least: Number | None = None
    """A floor under its mean."""
    at_most: Number | None = None
    """A ceiling on its mean."""
    tolerance: Tolerance | None = None
    """Its own. An output with a direction has the study's by default."""
    exact: StrictBool = False
    """It never varies within a design, as with a price, and so has no doubt."""
    share: Annotated[float, Field(strict=True, gt=0, le=1)] | None = None
    """The limit must hold in this share of replications, and not for the mean."""
    of: Name | None = None
    """The output that it is computed from. The simulator does not report it."""
    unit: Unit | None = None
    """Shown beside its figures."""

    @model_validator(mode="after")
    def _has_at_most_one_role(self) -> Self:
        if (self.direction, self.at_least, self.at_most).count(None) < 2:
            raise invalid(
                "",
                "give at most one of `direction`, `at_least` and `at_most`; for a second role, "
                f'add an output with `of = "{self.name}"`',
            )
        if self.share is not None and self.limit is None:
            raise invalid("share", "needs a limit: `at_least` or `at_most`")
        if self.share and isinstance(self.tolerance, float) and self.tolerance >= self.share:
            raise invalid("tolerance", f"is a share too, so it must be less than {self.share:g}")
        if self.tolerance and not self.is_judged:
            raise invalid("tolerance", "needs a `direction`, `at_least` or `at_most` to apply to")
        if isinstance(self.tolerance, str) and self.limit == 0 and self.share is None:
            raise invalid("tolerance", "a percentage of a limit of 0 is nothing; give it in units")
        return self

    @property
    def sign(self) -> float:
        """What turns the output into one where smaller is better."""
        return -1.0 if self.direction == "max" or self.at_least is not None else 1.0

    @property
    def limit(self) -> float | None:
        return self.at_most if self.at_least is None else self.at_least

    @property
    def is_judged(self) -> bool:
        return self.direction is not None or self.limit is not None


class Criterion(NamedTuple):
    """How one output is judged. That of a limit with a `share` is judged by its share of hits.

    Attributes:
        column: The output's place among all the outputs.
        sign: What turns its mean into one where smaller is better.
        limit: The bound on its mean, or None for an objective.
        tolerance: In its own units; 0 if it is relative.
        relative: An objective's tolerance as a share of the better design's mean.
    """

    name: str
    column: int
    sign: float
    limit: float | None
    tolerance: float
    relative: float
    exact: bool

    @classmethod
    def of(cls, output: OutputSpec, column: int, inherited: float | str, exact: bool) -> Self:
        """`inherited` is the tolerance that applies if the output has none of its own."""
        given = inherited if output.tolerance is None else output.tolerance
        sign, limit = (-1.0, output.share) if output.share else (output.sign, output.limit)
        tolerance, relative = (
            (0.0, float(given[:-1]) / 100) if isinstance(given, str) else (given, 0.0)
        )
        if limit is not None:
            tolerance, relative = tolerance + relative * abs(limit), 0.0
        return cls(output.name, column, sign, limit, tolerance, relative, exact)


class Measuring(NamedTuple):
    """How a replication's reported numbers become the values of all the outputs.

    Attributes:
        reported: The names of the outputs that the simulator reports.
        sources: By output: the place of its number among those.
        shares: For each output with a `share`: its place, its sign and its limit.
    """

    reported: tuple[str, ...]
    sources: tuple[int, ...]
    shares: tuple[tuple[int, float, float], ...]

    @classmethod
    def of(cls, outputs: Sequence[OutputSpec]) -> Self:
        refuse_repeats("outputs", (output.name for output in outputs))
        reported = tuple(output.name for output in outputs if output.of is None)
        for index, output in enumerate(outputs):
            if output.of is not None and output.of not in reported:
                cause = unknown("output of the simulator", output.of, reported)
                raise invalid(f"outputs[{index}].of", cause)
        return cls(
            reported,
            tuple(reported.index(output.of or output.name) for output in outputs),
            tuple((at, o.sign, o.limit or 0.0) for at, o in enumerate(outputs) if o.share),
        )

    @property
    def is_plain(self) -> bool:
        """Whether the outputs are just the reported numbers."""
        return len(self.sources) == len(self.reported) and not self.shares

    def values(self, reported: Floats) -> Floats:
        """The outputs' values, from reported ones. Both have a row for each replication."""
        if self.is_plain:
            return reported
        values = reported[:, self.sources]
        for column, sign, limit in self.shares:
            values[:, column] = sign * values[:, column] <= sign * limit
        return values

    def rows(self, reported: list[tuple[float, ...]]) -> list[tuple[float, ...]]:
        if self.is_plain or not reported:
            return reported
        return list(map(tuple, self.values(np.array(reported)).tolist()))
