"""`python -m benchmarks.tapes`, at a token size."""

import numpy as np
import pytest
from typer.testing import CliRunner

from benchmarks.tapes import app
from nextrep.bench.tapes import read_tape

ROWS = 8


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded") / "tapes"
    assert CliRunner().invoke(app, [str(folder), "--rows", str(ROWS)]).exit_code == 0
    return folder


def values(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]


@pytest.mark.parametrize(
    ("file", "design"), [("inventory.csv", "s600_S700"), ("newsvendor.csv", "q0.18")]
)
def test_the_bench_reads_a_recorded_tape_as_ten_designs(folder, file, design):
    problem, _ = read_tape(folder / file)

    assert len(problem.names) == 10
    assert design in problem.names
    assert problem.model.means == pytest.approx(values(folder / file).mean(axis=0))


def test_the_designs_of_a_row_meet_the_same_demand(folder):
    profits, ordered = values(folder / "newsvendor.csv"), np.arange(10, 30, 2) / 100
    # A paper costs 5, and brings 9 if it is sold and 1 if it is not.
    sold = (profits + 4 * ordered) / 8
    demand = sold[:, -1:]

    assert sold == pytest.approx(np.minimum(ordered, demand))
    assert len(np.unique(demand)) > 1


def test_the_streams_are_those_that_the_published_figures_were_measured_on(folder):
    costs = values(folder / "inventory.csv")

    assert costs[:2, 0] == pytest.approx([628.16822, 508.81125])


def test_a_folder_that_cannot_be_made_is_refused_by_name(tmp_path):
    (tmp_path / "file").touch()
    result = CliRunner().invoke(app, [str(tmp_path / "file" / "tapes")])

    assert result.exit_code == 2
    assert "cannot write" in result.output
