import json
import re
import shlex
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from tests.support.command_line import call

STUDY = 'direction = "min"\nseed = 1\ngrid = { x = [1, 5, 9] }\n'
ECHO = ["--", "echo", "{x}.{seed}"]


@pytest.fixture
def nextrep(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.toml").write_text(STUDY)
    return partial(call, capsys)


def test_a_confident_run_names_the_winner_and_its_interval(nextrep):
    done = nextrep("run", "shop.toml", "--workers", 3, *ECHO)
    assert done.status == 0
    assert "x=1 is the best design" in done.out
    assert "99% interval" in done.out
    assert "\x1b" not in done.out + done.err


def test_running_out_of_budget_has_its_own_exit_status_and_a_larger_one_continues(nextrep):
    close = ["--", "echo", "0.{seed}"]
    Path("shop.toml").write_text(f"{STUDY}max_reps = 30")
    first = nextrep("run", "shop.toml", "--json", *close)
    assert (first.status, first.json["stop_reason"]) == (3, "budget")

    Path("shop.toml").write_text(f"{STUDY}max_reps = 40")
    second = nextrep("run", "shop.toml", "--json", *close)
    assert (second.json["id"], second.json["total_reps"]) == (first.json["id"], 40)
    assert "from its 30 replications" in second.err


def test_a_failing_simulator_is_shown_and_the_mended_one_continues(nextrep):
    script = Path("sim.sh")
    script.write_text('[ $1 = 9 ] && echo "[red]no stock" >&2 && exit 7; echo $1.$2')
    command = ["run", "shop.toml", "--json", "--", "sh", script, "{x}", "{seed}"]
    failed = nextrep(*command)
    assert (failed.status, failed.json["state"]) == (1, "paused")
    assert all(part in failed.err for part in ("sh sim.sh 9 ", "exit status 7", "[red]no stock"))

    script.write_text("echo $1.$2")
    mended = nextrep(*command)
    assert (mended.status, mended.json["id"]) == (0, failed.json["id"])
    assert [x["reason"] for x in mended.json["simulator"]["changes"]] == ["mended"]


def test_another_command_a_finished_run_and_fresh_all_start_a_new_study(nextrep):
    failing = ["--", "sh", "-c", "[ $1 != 9 ] && echo $2", "sh", "{x}", "{seed}"]
    runs = [failing, ECHO, ECHO, ["--fresh", *failing]]
    assert len({nextrep("run", "shop.toml", "--json", *run).json["id"] for run in runs}) == 4


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_is_continued_by_the_same_command(nextrep, stop):
    Path("sim.sh").write_text(
        "echo $2 >> runs\n"
        "if [ $(wc -l < runs) = 25 ]; then\n"
        "  touch stuck; while [ -e stuck ]; do sleep 0.05; done\n"
        "fi\n"
        "echo $1.$2\n"
    )
    command = ["run", "shop.toml", "--json", "--", "sh", "sim.sh", "{x}", "{seed}"]
    # A shell starts its background jobs with Ctrl-C ignored, and the tests may be one.
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([sys.executable, "-m", "nextrep", *command], preexec_fn=hearing) as run:
        while not Path("stuck").exists():
            assert run.poll() is None
            time.sleep(0.02)
        run.send_signal(stop)
    Path("stuck").unlink()
    status = nextrep("status", "shop", "--json").json
    if stop != signal.SIGKILL:
        assert (run.returncode, status["pending_reps"]) == (130, 0)

    Path("runs").write_text("earlier\n" * 25)
    resumed = nextrep(*command)
    assert (resumed.status, resumed.json["id"]) == (0, status["id"])
    assert status["total_reps"] > 0
    assert len(Path("runs").read_text().split()) - 25 == 30 - status["total_reps"]


def test_a_python_function_can_be_the_simulator(nextrep, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("shop_model.py").write_text("def cost(design, seed): return design['x'] + seed % 2")
    for reference in ("shop_model:cost", "./shop_model.py:cost"):
        done = nextrep("run", "shop.toml", "--json", "--function", reference)
        assert done.json["selection"] == [["x=1"]]


def test_what_a_function_prints_stays_out_of_the_json(nextrep):
    Path("chatty.py").write_text("print('hi')\ndef cost(d, s): print('hi'); return d['x'] + s % 2")
    command = ["run", "shop.toml", "--json", "--workers", "2", "--function", "chatty:cost"]
    done = subprocess.run([sys.executable, "-m", "nextrep", *command], capture_output=True)
    assert json.loads(done.stdout)["selection"] == [["x=1"]]


def test_a_command_without_a_seed_is_warned_of(nextrep):
    assert "no {seed}" in nextrep("run", "shop.toml", "--", "echo", "{x}").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["shop.toml"], "give one of"),
        (["missing.toml", *ECHO], "missing.toml"),
        (["shop.toml", "--", "echo", "{y}", "{seed}"], "{y}"),
        (["shop.toml", "--", "no-such-simulator", "{seed}"], "no such program"),
        (["shop.toml", "--function", "nowhere:cost"], "No module named 'nowhere'"),
        (["shop.toml", "--model", "inventory", "--timeout", 5], "only to a command"),
        (["shop.toml", "--workers", 0, *ECHO], "--workers"),
    ],
)
def test_bad_input_is_refused_before_a_database_is_made(nextrep, monkeypatch, arguments, message):
    monkeypatch.setattr(sys, "path", [*sys.path])
    refused = nextrep("run", *arguments)
    assert (refused.status, refused.out) == (2, "")
    assert message in refused.err
    assert not Path("nextrep.db").exists()


def test_an_edited_simulator_starts_a_new_study_and_the_note_says_how_to_continue(nextrep):
    def run(budget, *options):
        Path("shop.toml").write_text(f"{STUDY}max_reps = {budget}\nstop = 'budget'")
        return nextrep("run", "shop.toml", "--json", *options, "--", "sh", "s", "{x}", "{seed}")

    Path("s").write_text("echo $1.$2")
    first = run(40).json
    Path("s").write_text("echo $1.$2 # mended")
    second = run(40)
    assert second.json["id"] != first["id"]
    assert f"since study {first['id']}, in s," in second.err

    third = run(50, "--same-simulator").json
    [change] = third["simulator"]["changes"]
    assert (third["id"], change["total_reps"], change["changed"]) == (first["id"], 40, ["s"])
    assert change["previous_digest"] == first["simulator"]["digest"] != third["simulator"]["digest"]
    assert run(60).json["id"] == first["id"]


@pytest.mark.parametrize("exists", [True, False])
def test_a_file_that_the_command_names_and_writes_is_no_input(nextrep, exists):
    if exists:
        Path("log").touch()
    command = ["--", "sh", "-c", "echo >> $1; echo $2", "sh", "log", "{x}.{seed}"]
    ids = set()
    for budget in (30, 35, 40):
        Path("shop.toml").write_text(f"{STUDY}max_reps = {budget}\nstop = 'budget'")
        done = nextrep("run", "shop.toml", "--json", *command)
        ids.add(done.json["id"])
    assert (len(ids), done.json["warnings"]) == (1, [])


def test_a_failed_replication_can_be_replayed(nextrep):
    script = Path("sim.sh")
    script.write_text("[ $1 != 9 ] && echo $2")
    command = ["--", "sh", script, "{x}", "{seed}"]
    failed = nextrep("run", "shop.toml", *command)
    advised = shlex.split(failed.err.partition("to: nextrep ")[2])
    seed = re.search(r"seed (\d+)", failed.err)[1]
    again = nextrep(*advised, *command)
    assert (again.status, f"seed {seed}" in again.err) == (1, True)

    script.write_text("echo $2")
    mended = nextrep(*advised, "--json", *command)
    assert (mended.status, mended.json["recorded"], mended.json["replayed"]) == (0, None, int(seed))


def test_an_edited_file_reuses_the_stored_results_only_when_told_to(nextrep):
    first = nextrep("run", "shop.toml", "--json", *ECHO).json
    Path("shop.toml").write_text(STUDY.replace("1, 5, 9", "0, 1, 5"))
    second = nextrep("run", "shop.toml", "--json", "--reuse", *ECHO)
    assert (second.json["id"], second.json["selection"]) == (first["id"], [["x=0"]])
    assert "with 1 design added, with 1 design retired" in second.err

    Path("shop.toml").write_text(STUDY.replace("min", "max"))
    third = nextrep("run", "shop.toml", "--json", *ECHO)
    assert third.json["id"] != first["id"]
    assert "could be reused: add --reuse" in third.err
