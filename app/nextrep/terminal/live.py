"""Shows a study's progress while it runs."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.live import Live

from nextrep.errors import NextrepError
from nextrep.findings.figures import Status
from nextrep.findings.headlines import log_line
from nextrep.terminal.view import ROWS, render

REDRAW_SECONDS = 0.25
LOG_SECONDS = 5.0
# The lines of the view that are not designs.
FRAME_LINES = 14


@contextmanager
def live_view(fetch: Callable[[], Status]) -> Iterator[None]:
    """Show the status that `fetch` returns, on standard error, for as long as the block runs.

    A terminal gets a view that is redrawn in place and cleared at the end. A file, pipe or
    notebook gets a line every few seconds. `fetch` is called from another thread.
    """
    console = Console(stderr=True, force_jupyter=False)
    # A notebook's kernel asks for colour as a terminal would, but its cells cannot be redrawn.
    is_in_notebook = "ipykernel" in sys.modules and not sys.stderr.isatty()
    if console.is_terminal and not (console.is_dumb_terminal or is_in_notebook):
        # Prints that share the terminal are moved above the view; those bound elsewhere stay so.
        shared = sys.stdout.isatty()
        with Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=shared
        ) as live:

            def redraw() -> None:
                rows = max(3, min(ROWS, console.height - FRAME_LINES))
                live.update(render(fetch(), rows), refresh=True)

            with _repeating(redraw, REDRAW_SECONDS):
                yield
    else:
        with _repeating(lambda: console.out(log_line(fetch()), highlight=False), LOG_SECONDS):
            yield


@contextmanager
def _repeating(show: Callable[[], None], seconds: float) -> Iterator[None]:
    done = threading.Event()

    def repeat() -> None:
        wait = seconds
        while not done.wait(wait):
            started = time.monotonic()
            # Whatever is wrong with the study or its server, the block will meet it too.
            with suppress(NextrepError):
                show()
            # A huge study's status is slow to make: spend a tenth of the time on it at most.
            wait = max(seconds, min(10 * (time.monotonic() - started), 30))

    thread = threading.Thread(target=repeat, name="nextrep-view", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join(timeout=2)
