"""Programs that start once, and answer each line of JSON with one line."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from io import BufferedReader
from pathlib import Path
from typing import IO, cast

from nextrep.errors import SimulatorError
from nextrep.workers.design import Design
from nextrep.workers.outputs import Value
from nextrep.workers.processes import Capture, Ended, Processes, time_limit
from nextrep.workers.reading import Reader

# How long a program may take to leave by itself once its input has ended.
FAREWELL_SECONDS = 1.0
LONGEST_LINE = 1 << 20
_ADVICE = "A persistent program prints its logs to standard error"


class NoAnswerError(Exception):
    """A persistent program gave no result, and has been ended."""

    def __init__(self, cause: str, ended: Ended) -> None:
        super().__init__(cause)
        self.ended = ended


class PersistentProgram:
    """One running program. It serves one thread at a time, and none after a failure."""

    def __init__(self, processes: Processes, arguments: Sequence[str], folder: Path | None) -> None:
        self._processes, self._stderr = processes, Capture()
        try:
            streams = subprocess.PIPE, subprocess.PIPE, self._stderr.writer
            self._process = processes.start(arguments, folder, *streams)
        except BaseException:
            self._stderr.close()
            raise
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(BufferedReader, self._process.stdout)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def answer(self, design: Design, seed: int, reader: Reader, timeout: float | None) -> Value:
        """Ask for one replication. Raises `NoAnswerError` unless a result comes in time."""
        request = json.dumps({"design": design.name, "params": dict(design), "seed": seed})
        line, cause = "", "it ended without an answer"
        try:
            with time_limit(self._process.pid, timeout) as timed_out, suppress(OSError):
                self._input.write(f"{request}\n".encode())
                self._input.flush()
                line = self._read_line()
        except BaseException:
            self.close(patience=0)
            raise
        if line and self._has_said_more():
            cause = f"it printed more than one line for a replication. {_ADVICE}"
        elif line and not timed_out.is_set() and not self._processes.stopped:
            try:
                return reader.read(line, {}, 1)[0]
            except SimulatorError as error:
                # Its next line might answer this request, and be taken for the next one's result.
                cause = f"{error}. {_ADVICE}"
        status = self.close()
        ended = Ended(status, timed_out.is_set(), line, self._stderr.text)
        if ended.timed_out:
            cause = f"{ended.fault(timeout)}. Does it flush its output after each line?"
        elif not line:
            cause = ended.fault(timeout) or cause
        raise NoAnswerError(f"{cause}\n  input: {request[:500]}", ended)

    def close(self, patience: float = FAREWELL_SECONDS) -> int:
        """End its input, and then the program if it has not left. Returns its exit status."""
        with suppress(OSError):
            self._input.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._processes.forget(self._process.pid, end_it=True)
        self._output.close()
        self._stderr.close()
        return self._process.wait()

    def _has_said_more(self) -> bool:
        """Whether more output is waiting, which would be taken for the next answer."""
        if sys.platform == "win32":
            return False
        os.set_blocking(self._output.fileno(), False)
        try:
            return bool(self._output.peek().strip())
        finally:
            os.set_blocking(self._output.fileno(), True)

    def _read_line(self) -> str:
        while line := self._output.readline(LONGEST_LINE):
            # A line that its program did not live to finish may hold half a number.
            if line.strip():
                return line.decode("utf-8-sig", "replace") if line.endswith(b"\n") else ""
        return ""
