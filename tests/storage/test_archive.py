"""The database's archive answers as the one in memory does."""

import random
from contextlib import closing
from dataclasses import replace
from itertools import pairwise

import pytest
from sqlalchemy import exc

from nextrep.storage import Database, studies
from nextrep.storage.archive import SqlArchive
from nextrep.storage.results import LONGEST_RUN
from nextrep.studies import Lease, MemoryArchive


@pytest.fixture
def archive(database_url):
    with closing(Database.open(database_url)) as database, database.reading() as connection:
        archive = SqlArchive(studies.insert(connection, "id", "name", None, None))
        archive.enter(connection, now=0.0)
        yield archive


def test_any_spans_are_read_back_exactly_whatever_runs_they_were_stored_in(archive):
    chance, memory, designs, reps = random.Random(0), MemoryArchive(), range(4), 6 * LONGEST_RUN
    for design in designs:
        cuts = [0, *sorted(chance.sample(range(1, reps), 3**design)), reps]
        for start, stop in chance.sample(list(pairwise(cuts)), len(cuts) - 1):
            rows = [(chance.gauss(1e9, 1), chance.random()) for _ in range(start, stop)]
            for each in (archive, memory):
                each.add_results(design, start, rows, None, None)

    for _ in range(40):
        chosen = chance.sample(designs, chance.randint(0, 4))
        spans = [(design, *sorted(chance.sample(range(reps + 1), 2))) for design in chosen]
        counted = {design: start for design, start, _ in spans}
        assert archive.read(spans) == memory.read(spans)
        assert sorted(archive.uncounted(counted)) == sorted(memory.uncounted(counted))


def test_a_read_sees_the_last_write_of_a_lease(archive):
    first, second = (Lease(number, 1, 0, 2**40 + number, 1, "w", 1.5) for number in (1, 2))
    archive.put_lease(first)
    archive.put_lease(second)
    assert archive.lease(1) == first

    archive.put_lease(failed := replace(first, state="failed", error="out of memory"))

    assert list(archive.open_leases()) == [second]
    assert [archive.lease(1), archive.lease(3)] == [failed, None]


def test_the_database_itself_refuses_a_run_stored_twice(archive):
    archive.add_results(0, 0, [(1.0,)], None, None)
    archive.add_results(0, 0, [(2.0,)], None, None)

    with pytest.raises(exc.IntegrityError):
        archive.read([(0, 0, 1)])


def test_sqlite_finds_open_leases_and_new_results_without_reading_the_old(tmp_path):
    with closing(Database.open(tmp_path / "db")) as database, database.writing() as connection:
        archive = SqlArchive(studies.insert(connection, "id", "name", None, None))
        archive.enter(connection, now=0.0)
        for rep in range(2000):
            archive.put_lease(Lease(rep + 1, rep + 1, 0, rep, 1, None, 0.0, "done"))
            archive.add_results(0, rep, [(1.0,)], None, None)
        archive.flush(catalog=[])
        instructions = []
        connection.connection.set_progress_handler(lambda: instructions.append(1), 1)

        assert list(archive.open_leases()) == []
        assert len(archive.read([(0, 1998, 2000)])) == len(archive.uncounted({0: 1998})) == 2
        assert 0 < len(instructions) < 2000
