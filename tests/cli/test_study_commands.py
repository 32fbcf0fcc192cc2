"""The commands that create, join, read and steer a study, on a server and on a database."""

import csv
import io
import json
import uuid
from functools import partial
from pathlib import Path

import pytest

from tests.support.command_line import call

ECHO = ["--", "echo", "{x}.{seed}"]
DESIGNS = [{"name": name, "params": {"x": x}} for name, x in [("=A1", 1), ("[/bold] é", 5)]]


@pytest.fixture(params=["server", "database"])
def nextrep(request, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    place = request.getfixturevalue("server").url if request.param == "server" else "kept.db"
    return lambda command, *rest: call(capsys, command, f"--{request.param}", place, *rest)


@pytest.fixture
def name():
    return f"[b]shop {uuid.uuid4().hex[:6]}"


def create(nextrep, **fields):
    document = {"designs": DESIGNS, "direction": "min", "seed": 1, **fields}
    Path("study.json").write_text(json.dumps(document))
    return nextrep("create", "study.json").out.strip()


def test_a_study_is_created_worked_for_and_read(nextrep, name):
    study = create(nextrep, name=name)
    assert "not tested yet" in nextrep("status", name).out
    assert nextrep("worker", study, *ECHO).status == 0

    watched = nextrep("status", study, "--watch")
    assert watched.status == 0
    assert all(text in watched.out for text in (name, "[/bold] é", "=A1 is the best design"))
    [row] = nextrep("list", "--search", name, "--state", "finished").out.splitlines()[2:]
    assert all(text in row for text in (study, name, "finished (confidence)", "=A1"))
    assert nextrep("list", "--search", name, "--state", "running", "--json").json["items"] == []


def test_an_exported_replication_runs_again(nextrep):
    study = create(nextrep)
    nextrep("worker", study, *ECHO)
    row = list(csv.DictReader(io.StringIO(nextrep("export", study).out)))[13]
    replay = partial(nextrep, "replay", study, row["design"])

    same = replay(row["rep"], "--json", *ECHO)
    assert (same.status, same.json["replayed"]) == (0, float(row["value"]))
    assert same.json["command"] == f"echo 5.{row['seed']}"
    assert replay(row["rep"], "--", "echo", "{seed}").status == 1
    assert "no replication 99" in replay(99, *ECHO).err
    assert "no design 'typo'" in nextrep("replay", study, "typo", 0, *ECHO).err


def test_exports_go_to_files_by_their_ending_and_the_spec_makes_the_same_study(nextrep):
    study = create(nextrep, seed=None)
    nextrep("worker", study, *ECHO)
    for file, *options in [["all.json"], ["summary.csv", "--summary"], ["again.json", "--spec"]]:
        assert nextrep("export", study, "-o", file, *options).status == 0
    assert Path("summary.csv").read_text("utf-8").splitlines()[1].startswith("'=A1,true")

    again = nextrep("create", "again.json").out.strip()
    nextrep("worker", again, *ECHO)
    exports = json.loads(Path("all.json").read_bytes()), nextrep("export", again, "--json").json
    first, second = ([row["value"] for row in rows] for rows in exports)
    assert first == second != []

    for file in ("results.xlsx", "no/folder.csv"):
        assert nextrep("export", study, "-o", file).status == 2


def test_a_study_is_steered(nextrep):
    study = create(nextrep, stop="budget", max_reps=20)
    assert "now paused" in nextrep("pause", study).out
    assert nextrep("resume", study, "--json").json["state"] == "running"
    nextrep("worker", study, *ECHO)
    assert "nothing to change" in nextrep("extend", study).err
    assert "now running" in nextrep("extend", study, "--max-reps", 25).out
    assert nextrep("cancel", study, "--json").json["stop_reason"] == "cancelled"
    assert nextrep("status", study, "--watch").status == 3
    assert nextrep("extend", study, "--max-reps", 30).status == 1


def test_deleting_needs_a_yes_and_never_guesses_between_two_of_one_name(nextrep, name, monkeypatch):
    older, newer = create(nextrep, name=name), create(nextrep, name=name)
    assert nextrep("status", name, "--json").json["id"] == newer
    assert nextrep("delete", name, "--yes").status == 2
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    assert nextrep("delete", newer).status == 1
    assert nextrep("delete", newer, "--yes").status == 0
    assert nextrep("status", name, "--json").json["id"] == older
    assert "no study has the id or name" in nextrep("status", newer).err


def test_designs_are_added_and_retired_and_another_question_is_asked(nextrep, name):
    study = create(nextrep, name=name)
    Path("more.csv").write_text("name,x\nlow,0\n")
    Path("more.toml").write_text("[grid]\nx = [7]\n")

    def winner_after(*command):
        assert nextrep(*command).status == 0
        assert nextrep("worker", study, *ECHO).status == 0
        return nextrep("status", study, "--json").json["selection"]

    assert winner_after("add", name, "more.csv") == [["low"]]
    assert winner_after("retire", name, "low") == [["=A1"]]
    assert winner_after("add", name, "more.toml") == [["=A1"]]
    assert winner_after("extend", name, "--direction", "max", "--name", f"{name}!") == [["x=7"]]
    assert len(nextrep("status", f"{name}!", "--json").json["changes"]) == 4
    assert nextrep("replay", study, "x=7", 3, *ECHO).status == 0
    assert nextrep("retire", study, "x=8").status == 2
