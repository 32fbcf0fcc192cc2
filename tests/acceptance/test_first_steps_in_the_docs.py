"""The examples that a new user starts from are run as they are printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def output_of(commands, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-ec", commands],
        cwd=folder,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_short_script_is_selected_over_with_one_file_and_one_command(tmp_path):
    (tmp_path / "shop.py").write_text(blocks("cli.md", "python")[0])
    (tmp_path / "shop.toml").write_text(blocks("cli.md", "toml")[0] + "seed = 1\n")
    # The newsvendor's optimum is the demand's quantile at 2/5: 100 − 0.25 × 20.
    assert "order=95 is the best design" in output_of(blocks("cli.md", "sh")[0], tmp_path)


def test_the_python_examples_run_in_order(server, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(blocks("python.md", "python"))
    exec(examples.replace("http://127.0.0.1:8000", server.url), {})
    assert capsys.readouterr().out.count("Confidence reached") == 2


def test_a_program_that_reads_and_writes_files_is_connected_with_no_script(tmp_path):
    (tmp_path / "stock.py").write_text(blocks("connecting.md", "python")[1])
    (tmp_path / "input.json").write_text(blocks("connecting.md", "json")[0])
    (tmp_path / "stock.toml").write_text("seed = 1\n" + blocks("connecting.md", "toml")[1])
    printed = output_of(blocks("connecting.md", "sh")[1], tmp_path)
    assert "a seed repeats its value" in printed
    assert "stock=95 is the best design" in printed


def test_a_persistent_program_is_connected_as_printed(tmp_path):
    (tmp_path / "serve.py").write_text(blocks("connecting.md", "python")[2])
    (tmp_path / "desk.toml").write_text("seed = 1\n" + blocks("connecting.md", "toml")[0])
    # The mean is clerks + 30 / clerks², which is least at 4.
    assert "clerks=4 is the best design" in output_of(blocks("connecting.md", "sh")[2], tmp_path)
