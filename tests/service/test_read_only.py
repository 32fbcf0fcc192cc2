"""Reading a study needs no right to write, though its deadline has passed unnoticed."""

from contextlib import closing

import pytest
from sqlalchemy import make_url

from nextrep.errors import UnavailableError
from nextrep.service import Service
from tests.support.databases import contents, execute
from tests.support.studies import THREE, simulate


@pytest.fixture
def reader(service, database_url, clock, monkeypatch):
    if service.database.is_sqlite:
        # The superuser may write anything, so the answer of the system is stood in for.
        monkeypatch.setattr("os.access", lambda *_: False)
    else:
        grant = "GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader"
        execute(service.database, "CREATE ROLE reader LOGIN", grant)
        database_url = make_url(database_url).set(username="reader").render_as_string()
    with closing(Service.open(database_url, clock, patience=600)) as opened:
        yield opened


def test_a_reader_sees_what_the_owner_would_and_changes_nothing(service, reader, clock):
    study_id = service.create_study({**THREE, "deadline_seconds": 500})["id"]
    for lease in service.ask(study_id)["leases"][:2]:
        service.tell(lease["id"], simulate(lease))
    before, versions = contents(service.database), [reader.version(study_id)]

    for _ in range(2):  # The open lease expires, and then the deadline passes.
        clock.now += 301
        assert reader.status(study_id)["pending_reps"] == 0
        versions += [reader.version(study_id), reader.version(study_id)]

    def seen_by(who):
        return (
            *(who.status(study_id), who.status(study_id, designs=False), who.results(study_id)),
            *(who.list_studies(state="finished"), who.census(), who.workers(study_id)),
        )

    seen = seen_by(reader)
    with pytest.raises(UnavailableError, match=r"permission denied|readonly"):
        reader.delete(study_id)
    assert contents(service.database) == before
    assert len(set(versions)) == 3
    assert seen[0]["stop_reason"] == "deadline"
    assert seen == seen_by(service)
