"""What a user asks for: a study's fields, designs and outputs, and the checks on them."""

from nextrep.specs.changes import SpecPatch, parse_patch
from nextrep.specs.study import StudySpec, parse_spec
from nextrep.specs.values import Row

__all__ = ["Row", "SpecPatch", "StudySpec", "parse_patch", "parse_spec"]
