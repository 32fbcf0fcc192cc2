"""Where the other people's programs that the tests run are. `tests.get_programs` fetches them."""

import os
import shutil
import subprocess
from pathlib import Path

IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
# Root starts PostgreSQL as another user, who may be unable to enter root's home or the checkout.
FETCHED = (Path("/var/cache") if IS_ROOT else Path.home() / ".cache") / "nextrep-test-programs"


class MissingProgramError(Exception):
    """A test that raises it is skipped, with a warning at the end of the run."""

    def __init__(self, name: str) -> None:
        super().__init__(f"NO PROGRAM {name}: install it, or run `python -m tests.get_programs`")


def program(name: str) -> str:
    """The path of the machine's own copy, or else of the fetched one."""
    # Debian keeps servers off an ordinary user's PATH, and PostgreSQL off everyone's.
    newest_first = sorted(
        Path("/usr/lib/postgresql").glob("*/bin"), key=lambda found: -float(found.parent.name)
    )
    folders = [*newest_first, *os.get_exec_path(), "/usr/sbin", FETCHED / "bin"]
    if found := shutil.which(name, path=os.pathsep.join(map(str, folders))):
        return found
    raise MissingProgramError(name)


def compose() -> list[str]:
    """The command that stands for `docker compose`. Version 1 cannot read the project's file."""
    for command in (["docker", "compose"], ["docker-compose"], [f"{FETCHED}/bin/docker-compose"]):
        if shutil.which(command[0]):
            asked = subprocess.run([*command, "version", "--short"], capture_output=True, text=True)
            if asked.returncode == 0 and not asked.stdout.startswith("1."):
                return command
    raise MissingProgramError("docker-compose")
