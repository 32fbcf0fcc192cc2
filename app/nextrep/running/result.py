"""What `select` returns."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from nextrep.client.protocols import Document
from nextrep.errors import NextrepError
from nextrep.workers import Design

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """A finished or interrupted study. Print it for a summary; a notebook shows it as a table.

    Attributes:
        status: the whole status document, as `GET /v1/studies/{id}` gives it.
        history: the confidence at each test of the stop, thinned to 500 points.
    """

    def __init__(
        self, status: Document, history: list[Document], read: Callable[[], list[Document]]
    ) -> None:
        self.status = status
        self.history = history
        self._read = read

    @property
    def selection(self) -> list[list[str]] | None:
        """Groups of names, best group first; None if the study ended before its first test."""
        selection: list[list[str]] | None = self.status["selection"]
        return selection

    @property
    def best(self) -> Design:
        """The selected design, where the first group of the selection holds exactly one."""
        first = (self.selection or [[]])[0]
        if len(first) != 1:
            raise NextrepError(f"there is no one best design; the selection is {self.selection}")
        found = next(design for design in self.status["designs"] if design["name"] == first[0])
        return Design(found["name"], found["params"])

    @property
    def stop_reason(self) -> str:
        """Why the study ended, or `interrupted`. Only `confidence` means that it is sure."""
        return str(self.status["stop_reason"] or "interrupted")

    @property
    def total_reps(self) -> int:
        """The replications that were counted."""
        return int(self.status["total_reps"])

    @property
    def apcs(self) -> float | None:
        """The approximate probability that the selection is correct, at the last test."""
        apcs: float | None = self.status["apcs"]
        return apcs

    @property
    def guaranteed_confidence(self) -> float | None:
        """The confidence that the stop `guaranteed` has shown; None under the other stops."""
        confidence: float | None = self.status["guaranteed_confidence"]
        return confidence

    @property
    def within(self) -> float | None:
        """At the study's confidence, `best` is at most this much worse than the true best."""
        within: float | None = self.status.get("within")
        return within

    @property
    def shortlist(self) -> list[str] | None:
        """The designs that may yet be the best, or whose place is still open; best first."""
        shortlist: list[str] | None = self.status.get("shortlist")
        return shortlist

    @property
    def warnings(self) -> list[str]:
        """What looked wrong along the way, such as a simulator that ignores its seed."""
        return list(self.status["warnings"])

    def results(self) -> list[Document]:
        """Every replication: `{design, rep, seed, value, seconds, worker, counted}`.

        A stored study's are read from its database or server at each call.
        """
        return self._read()

    def results_frame(self) -> "pd.DataFrame":
        """A row for each replication. Needs the `pandas` extra."""
        from nextrep.files import results_frame

        return results_frame(self.results())

    def summary_frame(self) -> "pd.DataFrame":
        """A row for each design. Needs the `pandas` extra."""
        from nextrep.files import summary_frame

        return summary_frame(self.status)

    def plot(self) -> Any:
        """A Plotly figure of the standings, where the replications went, and the confidence."""
        from nextrep.report import figure

        return figure(self.status, self.history)

    def report(self) -> str:
        """The report to hand over, as one HTML page that needs nothing else."""
        from nextrep.report import report_html

        rows = self.results()
        return report_html(
            self.status, self.history, lambda name: (row for row in rows if row["design"] == name)
        )

    def __str__(self) -> str:
        from nextrep.terminal.view import as_text

        return as_text(self.status)

    def __repr__(self) -> str:
        return f"<Result: {self.status['summary']}>"

    def _repr_html_(self) -> str:
        from nextrep.report import summary_html

        return summary_html(self.status)
