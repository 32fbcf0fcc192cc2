"""A short run of benchmarks/faults on each database, and proof that its checks can fail."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

from benchmarks.faults.checks import read_studies, violations
from benchmarks.faults.cluster import mix
from benchmarks.faults.run import run

# Each changes the first study, whose budget is spent to the last replication.
LAST_RESULT = """
    study = 1 AND design = 0
    AND end_rep = (SELECT max(end_rep) FROM results WHERE study = 1 AND design = 0)
"""
CORRUPTIONS = {
    "a result lost": ("stored_exactly_once", f"DELETE FROM results WHERE {LAST_RESULT}"),
    "a result stored twice": (
        "stored_exactly_once",
        "INSERT INTO results SELECT study, design, end_rep + 1, end_rep - 1, zeroblob(16), NULL,"
        f" NULL FROM results WHERE {LAST_RESULT}",
    ),
    "a result overwritten": (
        "first_result_stands",
        f"UPDATE results SET outputs = zeroblob(length(outputs)) WHERE {LAST_RESULT}",
    ),
    "a mean astray": (
        "moments_match_results",
        "UPDATE tallies SET tally = json_set(tally, '$.offset[0]',"
        " json_extract(tally, '$.offset[0]') + 1e-6) WHERE study = 1",
    ),
    "a budget overshot by one": (
        "budgets_hold",
        "UPDATE parts"
        " SET content = CAST(json_set(CAST(content AS TEXT), '$.max_reps', 300) AS BLOB)"
        " WHERE study = 1 AND name = 'spec'",
    ),
    "other seeds": (
        "seeds_never_change",
        "UPDATE parts SET content = CAST(json_set(CAST(content AS TEXT), '$.seed', 99) AS BLOB)"
        " WHERE study = 1 AND name = 'spec'",
    ),
    "a cache ahead of the database": (
        "caches_agree",
        "UPDATE tallies SET tally = json_set(tally, '$.squares[0]', 1.0) WHERE study = 1",
    ),
    "a study lost": ("created_once", "DELETE FROM studies WHERE serial = 1"),
}


def unnoticed_corruptions(evidence, database):
    for name, (check, statement) in CORRUPTIONS.items():
        copy = database.with_name(f"{name}.db")
        shutil.copy(database, copy)
        with closing(sqlite3.connect(copy)) as connection, connection:
            connection.execute(statement)
        if check not in violations(replace(evidence, stored=read_studies(str(copy)))):
            yield name


def assert_sound(evidence, kind):
    assert violations(evidence) == {}
    struck = {entry["event"].replace(" ", "_") for entry in evidence.journal}
    assert struck >= {"reply_dropped", "request_repeated", *(fault.__name__ for fault in mix(kind))}
    assert {study.status["state"] for study in evidence.stored.values()} == {"finished"}


def test_faults_lose_nothing_on_postgresql(tmp_path):
    evidence = run("postgresql", len(mix("postgresql")), seed=1, folder=tmp_path)
    assert_sound(evidence, "postgresql")


def test_faults_lose_nothing_on_sqlite_and_any_corruption_would_be_noticed(tmp_path):
    """One test, since under xdist two that shared the run could each pay for it."""
    evidence = run("sqlite", len(mix("sqlite")), seed=1, folder=tmp_path)
    assert_sound(evidence, "sqlite")
    assert list(unnoticed_corruptions(evidence, tmp_path / "nextrep.db")) == []

    # As if a lease's results had been acknowledged and then lost, and the lease had been run again.
    early = {**next(evidence.lasting("acknowledged")), "began": 0.0, "at": 0.0}
    forgetful = replace(evidence, journal=[early, *evidence.journal])
    assert list(violations(forgetful)) == ["first_result_stands"]

    undone = early | {"event": "design retired", "study": evidence.created[0], "design": "x=0"}
    stale = early | {"event": "compared after a failover", "study": "any", "agree": False}
    wrong = replace(evidence, journal=[undone, stale, *evidence.journal])
    assert list(violations(wrong)) == ["changes_kept", "caches_agree"]
