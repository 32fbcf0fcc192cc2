"""Each example runs as its instructions say, and finds its model's best design.

tests/manual runs those that the manual shows.
"""

import json
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def answer(status):
    return status["selection"], status["stop_reason"]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_simulator_in_c_compiles_with_no_warning():
    output_of("cc", "-Wall", "-Werror", "-fsyntax-only", EXAMPLES / "c" / "machine.c")


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_a_shell_script_runs_a_study_with_curl_alone(server):
    status = json.loads(output_of("sh", EXAMPLES / "curl_worker.sh", server.url))
    assert answer(status) == ([["river"]], "confidence")


@pytest.mark.parametrize(
    ("script", "best"),
    [("simpy_clinic.py", {"triage_rooms": 2}), ("simopt_inventory.py", {"s": 600, "S": 700})],
)
def test_a_python_model_runs_through_select(script, best):
    result = runpy.run_path(str(EXAMPLES / script), run_name="__main__")["result"]
    assert (dict(result.best), result.stop_reason) == (best, "confidence")
