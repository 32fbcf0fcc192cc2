"""The database goes back to an older copy under services that have cached what it lost."""

import sqlite3
from contextlib import closing
from functools import partial

import pytest

from nextrep.errors import NotFoundError
from nextrep.service import Service
from nextrep.storage import backup
from nextrep.storage.lineage import Lineage
from nextrep.studies import Study
from tests.support.http import serving
from tests.support.pgbouncer import PgBouncer
from tests.support.studies import THREE, simulate


def copy_file(source, target):
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)


@pytest.fixture
def file(tmp_path):
    """An SQLite file, and how to put a backup in its place."""
    return str(path := tmp_path / "nextrep.db"), partial(copy_file, target=path)


@pytest.fixture
def pooled(postgres):
    """A PostgreSQL behind a pooler, which hides its servers from the guard of `restore`."""
    with PgBouncer(postgres) as pooler:
        url = pooler.url(postgres.new_database())
        yield url, partial(backup.restore, location=url, replace=True)


def cycles(service, study_id, count, value):
    for _ in range(count):
        [lease] = service.ask(study_id, max_reps=2)["leases"]
        service.tell(lease["id"], [value, value + 1])


@pytest.mark.parametrize("place", ["file", "pooled"])
def test_every_server_shows_what_is_stored_and_no_etag_comes_again(place, request, tmp_path):
    url, go_back = request.getfixturevalue(place)
    with closing(Service.open(url)) as a, closing(Service.open(url)) as b, serving(a) as http:
        # On its new course each comes to a lower version than before, the same, or a higher one.
        ids = {count: a.create_study(THREE)["id"] for count in (3, 4, 5)}
        backup.back_up(url, older := tmp_path / "older")
        for study_id in ids.values():
            cycles(a, study_id, 4, 2.0)
        tags = {id_: http.get(f"/v1/studies/{id_}").headers["ETag"] for id_ in ids.values()}

        go_back(older)

        for count, study_id in ids.items():
            cycles(b, study_id, count, 115.0)
            shown = http.get(f"/v1/studies/{study_id}", headers={"If-None-Match": tags[study_id]})
            assert shown.status_code == 200
            assert shown.json() == b.status(study_id)
            assert {design["mean"] for design in shown.json()["designs"]} - {None} == {115.5}


def test_a_lost_lease_does_not_count_for_another_design_added_in_its_place(file, tmp_path):
    url, go_back = file
    with closing(Service.open(url)) as service:
        study_id = service.create_study(THREE)["id"]
        backup.back_up(url, older := tmp_path / "older")

        def lease_of_new_design(x):
            service.add_designs(study_id, [{"name": "new", "params": {"x": x}}])
            return next(x for x in service.ask(study_id)["leases"] if x["design"] == "new")

        lost = lease_of_new_design(1)
        go_back(older)
        assert lease_of_new_design(2)["seeds"] == lost["seeds"]

        with pytest.raises(NotFoundError):
            service.tell(lost["id"], [0.0] * lost["reps"])


def test_a_lease_lost_while_a_search_is_fitted_leaves_no_trace(file, tmp_path, monkeypatch):
    (url, go_back), slow_work = file, Study.slow_work

    def failing_over(study, now):
        def work_and_go_back():
            go_back(older)
            return work()

        return (work := slow_work(study, now)) and work_and_go_back

    with closing(Service.open(url)) as service:
        search = {"space": {"x": {"low": 0.0, "high": 9.0}}, "direction": "min", "seed": 1}
        study_id = service.create_study({**search, "max_reps": 300})["id"]
        backup.back_up(url, older := tmp_path / "older")

        def run_a_step():
            *first, last = service.ask(study_id)["leases"]
            for lease in first:
                service.tell(lease["id"], simulate(lease))
            return partial(service.tell, last["id"], simulate(last), next={})

        tell_the_last = run_a_step()
        with monkeypatch.context() as patch:
            patch.setattr(Study, "slow_work", failing_over)
            with pytest.raises(NotFoundError, match="no lease"):
                tell_the_last()

        assert run_a_step()()["leases"]


def test_a_copy_may_catch_up_only_with_a_state_that_descends_from_it():
    shared = Lineage().saved_by("a1")
    lost = shared.saved_by("a1")
    other_course = shared.saved_by("b2").saved_by("b2")

    assert other_course.descends_from(shared)
    assert not other_course.descends_from(lost)
    assert lost.identity != shared.saved_by("b2").identity < other_course.identity
