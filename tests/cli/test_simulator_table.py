import json
import sys
from functools import partial
from pathlib import Path

import pytest

from tests.support.command_line import call

STUDY = 'direction = "min"\nseed = 1\ninitial_reps = 5\ngrid = { net = [{k = 1}, {k = 9}] }\n'
TABLE = """[simulator]
command = ["sh", "sim.sh", "{net.k:.1f}"]
templates = ["in.txt"]
inputs = ["unit.txt"]
result = { file = "out.txt", pattern = 'cost=(\\S+)' }
"""


@pytest.fixture
def nextrep(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model").mkdir()
    Path("model/sim.sh").write_text('echo "cost=$1$(cat in.txt) $(cat unit.txt)" > out.txt')
    Path("model/in.txt").write_text("{seed}")
    Path("model/unit.txt").write_text("euro")
    Path("model/shop.toml").write_text(STUDY + TABLE)
    return partial(call, capsys)


def test_the_study_file_is_the_whole_command_from_any_folder(nextrep):
    done = nextrep("run", "model/shop.toml", "--workers", 2, "--json")
    assert (done.status, done.json["selection"], done.err) == (0, [['net={"k":1}']], "")
    assert not list(Path().rglob("out.txt"))


def test_flags_do_the_same_and_formats_on_the_command_line_are_warned_of(nextrep):
    Path("model/shop.toml").write_text(STUDY)
    Path("in.txt").write_text("cost={net.k}.{seed}")
    flags = ["--template", "in.txt", "--result", "out", "--pattern", "cost=(.*)", "--json"]
    command = ["--", "sh", "-c", "cp in.txt out", "{net.k}"]
    done = nextrep("run", "model/shop.toml", *flags, *command)
    assert done.json["selection"] == [['net={"k":1}']]
    assert "{net.k} is left as it is" in done.err


def test_a_worker_takes_the_table_from_its_own_file_and_never_from_the_study(nextrep):
    study = nextrep("create", "model/shop.toml").out.strip()
    assert "sim.sh" not in json.dumps(nextrep("export", study, "--spec").out)
    assert nextrep("worker", study).status == 2
    assert nextrep("worker", "model/shop.toml").status == 0
    replayed = nextrep("replay", study, 'net={"k":9}', 0, "--study-file", "model/shop.toml")
    assert replayed.status == 0


def test_the_table_can_name_a_function(nextrep, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("model/tabled.py").write_text("def f(design, seed): return design['net']['k'] + seed % 2")
    Path("model/shop.toml").write_text(STUDY + '[simulator]\nfunction = "tabled:f"')
    assert nextrep("run", "model/shop.toml").status == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("templates", "template", "simulator.template: unknown field; did you mean `templates`?"),
        ('["sh", "sim.sh", "{net.k:.1f}"]', '"sh sim.sh"', "simulator.command: must be a list"),
        ("[simulator]", "[simulator]\nmax_reps = 3", "move it above"),
        ("in.txt", "lost.txt", "lost.txt"),
        ("unit.txt", "lost.txt", "lost.txt"),
        ("net.k:", "net.j:", "{net.j:.1f}"),
        ("cost=(", "cost=((", "not a regular expression"),
        ("[simulator]", "[simulator]\nkeep = 'some'", "failed, all or none"),
    ],
)
def test_a_mistaken_table_is_refused_before_a_database_is_made(nextrep, old, new, message):
    Path("model/shop.toml").write_text(STUDY + TABLE.replace(old, new))
    refused = nextrep("run", "model/shop.toml")
    assert refused.status == 2
    assert message in refused.err
    assert not Path("nextrep.db").exists()
