"""Finding a stored study again: by its whole name, among any others, whoever else is asking."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from nextrep.client import protocols
from nextrep.client.protocols import find_study, studies_named
from nextrep.running.resuming import take_up
from nextrep.service import Service
from tests.support.studies import THREE

LINE = {**THREE, "name": "line"}


@pytest.fixture
def service(tmp_path):
    with closing(Service.open(tmp_path / "nextrep.db")) as opened:
        yield opened


def taken_up(service, digest="1", document=LINE, *, adopts=True):
    simulator = {"kind": "function", "name": "model", "parts": {"function": digest}}
    options = {"same_simulator": False, "returns_finished": True}
    return take_up(service, document, simulator, is_ours=lambda _: adopts, **options).study_id


def test_a_study_is_found_behind_pages_of_similar_names_and_of_other_questions(
    service, monkeypatch
):
    monkeypatch.setattr(protocols, "_PAGE", 2)
    first = taken_up(service)
    for name in ("line-1", "Line", "line ", "a line"):
        service.create_study({**THREE, "name": name})
    assert find_study(service, "line", unique=True) == first

    for seed in range(2, 7):
        service.create_study({**LINE, "seed": seed})
    assert taken_up(service) == first


def test_a_study_is_not_missed_when_another_is_deleted_between_two_pages(service, monkeypatch):
    monkeypatch.setattr(protocols, "_PAGE", 2)
    ids = [service.create_study(LINE)["id"] for _ in range(5)]
    list_studies, doomed = service.list_studies, [ids[-1]]

    def list_and_delete(**query):
        page = list_studies(**query)
        if doomed:
            service.delete(doomed.pop())
        return page

    monkeypatch.setattr(service, "list_studies", list_and_delete)

    assert [study["id"] for study in studies_named(service, "line")] == ids[::-1]


@pytest.mark.parametrize("adopts", [True, False])
def test_callers_at_the_same_moment_get_one_study_for_each_simulator(service, monkeypatch, adopts):
    digests, list_studies = ["1", "2"] * 3, service.list_studies
    all_have_looked = threading.Barrier(len(digests))

    def list_together(**query):
        page = list_studies(**query)
        all_have_looked.wait()
        return page

    monkeypatch.setattr(service, "list_studies", list_together)
    with ThreadPoolExecutor(len(digests)) as pool:
        ids = list(pool.map(lambda digest: taken_up(service, digest, adopts=adopts), digests))

    assert ids == ids[:2] * 3
    assert list_studies()["total"] == len(set(ids)) == 2


def test_a_study_that_another_simulator_claims_first_is_left_to_it(service, monkeypatch):
    theirs, spec = service.create_study(LINE)["id"], service.spec

    def claim_meanwhile(study_id):
        other = {"kind": "function", "name": "other", "parts": {"function": "2"}}
        service.record_simulator(study_id, other)
        return spec(study_id)

    monkeypatch.setattr(service, "spec", claim_meanwhile)

    assert taken_up(service) != theirs


def test_a_renamed_study_is_not_taken_for_a_new_one_of_its_old_name(service):
    first = taken_up(service)
    service.amend(first, {"name": "kept"})

    assert service.status(taken_up(service))["name"] == "line"
