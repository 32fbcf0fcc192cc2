"""Waiting on other processes."""

import time

import psutil


def until(condition, seconds=60):
    """Whether the condition comes true within the time."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def has_ended(pid):
    """Whether the process is gone, or goes within ten seconds."""

    def is_gone():
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return until(is_gone, seconds=10)
