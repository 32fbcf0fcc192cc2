"""The first home of `nextrep.running.analysis`, kept for programs that import from it."""

from nextrep.running.analysis import Analysis, analyze

__all__ = ["Analysis", "analyze"]
