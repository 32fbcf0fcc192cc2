from functools import partial
from pathlib import Path

import pytest

from tests.support.command_line import call

STUDY = 'direction = "min"\nseed = 1\n[grid]\nx = [1, 2, 3, 4]\n'


@pytest.fixture
def check(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.toml").write_text(STUDY)
    return partial(call, capsys, "check", "shop.toml")


def shell(script):
    return ["--", "sh", "-c", f"echo >> runs; {script}", "sh", "{x}", "{seed}"]


def test_a_sound_simulator_is_told_how_to_turn_pairing_on_and_nothing_is_stored(check):
    done = check(*shell("echo $(($1 + $2 % 1000))"))
    assert (done.status, done.err) == (0, "")
    assert "\ncommon_random_numbers = true\n" in done.out
    assert len(Path("runs").read_text()) == 30
    assert sorted(path.name for path in Path().iterdir()) == ["runs", "shop.toml"]


@pytest.mark.parametrize("reps", [1, 2, 5, 12])
def test_no_more_replications_are_run_than_were_allowed(check, reps):
    facts = check("--json", "--reps", reps, *shell("echo $1.$2")).json
    assert 0 < facts["reps"] == len(Path("runs").read_text()) <= reps
    assert facts["seconds"] > 0


def test_the_saving_is_the_share_of_the_variance_that_pairing_removes(check):
    # For the designs 1, 3 and 4 times one draw: 1 − (2² + 3² + 1²) / (2 × (1² + 3² + 4²)).
    facts = check("--json", *shell("echo $(($1 * ($2 % 1000)))")).json
    assert (facts["repeatable"], facts["pairing_saves"]) == (True, pytest.approx(1 - 14 / 52))


def test_a_seed_that_does_not_repeat_its_value_is_warned_of(check):
    done = check("--json", "--reps", 6, *shell("echo $$"))
    assert done.json["repeatable"] is False
    assert "another value" in done.err


def test_a_pattern_whose_last_match_is_a_constant_is_warned_of(check):
    done = check("--reps", 6, "--pattern", "loss=(.*)", *shell("echo loss=$2; echo loss=0"))
    assert all(x in done.err for x in ("Does the seed", "Do the params", "several times"))
    assert "common_random_numbers = true" not in done.out


@pytest.mark.parametrize(
    ("script", "cause"), [("echo done", "printed 'done'"), ("echo '{\"a\": 1}'", "was refused")]
)
def test_an_output_that_the_study_could_not_use_fails_the_check(check, script, cause):
    done = check(*shell(script))
    assert done.status == 1
    assert cause in done.err
