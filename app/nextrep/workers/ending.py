"""Ends programs whole, with every process that they started.

Run as a script, this file is the watchdog of `watchdog.py`. It therefore imports nothing of
nextrep's, and psutil only when there is something to end.
"""

import os
import shutil
import sys
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from typing import Any

# How long a program may take to tidy up, such as to return a licence, before it is killed.
GRACE_SECONDS = 2.0
# Every simulator inherits this variable, so it is found even after it has left its session.
OWNER_VARIABLE = "_NEXTREP_OWNER"


def end(leaders: Collection[int], grace: float, owner: str | None = None) -> None:
    """Ask the `leaders`, their sessions and their descendants to end, and kill them after `grace`.

    With `owner`, processes that have it in `OWNER_VARIABLE` are ended too.
    """
    if not leaders and owner is None:
        return
    import psutil

    found = _members(leaders, owner)
    try:
        for process in found:
            with suppress(psutil.Error):
                process.terminate()
        deadline = time.monotonic() + grace
        while time.monotonic() < deadline:
            # What a program starts in order to tidy up shares its grace.
            if not any(map(_lives, found)) and not (found := _members(leaders, owner)):
                return
            time.sleep(0.01)
    finally:
        # Also after a second Ctrl-C, which cuts the grace short.
        for process in found and found + _members(leaders, owner):
            with suppress(psutil.Error):
                process.kill()


def _members(leaders: Collection[int], owner: str | None) -> list[Any]:
    """The living processes, parents first: a shell must not go on when its child has ended."""
    import psutil

    members = []
    children: dict[int, list[Any]] = {}
    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            children.setdefault(process.ppid(), []).append(process)
            session = os.getsid(pid) if hasattr(os, "getsid") else pid
            if (
                pid in leaders
                or session in leaders
                or (owner is not None and process.environ().get(OWNER_VARIABLE) == owner)
            ):
                members.append(process)
    for process in members:
        members.extend(x for x in children.pop(process.pid, ()) if x not in members)
    members.sort(key=lambda process: process.pid not in leaders)
    return [process for process in members if process.pid != os.getpid() and _lives(process)]


def _lives(process: Any) -> bool:
    import psutil

    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def _watch(parent: int, owner: str) -> None:
    """Follow the parent's lines until it is gone, and then clear away what it left.

    `+ENTRY` and `-ENTRY` add and remove a process id or a folder. An empty line is a farewell.
    """
    entries: set[bytes] = set()

    def listen() -> None:
        for line in sys.stdin.buffer:
            if line == b"\n":
                os._exit(0)
            (entries.add if line.startswith(b"+") else entries.discard)(line[1:-1])

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    # A fork of the parent may hold the pipe open, and on Windows a launcher may stand between.
    while listener.is_alive() and (sys.platform == "win32" or os.getppid() == parent):
        listener.join(0.5)
    listener.join(0.5)
    end({int(entry) for entry in entries if entry.isdigit()}, GRACE_SECONDS, owner)
    for folder in [entry for entry in entries if not entry.isdigit()]:
        shutil.rmtree(os.fsdecode(folder), ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), sys.argv[2])
