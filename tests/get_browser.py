"""Finds a Chromium for the browser tests. Run as a script, it installs one if there is none.

The script always exits with 0, since the other tests can run without a browser.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

NO_BROWSER = (
    "NO BROWSER: the dashboard and the report were NOT tested in Chromium. "
    "Install Chromium or Chrome, or run `python tests/get_browser.py`."
)
_COMMANDS = ("chromium", "google-chrome", "google-chrome-stable", "chrome", "chromium-browser")
_SECONDS_TO_INSTALL = 600


def find_browser() -> str | None:
    """The path of a Chromium on PATH, or else of the one that Playwright has installed."""
    if found := next(filter(None, map(shutil.which, _COMMANDS)), None):
        return found
    with sync_playwright() as playwright:
        path = playwright.chromium.executable_path
    return path if Path(path).exists() else None


def _run(*command: str) -> None:
    print("+", *command, flush=True)
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    try:
        subprocess.run(command, env=environment, timeout=_SECONDS_TO_INSTALL, check=False)
    except subprocess.TimeoutExpired as error:
        print(error, file=sys.stderr)


@contextmanager
def _no_service_starts() -> Iterator[None]:
    """Debian asks this file before it starts a package's service. A machine's own one stands."""
    policy = Path("/usr/sbin/policy-rc.d")
    with ExitStack() as stack:
        if not os.path.lexists(policy):
            policy.write_text("#!/bin/sh\nexit 101\n")
            stack.callback(policy.unlink)
            policy.chmod(0o755)
        yield


def main() -> None:
    if not find_browser() and shutil.which("apt-get") and os.geteuid() == 0:
        _run("apt-get", "update", "-qq")
        with _no_service_starts():
            _run("apt-get", "install", "-qq", "-y", "--no-install-recommends", "chromium")
    if not find_browser():
        _run(sys.executable, "-m", "playwright", "install", "chromium")
    if browser := find_browser():
        print(f"Browser tests use {browser}")
    else:
        print("!" * 80, NO_BROWSER, "!" * 80, sep="\n", file=sys.stderr)


if __name__ == "__main__":
    main()
