"""Writes the sample database of this release's format, for later releases to open.

    python -m tests.storage.formats.make

Once a format has been released its sample is never made again.
"""

import json
from contextlib import closing
from pathlib import Path

from nextrep.client.protocols import all_results
from nextrep.service import Service
from nextrep.storage.schema import REVISION
from tests.support.studies import KINDS, Clock, finish, simulate

#: In format 0001 this study's tolerance applied to its limit too.
TOLERANT_LIMIT = {**KINDS["feasible"], "tolerance": 1.5, "max_reps": 4000}


def leave_in_mid_flight(service: Service, name: str, document: dict) -> dict:
    """A study past its first tests, with a lease out, one failed and one whose results wait."""
    document = {**document, "name": name, "confidence": 0.9999, "initial_reps": 5}
    study_id = service.create_study(document, idempotency_key=name)["id"]
    for _ in range(2):
        for lease in service.ask(study_id, worker="early")["leases"]:
            service.tell(lease["id"], simulate(lease, document), seconds=lease["reps"] / 4)
    held, waiting, failed = (
        service.ask(study_id, worker="late", max_reps=1, idempotency_key=key)["leases"][0]
        for key in ("held", "waiting", "failed")
    )
    service.tell(waiting["id"], simulate(waiting, document))
    service.fail(failed["id"], "out of memory")
    return {"document": document, "held": held, "id": study_id}


def pause_by_failures(service: Service, name: str, document: dict) -> dict:
    notes = leave_in_mid_flight(service, name, document)
    while leases := service.ask(notes["id"], worker="late", max_reps=1)["leases"]:
        service.fail(leases[0]["id"], "out of memory")
    return notes


def pause_by_hand(service: Service, name: str, document: dict) -> dict:
    notes = leave_in_mid_flight(service, name, document)
    service.pause(notes["id"])
    return notes


def run_to_the_end(service: Service, name: str, document: dict) -> dict:
    document = {**document, "name": name}
    study_id = service.create_study(document)["id"]
    finish(service, study_id, document)
    return {"document": document, "id": study_id}


def main() -> None:
    path = Path(__file__).with_name(f"{REVISION}-states.sqlite")
    path.unlink(missing_ok=True)
    kinds = KINDS | {"tolerant-limit": TOLERANT_LIMIT}
    kinds["guaranteed"] = {**KINDS["guaranteed"], "tolerance": 2.0, "max_reps": 4000}
    plans = [(leave_in_mid_flight, name) for name in ("guaranteed", "tolerant-limit", "paired")]
    plans += [(pause_by_failures, "best"), (pause_by_hand, "pareto")]
    plans += [(run_to_the_end, name) for name in ("guaranteed", "tolerant-limit", "prior")]
    studies = {}
    with closing(Service.open(path, Clock())) as service:
        for prepare, kind in plans:
            name = f"{kind}, {prepare.__name__.replace('_', ' ')}"
            notes = prepare(service, name, kinds[kind])
            results = [
                [row[key] for key in ("design", "rep", "seed", "value", "counted")]
                for row in all_results(service, notes["id"])
            ]
            studies[name] = notes | {"status": service.status(notes["id"]), "results": results}
    path.with_suffix(".json").write_text(json.dumps(studies) + "\n")


if __name__ == "__main__":
    main()
