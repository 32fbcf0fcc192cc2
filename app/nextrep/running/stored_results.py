"""A stored study's results and question, for `analyze` to judge again."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from nextrep.client import Client
from nextrep.client.protocols import Document, all_results, find_study
from nextrep.errors import invalid
from nextrep.files import ResultTable
from nextrep.files.locations import check_exists
from nextrep.running.connecting import connect

_KEPT_SETTINGS = (
    "goal",
    "direction",
    "outputs",
    "confidence",
    "tolerance",
    "variance_guard",
    "common_random_numbers",
)


def read_stored(
    reference: str,
    database: str | os.PathLike[str] | None,
    server: str | Client | None,
    asked: Mapping[str, Any],
    table_options: Mapping[str, Any],
) -> tuple[ResultTable, Document]:
    """The counted results of the study that `reference` names, and the question to put to them.

    That is the study's own, but for the fields that are `asked` anew.
    """
    for name, value in table_options.items():
        if value:
            raise invalid(name, "applies only to a table")
    if database is not None:
        check_exists(database)
    with connect(database, server) as studies:
        study_id = find_study(studies, reference)
        status, spec = studies.status(study_id, designs=False), studies.spec(study_id)
        retired = set(spec.get("retired") or ())
        values, priors = defaultdict(list), Counter[str]()
        for row in all_results(studies, study_id):
            if row["counted"] and row["design"] not in retired:
                values[row["design"]].append(row["value"])
                priors[row["design"]] += row["seed"] is None

    question = {name: status["settings"][name] for name in _KEPT_SETTINGS}
    question["stop"] = None if spec["stop"] == "budget" else spec["stop"]
    question["rarest_event"] = spec.get("rarest_event")
    question["unit"] = spec.get("unit")
    question["baseline"] = spec.get("baseline") if spec.get("baseline") in values else None
    if asked.get("direction") or asked.get("outputs"):
        question["direction"] = question["outputs"] = question["unit"] = None
    question |= {name: value for name, value in asked.items() if value is not None}

    reps = sum(map(len, values.values()))
    reading = f"Read the study {status['name']}: {reps:,} replications of {len(values):,} designs."
    outputs = [
        str(output["name"]) for output in question["outputs"] or () if not output.get("of")
    ] or None
    return ResultTable(values, outputs, [], reading, numbered=True, seedless=priors), question
