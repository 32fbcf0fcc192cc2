"""A database of every released format opens, and its studies go on from where they stood."""

import json
import shutil
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import nextrep
from nextrep.client.protocols import all_results
from nextrep.service import Service
from nextrep.storage.schema import REVISION
from tests.support.studies import Clock, finish, simulate

FORMATS = Path(__file__).with_name("formats")
SAMPLES = sorted(FORMATS.glob("*-states.sqlite"))


@contextmanager
def opened(path, folder):
    """A service on a copy of the database, and what the release that wrote it said of it."""
    with closing(Service.open(shutil.copy(path, folder), Clock())) as service:
        yield service, json.loads(path.with_suffix(".json").read_text())


@pytest.fixture
def sample(tmp_path):
    """A study of every kind in mid-flight, in the first format."""
    with opened(FORMATS / "0001.sqlite", tmp_path) as found:
        yield found


@pytest.fixture(params=SAMPLES, ids=lambda path: path.stem)
def states(request, tmp_path):
    """Finished, paused and running studies, in each format."""
    with opened(request.param, tmp_path) as found:
        yield found


def figures(status):
    """What a later release must agree on. It may add fields, and word things differently."""
    kept = ("name", "state", "stop_reason", "apcs", "selection", "total_reps", "pending_reps")
    designs = [[d[key] for key in ("name", "reps", "mean", "std")] for d in status["designs"]]
    return [status[key] for key in kept], designs


def test_this_releases_format_has_its_sample():
    assert f"{REVISION}-states" in [path.stem for path in SAMPLES]


def test_a_finished_study_keeps_its_answer_and_its_seeds(sample):
    service, notes = sample
    study_id = notes["ended"]["id"]

    assert figures(service.status(study_id)) == figures(notes["ended"])
    assert list(all_results(service, study_id))[-1].items() >= notes["last_result"].items()
    assert service.list_studies(state="finished")["items"][0]["id"] == study_id


def test_studies_in_mid_flight_take_their_old_leases_and_finish(sample):
    service, notes = sample
    for then in notes["running"].values():
        study_id, held = then["status"]["id"], then["held"]
        document = service.spec(study_id)
        assert figures(service.status(study_id)) == figures(then["status"])
        repeated = service.ask(study_id, worker="late", max_reps=1, idempotency_key="held")
        assert repeated["leases"][0].items() >= held.items()

        service.tell(held["id"], simulate(held, document))
        end = finish(service, study_id, document)

        assert (then["status"]["state"], end["state"]) == ("running", "finished")
        counted = sum(row["counted"] for row in all_results(service, study_id))
        assert counted == end["total_reps"] > then["status"]["total_reps"]


def test_studies_in_every_state_keep_their_statuses_results_and_seeds(states):
    service, studies = states
    keys = ("design", "rep", "seed", "value", "counted")
    for then in studies.values():
        assert figures(service.status(then["id"])) == figures(then["status"])
        rows = all_results(service, then["id"])
        assert [[row[key] for key in keys] for row in rows] == then["results"]


def test_paused_and_running_studies_go_on_to_their_end(states):
    service, studies = states
    for then in (then for then in studies.values() if "held" in then):
        service.resume(then["id"])
        service.tell(then["held"]["id"], simulate(then["held"], then["document"]))
        end = finish(service, then["id"], then["document"])
        rows = list(all_results(service, then["id"]))
        assert end["state"] == "finished"
        assert len({(row["design"], row["seed"]) for row in rows}) == len(rows) == end["total_reps"]


def test_the_same_select_continues_a_first_format_study_with_the_meaning_that_it_had(tmp_path):
    with opened(FORMATS / "0001-states.sqlite", tmp_path) as (_, studies):
        then = studies["tolerant-limit, leave in mid flight"]

    def model(design, seed):
        lease = {"design": design.name, "params": design, "seeds": [seed]}
        return simulate(lease, then["document"])[0]

    stored = nextrep.select(model, database=tmp_path / "0001-states.sqlite", **then["document"])
    fresh = nextrep.select(model, **then["document"])

    assert stored.status["id"] == then["id"]
    meanings = [
        (
            found.status["settings"]["outputs"][1]["tolerance"],
            found.status["settings"]["rarest_event"],
        )
        for found in (stored, fresh)
    ]
    assert meanings == [(1.5, 1), (None, 100)]
