import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from nextrep.errors import InvalidInputError, SimulatorError
from nextrep.workers import Command, Design, processes
from tests.support.processes import has_ended

DESIGN = Design("a", {"s": 20})


def shell(script, *arguments, **options):
    return Command(["sh", "-c", script, "sh", *map(str, arguments)], **options)


def assert_ends(pid_file):
    assert has_ended(int(pid_file.read_text()))


def test_the_output_is_the_last_line_that_is_not_empty():
    assert shell(r"printf 'warming \377 up\r\n 3\r\n %s \r\n\r\n' $1", "{s}")(DESIGN, 1) == 20


def test_a_json_object_gives_several_outputs():
    command = Command(["echo", '{"cost": {s}, "seed": {seed}}'])
    assert command(DESIGN, 7) == {"cost": 20, "seed": 7}


def test_a_name_reaches_the_program_as_one_argument_and_no_shell_reads_it(tmp_path):
    name = f"a b; touch {tmp_path}/ran $(touch {tmp_path}/ran) * 'x"
    shell('printf %s "$2" > "$1"; echo 0', tmp_path / "name", "{design}")(Design(name), 1)
    assert [path.read_text() for path in tmp_path.iterdir()] == [name]


def test_a_failure_shows_the_command_its_exit_status_and_the_end_of_its_errors():
    with pytest.raises(SimulatorError) as failure:
        shell("seq 1000 >&2; echo 5; exit 3", "{seed}")(DESIGN, 77)
    message = str(failure.value)
    assert "exit 3' sh 77" in message
    assert "exit status 3" in message
    assert message.endswith("999\n    1000")
    assert " 500\n" not in message


@pytest.mark.parametrize(
    ("script", "cause"),
    [("true", "printed nothing"), ("echo done", "printed 'done'"), ("kill -9 $$", "signal 9")],
)
def test_a_run_without_an_output_says_what_happened(script, cause):
    with pytest.raises(SimulatorError, match=cause):
        shell(script)(DESIGN, 1)


def test_a_timeout_ends_the_whole_process_group_even_if_it_ignores_the_request(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(processes, "GRACE_SECONDS", 0.1)
    command = shell("trap '' TERM; sleep 200 & echo $! > $1; wait", tmp_path / "pid", timeout=1.5)
    with pytest.raises(SimulatorError, match=r"still running after 1\.5 s"):
        command(DESIGN, 1)
    assert_ends(tmp_path / "pid")


def test_stopping_ends_the_programs_of_other_threads(tmp_path):
    pid_file = tmp_path / "pid"
    command = shell("sleep 200 & echo $! > $1.part; mv $1.part $1; wait", pid_file)
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(command, DESIGN, 1)
        while not pid_file.exists():
            time.sleep(0.01)
        command.stop()
        assert isinstance(run.exception(), SimulatorError)
    assert_ends(pid_file)


def test_a_program_that_reads_its_input_finds_it_empty():
    assert Command(["wc", "-c"])(DESIGN, 1) == 0


def test_a_batch_is_one_start_that_prints_a_line_for_each_seed():
    command = shell("echo loading; for seed; do echo $((seed * $#)); done", "{seeds}")
    assert command.run(DESIGN, [1, 2, 5]) == [3, 6, 15]


def test_a_batch_with_a_line_missing_is_refused():
    with pytest.raises(SimulatorError, match="1 of 2 lines"):
        Command(["echo", "{seeds}"]).run(DESIGN, [1, 2])


def test_a_program_that_cannot_start_is_bad_input_with_advice(tmp_path):
    (tmp_path / "sim.py").write_text("print(1)")
    for program, advice in [
        (str(tmp_path / "sim.py"), "interpreter"),
        ("python sim.py", "separate words"),
        ("no-such-simulator", "no such program"),
    ]:
        with pytest.raises(InvalidInputError, match=advice):
            Command([program])(DESIGN, 1)


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ("echo 1", {}),
        ([], {}),
        (["echo", "{seed}", "{seeds}"], {}),
        (["echo", "{seed}"], {"batch": 5}),
        (["echo"], {"timeout": 0}),
        (["echo"], {"timeout": float("nan")}),
    ],
)
def test_settings_that_make_no_sense_are_refused(arguments, options):
    with pytest.raises(InvalidInputError):
        Command(arguments, **options)


@pytest.mark.parametrize(
    "script",
    [
        "echo 123456; echo 7 > /dev/stdout",
        "echo 123456 > /dev/stdout; echo 7",
        "echo 1; echo 123456 >> /dev/stdout; echo 7",
        "head -c 9000000 /dev/zero; echo; echo 7",
        "sleep 3 & echo 7",
    ],
)
def test_the_last_line_is_read_however_it_was_written(script):
    assert shell(script, timeout=2.5)(DESIGN, 1) == 7


def test_every_process_of_a_timed_out_pipeline_has_time_to_tidy_up():
    inner = "trap 'sleep 0.3; touch tidied; echo 5; exit' TERM; while :; do sleep 0.05; done"
    with pytest.raises(SimulatorError, match="still running"):
        shell('setsid sh -c "$1" 2> /dev/null | cat', inner, timeout=0.5)(DESIGN, 1)
    assert Path("tidied").exists()


def test_a_param_that_never_reaches_the_program_is_warned_of():
    Path("in.xml").write_text('<a b="{b}"/>')
    designs = [Design(str(n), {"a": n, "b": n, "fixed": 1}) for n in (1, 2)]
    [warning] = Command(["echo", "{a}"], inputs=["in.xml"]).check(designs)
    assert "differ in b" in warning
    assert "in.xml has it" in warning
