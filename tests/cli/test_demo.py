import subprocess
import sys

import psutil

from tests.support.processes import has_ended, until
from tests.support.server import environment


def test_a_demo_that_is_killed_outright_leaves_no_process_and_no_folder(tmp_path):
    command = [sys.executable, "-m", "nextrep", "demo"]
    variables = environment(TMPDIR=str(tmp_path), NEXTREP_ADMIN_TOKEN="for-another-server")
    with subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL) as demo:
        children = psutil.Process(demo.pid).children
        until(lambda: demo.poll() is not None or len(children()) >= 4)
        started = children()
        demo.kill()
    assert len(started) == 4, "a watchdog, a server and two workers"
    assert all(has_ended(child.pid) for child in started)
    assert not list(tmp_path.iterdir())
