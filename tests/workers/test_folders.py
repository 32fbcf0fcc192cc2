"""Commands that have a folder for each run."""

import re
from pathlib import Path

import pytest

from nextrep.errors import SimulatorError
from nextrep.workers import Command, Design, folders

DESIGN = Design("a/../b", {"s": 20})


def shell(script, *arguments, **options):
    return Command(["sh", "-c", script, "sh", *arguments], **options)


def kept_by(command):
    with pytest.raises(SimulatorError) as failure:
        command(DESIGN, 7)
    return Path(re.search("kept in: (.*)", str(failure.value))[1])


def test_a_run_cannot_spoil_its_inputs_for_the_next():
    Path("data").mkdir()
    for name in ("data/n", "named"):
        Path(name).write_text("x\n")
    script = "echo y >> data/n; echo y >> $1; cat data/n $1 | wc -l"
    command = shell(script, "named", inputs=["data"])
    assert [command(DESIGN, seed) for seed in (1, 2)] == [4, 4]


def test_a_result_left_by_another_run_is_never_read():
    Path("out").write_text("5")
    with pytest.raises(SimulatorError, match="did not write out"):
        shell("true", "out", result="out", inputs=["out"])(DESIGN, 1)


def test_a_template_can_be_the_program():
    Path("run").write_text("#!/bin/sh\necho {s}.{seed} > out-{seed}")
    Path("run").chmod(0o755)
    assert Command(["./run"], templates=["run"], result="out-{seed}")(DESIGN, 5) == 20.5


def test_a_failed_runs_folder_and_logs_are_kept_where_the_error_says():
    Path("in").write_text("{seed}")
    place = kept_by(shell("echo half > out; echo why >&2; exit 1", templates=["in"]))
    assert place.parent == Path("nextrep-runs").absolute()
    texts = [(place / name).read_text() for name in ("in", "out", "nextrep-stderr.log")]
    assert texts == ["7", "half\n", "why\n"]


@pytest.mark.parametrize(("keep", "count"), [("failed", 1), ("all", 2), ("none", 0)])
def test_keep_says_which_runs_stay(keep, count):
    command = shell("echo 1 > out; exit $1", "{seed}", result="out", keep=keep)
    command(DESIGN, 0)
    with pytest.raises(SimulatorError):
        command(DESIGN, 1)
    assert len(list(Path().glob("nextrep-runs/*/out"))) == count


def test_the_oldest_runs_and_the_largest_files_go_when_the_cap_is_passed(monkeypatch):
    monkeypatch.setattr(folders, "MOST_KEPT_BYTES", 100_000)
    Path("nextrep-runs/mine").mkdir(parents=True)
    script = "head -c 30000 /dev/zero > small; head -c 200000 /dev/zero > large"
    places = [kept_by(shell(script, result="out")) for _ in range(4)]
    assert [(place / "small").exists() for place in places] == [False, False, True, True]
    assert (places[-1] / "nextrep-left-out.txt").read_text() == "large\n"
    assert Path("nextrep-runs/mine").exists()


def test_a_template_that_the_command_names_by_its_whole_path_is_the_filled_one(tmp_path):
    (template := tmp_path / "in").write_text("{s}")
    assert Command(["cat", template], templates=[template])(DESIGN, 1) == 20
