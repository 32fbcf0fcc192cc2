"""Each model's reference answer: what a long equal run says, stored with its command."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.gallery.answers import right_answer
from benchmarks.gallery.tapes import Tape
from nextrep.simulators import NAMES

FOLDER = Path(__file__).parent / "references"
# The flow line needs no long run, since its throughput is known exactly.
MODELS = tuple(name for name in NAMES if not name.startswith("flow-line"))


def write(tape: Tape) -> Path:
    """Store the tape's answer and means, one design a line."""
    reps = tape.values.shape[1]
    names = [design.name for design in tape.spec.catalog]
    head = {
        "command": f"python -m benchmarks.gallery reference {tape.model} --reps {reps}",
        "reps": reps,
        "selection": [[names[i] for i in group] for group in right_answer(tape.spec, tape.means)],
        "outputs": [output.name for output in tape.spec.measures],
        "largest_standard_error": _rounded(tape.values.std(axis=1, ddof=1).max(axis=0) / reps**0.5),
    }
    means = dict(zip(names, map(_rounded, tape.means), strict=True))
    path = FOLDER / f"{tape.model}.json"
    text = f'{{\n{_lines(head, 2)},\n  "means": {{\n{_lines(means, 4)}\n  }}\n}}\n'
    path.write_text(text, encoding="utf-8")
    return path


def read(model: str) -> dict[str, Any]:
    """What `write` stored."""
    return json.loads((FOLDER / f"{model}.json").read_text(encoding="utf-8"))


def means(model: str) -> np.ndarray:
    """The stored means, by design and output."""
    return np.array(list(read(model)["means"].values()))


def _rounded(values: np.ndarray) -> list[float]:
    return values.round(5).tolist()


def _lines(fields: dict[str, Any], indent: int) -> str:
    return ",\n".join(f"{' ' * indent}{json.dumps(k)}: {json.dumps(v)}" for k, v in fields.items())
