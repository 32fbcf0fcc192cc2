"""What must work after a plain `pip install`, with no extra and no other program.

`make test-lowest` runs this file in such an environment. The main suite leaves it out.
"""

import os
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import nextrep
from nextrep.cli import COMMANDS
from tests.support.command_line import call

ROOT, INSTALLED = Path(__file__).parents[2], Path(nextrep.__file__).parent
# These are imported only when their extra is in use, or by Alembic.
NOT_IMPORTED = ("nextrep.__main__", "nextrep.storage.postgresql", "nextrep.storage.migrations")
RAISING = """
import nextrep
try:
    nextrep.select(lambda design, seed: 1 / 0, designs=["a", "b"], direction="min", workers=2)
except nextrep.SimulatorError as error:
    print(error)
"""


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder) for path in found if not path.name.startswith(".")}


def test_the_installed_package_holds_every_file_of_the_source():
    assert INSTALLED.is_relative_to(sys.prefix)
    assert files_in(ROOT / "app" / "nextrep") <= files_in(INSTALLED)
    assert files_in(ROOT / "alembic") == files_in(INSTALLED / "storage" / "migrations")


def test_the_demo_serves_and_finishes_a_study():
    output = subprocess.check_output(["nextrep", "demo"], text=True)
    assert "s40_S70 is the best design" in output


def test_every_module_and_public_name_can_be_imported():
    for module in pkgutil.walk_packages([str(INSTALLED)], "nextrep."):
        if not module.name.startswith(NOT_IMPORTED):
            import_module(module.name)
    assert all(getattr(nextrep, name) for name in nextrep.__all__)


@pytest.mark.parametrize("words", [[], *([name] for name in COMMANDS)], ids=" ".join)
def test_every_command_has_its_help(capsys, words):
    outcome = call(capsys, *words, "--help")
    assert (outcome.status, "Usage" in outcome.out) == (0, True)


def test_a_program_whose_function_raises_in_other_processes_exits():
    assert os.get_exec_path() == [str(Path(sys.executable).parent)]
    output = subprocess.check_output([sys.executable, "-c", RAISING], text=True, timeout=120)
    assert "ZeroDivisionError" in output
