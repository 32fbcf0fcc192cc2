"""`python -m benchmarks.gallery`, at a token size."""

from typer.testing import CliRunner

from benchmarks.gallery.__main__ import app


def savings(folder, reps):
    """The cells of the row of inventory-top3, over two studies."""
    options = ["--studies", "2", "--reps", str(reps), "--tapes", str(folder)]
    result = CliRunner().invoke(app, ["savings", "inventory-top3", *options])
    return [cell.strip() for cell in result.output.splitlines()[-1].strip("|").split("|")]


def test_savings_counts_the_studies_that_agree_and_keeps_each_length_of_run(tmp_path):
    name, *_, agree, agree_with_equal = savings(tmp_path, reps=10)
    savings(tmp_path, reps=12)

    assert (name, agree, agree_with_equal) == ("`inventory-top3`", "2", "2")
    assert len(list(tmp_path.iterdir())) == 2
