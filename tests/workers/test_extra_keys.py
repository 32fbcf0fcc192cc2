"""A result may hold anything under a key that the study does not name."""

import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from nextrep import SimulatorError, select, work
from nextrep.service import Service
from nextrep.workers import Command

STUDY = {
    "grid": {"x": [0, 9]},
    "outputs": [{"name": "cost", "direction": "min"}],
    "initial_reps": 2,
    "max_reps": 4,
}
EXTRAS = {"note": "hi", "gap": np.nan, "none": None, "list": [1, 2, 3], "array": np.ones((7, 2))}
LINE = '{"cost": 3.5, "note": "hi", "gap": NaN, "none": null, "list": [1, 2]}'
ANSWERING = f"import sys\nfor _ in sys.stdin: print({LINE!r}, flush=True)"


@pytest.fixture
def service(tmp_path):
    with closing(Service.open(tmp_path / "nextrep.db")) as service:
        yield service


@pytest.mark.parametrize(
    ("simulate", "vectorized"),
    [
        (lambda design, seed: {"cost": 3.5, **EXTRAS}, False),
        (lambda design, seeds: {"cost": np.full(len(seeds), 3.5), **EXTRAS}, True),
        (Command(["echo", LINE]), False),
        (Command([sys.executable, "-c", ANSWERING], persistent=True), False),
    ],
)
def test_the_studys_own_output_is_recorded_whatever_comes_with_it(service, simulate, vectorized):
    study = service.create_study(STUDY)["id"]
    assert work(simulate, study, service, vectorized=vectorized) == 4
    assert [row["value"] for row in service.results(study)["items"]] == [{"cost": 3.5}] * 4
    assert not Path("nextrep-runs").exists()


def test_a_function_whose_own_output_is_no_number_is_told_which_and_where(service):
    study = service.create_study(STUDY)["id"]
    with pytest.raises(SimulatorError, match=r"design 'x=0', seed \d+: the output 'cost'.*'nan'"):
        work(lambda design, seed: {"cost": np.nan, "steps": 3}, study, service)


@pytest.mark.parametrize("way", ["work", "select"])
def test_a_command_whose_own_output_is_no_number_has_its_run_kept(service, way):
    command = Command(["echo", '{"cost": NaN, "steps": 3}'])
    run = {
        "work": lambda: work(command, service.create_study(STUDY)["id"], service),
        "select": lambda: select(command, **STUDY),
    }[way]
    with pytest.raises(SimulatorError, match=r"(?s)seed \d+: the output 'cost' is 'nan'.*kept in"):
        run()
    assert "NaN" in next(Path("nextrep-runs").glob("*/nextrep-stdout.log")).read_text()
