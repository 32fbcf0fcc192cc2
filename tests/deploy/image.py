"""The Dockerfile and the compose file, read and carried out without a container engine."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import uv

from tests.support.programs import compose
from tests.support.server import environment

ROOT = Path(__file__).parents[2]


def instructions() -> Iterator[tuple[str, str]]:
    """The Dockerfile's, each as its keyword and the rest."""
    for line in (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines():
        if line and not line.startswith("#"):
            keyword, rest = line.split(maxsplit=1)
            yield keyword, rest


def services(env_file: Mapping[str, str], **shell: str) -> dict[str, dict]:
    """What `docker compose config` makes of the file. Raises `ValueError` if it refuses."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(ROOT / "docker-compose.yml", folder)
        Path(folder, ".env").write_text("".join(f"{k}={v}\n" for k, v in env_file.items()))
        done = subprocess.run(
            [*compose(), "--profile", "demo", "config", "--format", "json"],
            cwd=folder,
            env={"PATH": os.environ["PATH"], "HOME": str(Path.home()), **shell},
            capture_output=True,
            text=True,
        )
    if done.returncode or done.stderr:
        raise ValueError(done.stderr)
    return json.loads(done.stdout)["services"]


class Image:
    """Built in a folder. The base image is an empty virtual environment whose `pip` is uv's.

    Attributes:
        command, health_check: The Dockerfile's.
    """

    def __init__(self, folder: Path) -> None:
        self._root = self._directory = folder
        python = folder / "python"
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", python], check=True)
        pip = python / "bin" / "pip"
        pip.write_text(f'#!/bin/sh\nexec {shlex.quote(uv.find_uv_bin())} pip "$@"\n')
        pip.chmod(0o755)
        self._variables = environment(
            PATH=f"{pip.parent}{os.pathsep}{os.defpath}",
            VIRTUAL_ENV=str(python),
            PYTHONPATH="",
            PYTHONDONTWRITEBYTECODE="",
        )
        for keyword, rest in instructions():
            self._carry_out(keyword, rest)

    def _carry_out(self, keyword: str, rest: str) -> None:
        match keyword:
            case "ENV":
                self._variables |= dict(pair.split("=", 1) for pair in shlex.split(rest))
            case "WORKDIR":
                self._directory = self._root / rest.removeprefix("/")
                self._directory.mkdir(parents=True, exist_ok=True)
            case "COPY":
                *sources, target = rest.split()
                for source in sources:
                    self._copy(source, self._directory / target)
            case "RUN":
                self.run(["sh", "-c", rest]).check_returncode()
            case "CMD":
                self.command = json.loads(rest)
            case "HEALTHCHECK":
                self.health_check = json.loads(rest.partition(" CMD ")[2])
            case _:
                assert keyword in ("FROM", "USER", "EXPOSE"), f"cannot carry out {keyword}"

    def _copy(self, source: str, target: Path) -> None:
        assert f"!{source}" in (ROOT / ".dockerignore").read_text().splitlines()
        if (ROOT / source).is_dir():
            shutil.copytree(ROOT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / source, target)

    def start(self, command: list[str], **variables: str) -> subprocess.Popen:
        return subprocess.Popen(command, cwd=self._directory, env=self._variables | variables)

    def run(self, command: list[str], **variables: str) -> subprocess.CompletedProcess:
        return subprocess.run(command, cwd=self._directory, env=self._variables | variables)
