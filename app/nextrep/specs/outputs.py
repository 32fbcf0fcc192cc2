"""A study's outputs: what a replication reports, and the part that each number plays."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from nextrep.errors import invalid
from nextrep.specs.designs import Name
from nextrep.specs.documents import InputModel, Number

Direction = Literal["min", "max"]
Tolerance = Annotated[Number, Field(ge=0)]


class OutputSpec(InputModel):
    """One named output of a replication: an objective, or a quantity with a limit on its mean."""

    name: Name
    direction: Direction | None = None
    at_least: Number | None = None
    at_most: Number | None = None
    tolerance: Tolerance | None = None
    """A difference too small to matter. An output with a direction has the study's by default."""
    exact: StrictBool = False
    """It is the same in every replication of a design, as a price is, and so has no doubt."""

    @model_validator(mode="after")
    def _has_one_role(self) -> Self:
        if (self.direction, self.at_least, self.at_most).count(None) != 2:
            raise invalid("", "give exactly one of `direction`, `at_least` and `at_most`")
        return self

    @property
    def sign(self) -> float:
        """What turns the output into one where smaller is better."""
        return -1.0 if self.direction == "max" or self.at_least is not None else 1.0

    @property
    def limit(self) -> float | None:
        return self.at_most if self.at_least is None else self.at_least
