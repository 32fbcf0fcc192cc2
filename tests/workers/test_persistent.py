import sys
from pathlib import Path

import pytest

import nextrep
from nextrep import InvalidInputError, SimulatorError
from nextrep.workers import Command, Design

PROGRAM = """
import json, os, sys, time
print(file=open("starts", "a"))
for line in sys.stdin:
    ask = json.loads(line)
    exec(ask["params"].get("do", ""))
    print(ask["params"]["x"] + ask["seed"] % 2, flush=True)
open("farewell", "w")
"""


def program(**options):
    Path("sim.py").write_text(PROGRAM)
    return Command([sys.executable, "-S", "sim.py"], persistent=True, **options)


def starts():
    return len(Path("starts").read_text())


def test_the_program_starts_once_for_each_worker_and_leaves_when_its_input_ends():
    result = nextrep.select(program(), grid={"x": [0, 1]}, direction="min", workers=2, seed=1)
    assert result.best["x"] == 0
    assert starts() <= 2
    assert Path("farewell").exists()


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ("1 / 0", "(?s)exit status 1.*ZeroDivisionError"),
        ("print(12, end='', flush=True); os._exit(0)", "without an answer"),
        ("time.sleep(60)", "still running after 1 s"),
        ("os.write(1, b'1\\n2\\n')", "more than one line"),
        ("print('loading', flush=True); time.sleep(0.5)", "printed 'loading'"),
    ],
)
def test_a_program_that_goes_wrong_is_started_again_and_no_answer_goes_astray(action, cause):
    command = program(timeout=1)
    with pytest.raises(SimulatorError, match=cause):
        command(Design("a", {"x": 10, "do": action}), 1)
    assert command(Design("b", {"x": 20}), 1) == 21
    command.stop()
    assert starts() == 2


def test_a_placeholder_that_could_be_filled_only_once_is_refused():
    with pytest.raises(InvalidInputError, match="from its input"):
        Command(["cat", "{seed}"], persistent=True).check([Design("a")])
