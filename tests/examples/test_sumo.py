"""A short version of examples/sumo, on the real SUMO."""

import csv
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.command_line import call

EXAMPLE = Path(__file__).parents[2] / "examples" / "sumo"
SHORT = """\
seed = 1
stop = "apcs"
initial_reps = 6
step_reps = 4

[grid]
main = [25]
side = [10]
offset = [0, 20]

"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the example to work in, with pip's `sumo` on the path."""
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.chdir(shutil.copytree(EXAMPLE, tmp_path / "sumo"))
    return Path.cwd()


def time_loss(folder, params, seed):
    """What SUMO gives when it is run without nextrep."""
    signals = folder / "signals.add.xml"
    signals.write_text(signals.read_text().format(**params))
    subprocess.run(["sumo", "-c", "run.sumocfg", "--seed", str(seed)], check=True)
    return float(ElementTree.parse("stats.xml").find("vehicleTripStatistics").get("timeLoss"))


def test_a_study_file_alone_finds_the_green_wave(folder, capsys):
    study = folder / "signals.toml"
    study.write_text(re.sub(r"\[grid\][\s\S]*(?=\[simulator\])", SHORT, study.read_text()))
    outcome = call(capsys, "run", "signals.toml", "--json")

    assert outcome.status == 0, outcome.err
    assert outcome.json["selection"] == [["main=25,side=10,offset=20"]]
    assert outcome.json["stop_reason"] == "confidence"

    rows = csv.DictReader(call(capsys, "export", "signals").out.splitlines())
    last = list(rows)[-1]
    params = dict(pair.split("=") for pair in last["design"].split(","))
    assert float(last["value"]) == time_loss(folder, params, last["seed"]) > 0
