"""A tape is a long equal run of a model: every design on the seeds 1, 2, 3 and so on."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nextrep import Design
from nextrep.simulators import load
from nextrep.specs import StudySpec, parse_spec
from nextrep.studies import MemoryArchive, Study


@dataclass(frozen=True)
class Tape:
    """`values` is by design, seed and output."""

    model: str
    spec: StudySpec
    values: np.ndarray

    @classmethod
    def record(cls, model: str, reps: int, folder: Path) -> "Tape":
        """The tape of `reps` replications a design, simulated unless `folder` has it already."""
        spec, simulate = parse_spec(load(model).study()), load(model).simulate
        designs = [Design(design.name, design.params) for design in spec.catalog]

        def run(seed: int) -> list[list[float]]:
            outputs = (simulate(design, seed) for design in designs)
            if spec.output_names is None:
                return [[output] for output in outputs]
            return [[output[name] for name in spec.output_names] for output in outputs]

        path = folder / f"{model}-{reps}.npy"
        if path.exists():
            values = np.load(path)
            # One seed is run again, to notice a tape made before the model or its study changed.
            if values[:, -1].tolist() == run(reps):
                return cls(model, spec, values)
        values = np.array([run(seed) for seed in range(1, reps + 1)], float).swapaxes(0, 1)
        folder.mkdir(parents=True, exist_ok=True)
        np.save(path, values)
        return cls(model, spec, values)

    @property
    def means(self) -> np.ndarray:
        """By design and output. They are the exact means of the replayed tape."""
        return self.values.mean(axis=1)

    def replay(self, **changes: Any) -> Study:
        """Run the model's study, with `changes`, on the tape. No time passes, so no deadline does.

        A replication's seed picks its row, so designs that share a seed share their luck.
        """
        spec = parse_spec(load(self.model).study() | changes)
        study = Study.start(spec, MemoryArchive(), now=0)
        while study.state == "running":
            for lease in study.ask(now=0):
                study.tell(lease.number, self._read(lease.design, study.seeds(lease)), now=0)
        return study

    def _read(self, design: int, seeds: list[int]) -> list[Any]:
        rows = self.values[design, np.array(seeds) % self.values.shape[1]]
        if self.spec.output_names is None:
            return rows[:, 0].tolist()
        return [dict(zip(self.spec.output_names, row, strict=True)) for row in rows.tolist()]
