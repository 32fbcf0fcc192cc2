"""The names of a study's fields as a page gives them, for a reader who has seen no study file."""

import re

#: Those whose name is not simply their own without its underscores.
FIELD_NAMES = {
    "max_reps": "most replications",
    "max_cost": "most cost",
    "deadline_seconds": "deadline",
    "initial_reps": "initial replications",
    "search_reps": "search replications",
    "step_reps": "step",
    "lease_seconds": "lease",
    "exact = true": "exact",
}
_QUOTED = re.compile(r"`([a-z][a-z0-9_-]*(?:(?:: | = )[a-z]+)?)`")


def field_name(field: str) -> str:
    return FIELD_NAMES.get(field, field.replace("_", " "))


def for_a_page(sentence: str) -> str:
    """A sentence of the status, with the fields that it quotes in plain words."""
    return _QUOTED.sub(lambda quoted: f"“{field_name(quoted[1])}”", sentence)
