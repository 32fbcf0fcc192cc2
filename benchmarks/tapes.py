"""Record the tapes of two models of the SimOpt testbed (Eckman, Henderson and Shashaani 2023).

    python -m benchmarks.tapes FOLDER [--rows 2000]

It writes inventory.csv, the cost per period of ten (s, S) policies, and newsvendor.csv, the profit
of ten order quantities. A column is a design. A row is one stream of random numbers, which all ten
designs meet. `nextrep bench` replays a tape, given `--direction min` for the first and `max` for
the second. Every factor that a design does not set keeps simoptlib's default.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer
from mrg32k3a.mrg32k3a import MRG32k3a
from simopt.base import Model
from simopt.models.cntnv import CntNV
from simopt.models.sscont import SSCont


@dataclass(frozen=True)
class Recording:
    """A model, its designs' factors by name, and the responses whose sum is its output."""

    model: type[Model]
    designs: Mapping[str, Mapping[str, float]]
    responses: tuple[str, ...]

    def write(self, path: Path, rows: int) -> None:
        """Write the tape once it is whole, so that a stopped command leaves no short one."""
        models = [self.model(dict(factors)) for factors in self.designs.values()]
        table = [[row, *(f"{self._run(m, row):.8g}" for m in models)] for row in range(rows)]
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([["stream", *self.designs], *table])

    def _run(self, model: Model, row: int) -> float:
        # As in SimOpt's own experiments, each source of randomness has a substream, and each
        # replication a subsubstream of that.
        sources = [MRG32k3a(s_ss_sss_index=[0, source, row]) for source in range(model.n_rngs)]
        model.before_replicate(sources)
        responses, _gradients = model.replicate()
        return float(sum(responses[name] for name in self.responses))


RECORDINGS = {
    "inventory.csv": Recording(
        SSCont,
        {
            f"s{s}_S{s + gap}": {"s": s, "S": s + gap}
            for s in (300, 400, 500, 600, 700)
            for gap in (100, 300)
        },
        ("avg_backorder_costs", "avg_order_costs", "avg_holding_costs"),
    ),
    "newsvendor.csv": Recording(
        CntNV,
        {f"q{percent / 100}": {"order_quantity": percent / 100} for percent in range(10, 30, 2)},
        ("profit",),
    ),
}

app = typer.Typer(add_completion=False)


@app.command(help=__doc__)
def record(
    folder: Annotated[Path, typer.Argument(file_okay=False, help="Made if it does not exist.")],
    rows: Annotated[int, typer.Option(min=2, help="Replications of each design.")] = 2000,
) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, recording in RECORDINGS.items():
            recording.write(folder / name, rows)
            print(folder / name)
    except OSError as error:
        raise typer.BadParameter(f"cannot write {error.filename}: {error.strerror}") from None


if __name__ == "__main__":
    app()
