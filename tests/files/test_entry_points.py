"""The command and a study file read a table alike."""

import json
import shlex

import pytest

from nextrep import select
from nextrep.cli import main
from nextrep.errors import invalid
from nextrep.files import read_study_file

LOG = "design,rep,customer,wait\n" + "".join(
    f"{design},{rep},{customer},{base + rep * customer}\n"
    for design, base in (("a", 0), ("b", 10))
    for rep in (1, 2)
    for customer in (1, 2, 3)
)


def command(capsys, words):
    with pytest.raises(SystemExit) as ended:
        main(words)
    return ended.value.code, *capsys.readouterr()


def test_a_refusal_ends_with_the_command_to_paste(tmp_path, capsys):
    (path := tmp_path / "Ann's log.csv").write_text(LOG)
    code, _, err = command(capsys, ["analyze", str(path), "--direction=min", "--json"])
    assert code == 2
    code, out, _ = command(capsys, shlex.split(err.splitlines()[-1])[1:])
    assert [(d["reps"], d["mean"]) for d in json.loads(out)["designs"]] == [(2, 3), (2, 13)]


def test_a_study_file_takes_the_options_and_says_the_reading(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "s.toml").write_text('prior_results = { file = "log.csv", per_run = "mean" }')
    notes = []
    document = read_study_file(tmp_path / "s.toml", notes.append)
    assert document["prior_results"] == {"a": [2, 4], "b": [12, 14]}
    assert "12 rows make 4 replications" in notes[0]


def test_the_json_has_the_reading_and_an_output_may_be_exact(tmp_path, capsys):
    rows = (f"fast,1.{n},9\ncheap,5.{n},2\n" for n in "3141592653")
    (path := tmp_path / "runs.csv").write_text("design,wait,price\n" + "".join(rows))
    question = ["--minimize=wait", "--at-most=price=5", "--exact=price", "--rarest-event=1"]
    document = json.loads(command(capsys, ["analyze", str(path), *question, "--json"])[1])
    assert (document["selection"], document["stop_reason"]) == ([["cheap"]], "confidence")
    assert "20 rows make 20 replications" in document["reading"]


def test_a_stored_study_is_asked_its_own_question_or_another(tmp_path, capsys, monkeypatch):
    def simulate(design, seed):
        return design["n"] + seed % 7 / 10

    monkeypatch.chdir(tmp_path)
    select(simulate, grid={"n": [1, 2, 3]}, direction="max", name="line", database="nextrep.db")
    for words, best in (([], "n=3"), (["--database=nextrep.db", "--direction=min"], "n=1")):
        out = command(capsys, ["analyze", "line", "--json", *words])[1]
        assert json.loads(out)["selection"] == [[best]]


def test_a_stored_study_without_common_random_numbers_cannot_be_paired(tmp_path, capsys):
    stored = {"name": "line", "database": tmp_path / "n.db", "common_random_numbers": False}
    select(
        lambda design, seed: design["n"] + seed % 7, grid={"n": [1, 99]}, direction="max", **stored
    )
    code, _, err = command(capsys, ["analyze", "line", f"--database={tmp_path}/n.db", "--paired"])
    assert code == 2
    assert "did not share" in err


@pytest.mark.parametrize(("text", "passed"), [("2%", "2%"), ("2", 2.0)])
def test_a_tolerance_is_passed_on_as_a_number_or_else_as_text(capsys, monkeypatch, text, passed):
    def refuse(file, tolerance, **options):
        raise invalid("tolerance", f"is {tolerance!r}")

    monkeypatch.setattr("nextrep.running.analysis.analyze", refuse)
    err = command(capsys, ["analyze", "runs.csv", "--direction=min", "--tolerance", text])[2]
    assert f"is {passed!r}" in err
