"""What the first release left behind: its PostgreSQL, its backups, and its workers.

`0001-states.backup` is what that release's `nextrep backup` made of `0001-states.sqlite`.
"""

import json
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import MetaData

from nextrep.client.protocols import all_results
from nextrep.service import Service
from nextrep.storage import Database, backup, migrating
from tests.storage.test_formats import figures
from tests.support.databases import contents
from tests.support.http import serving
from tests.support.studies import Clock, finish, simulate

FORMATS = Path(__file__).with_name("formats")
STUDIES = json.loads((FORMATS / "0001-states.json").read_text())

# Dies once the migration has added its columns and rewritten the rows.
KILLED_HALF_WAY = """
import os, signal, sys
from sqlalchemy import Engine, event
from nextrep.storage import Database

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if statement.startswith("UPDATE studies SET due_at"):
        os.kill(os.getpid(), signal.SIGKILL)

Database.open(sys.argv[1])
"""


def fill_in_the_first_format(url):
    """Give an empty database that format's tables, and the rows that the release wrote."""
    sample = f"{(FORMATS / '0001-states.sqlite').as_uri()}?immutable=1"
    with (
        closing(sqlite3.connect(sample, uri=True)) as source,
        closing(Database(url)) as database,
        database.writing() as connection,
    ):
        config, tables = migrating.alembic_config(), MetaData()
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")
        tables.reflect(connection, only=lambda name, _: name != "alembic_version")
        source.row_factory = sqlite3.Row
        for table in tables.sorted_tables:
            if rows := [dict(row) for row in source.execute(f"SELECT * FROM {table.name}")]:
                connection.execute(table.insert(), rows)


def assert_whole(url):
    keys = ("design", "rep", "seed", "value", "counted")
    with closing(Service.open(url, Clock())) as service:
        for name, then in STUDIES.items():
            [listed] = service.list_studies(name=name)["items"]
            status = service.status(then["id"])
            assert figures(status) == figures(then["status"])
            assert listed.keys() == status.keys() - {"designs"}
            rows = all_results(service, then["id"])
            assert [[row[key] for key in keys] for row in rows] == then["results"]
        then = STUDIES["paired, leave in mid flight"]
        service.tell(then["held"]["id"], simulate(then["held"], then["document"]))
        assert finish(service, then["id"], then["document"])["state"] == "finished"


def test_a_migration_killed_half_way_loses_nothing_and_the_next_opens_it_whole(database_url):
    fill_in_the_first_format(database_url)
    with closing(Database(database_url)) as database:
        before = contents(database)

        killed = subprocess.run([sys.executable, "-c", KILLED_HALF_WAY, database_url], check=False)

        assert killed.returncode == -signal.SIGKILL
        assert contents(database) == before
    assert_whole(database_url)


def test_a_backup_made_by_the_first_release_restores(database_url):
    assert backup.restore(FORMATS / "0001-states.backup", database_url).studies == len(STUDIES)
    assert_whole(database_url)


def test_a_write_protected_file_of_the_first_format_is_read_and_left_as_it_is(
    tmp_path, monkeypatch
):
    path = tmp_path / "theirs.db"
    path.write_bytes(original := (FORMATS / "0001-states.sqlite").read_bytes())
    # The superuser may write anything, so the answer of the system is stood in for.
    monkeypatch.setattr("os.access", lambda place, _: Path(place) != path)

    with closing(Service.open(path, Clock())) as service:
        for then in STUDIES.values():
            assert figures(service.status(then["id"])) == figures(then["status"])
        assert service.list_studies()["total"] == len(STUDIES)

    assert (path.read_bytes(), list(tmp_path.iterdir())) == (original, [path])


@pytest.mark.parametrize("is_new", [False, True])
def test_a_worker_that_speaks_the_first_releases_protocol_ends_a_study(tmp_path, is_new):
    """These are the requests that it sends, and the fields that it reads."""
    fill_in_the_first_format(url := tmp_path / "nextrep.db")
    then, ask = STUDIES["paired, leave in mid flight"], {"worker": "old:1", "max_reps": 50}
    with closing(Service.open(url, Clock())) as service, serving(service) as http:

        def post(path, body):
            return http.post(f"/v1/{path}", json=body).raise_for_status().json()

        study_id = post("studies", then["document"])["id"] if is_new else then["id"]
        spare = post(f"studies/{study_id}/leases", ask)["leases"]
        assert post(f"leases/{spare[0]['id']}/heartbeat", {})["state"] == "running"
        assert post(f"leases/{spare[0]['id']}/failure", {"error": "once"})["state"] == "running"
        for lease in spare[1:]:
            http.delete(f"/v1/leases/{lease['id']}").raise_for_status()
        held = [] if is_new else [then["held"]]
        held += post(f"studies/{study_id}/leases", ask)["leases"]
        while held:
            lease = held.pop()
            assert lease["lease_seconds"] > 0
            values = simulate(lease, then["document"])
            body = {"values": values, "seconds": [0.1] * len(values), "next": None if held else ask}
            answer = post(f"leases/{lease['id']}/results", body)
            held += answer.get("leases", [])

    assert answer["state"] == "finished"
