"""Fetches the programs that the tests run and the machine lacks, from Debian or conda-forge.

Packages are unpacked into a cache folder and never installed, so no root is needed and no service
starts. The script always exits with 0, since the other tests can run without these programs.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tests.support.programs import FETCHED, MissingProgramError, compose, program

_SECONDS_TO_FETCH = 600


@dataclass(frozen=True)
class Package:
    programs: tuple[str, ...]
    debian: str | None
    conda: str | None
    # A program that is linked statically needs none of the packages that its own depends on.
    static: bool = False

    def is_missing(self) -> bool:
        try:
            for name in self.programs:
                compose() if name == "docker-compose" else program(name)
        except MissingProgramError:
            return True
        return False


PACKAGES = (
    Package(("initdb", "postgres"), debian="postgresql", conda="postgresql"),
    Package(("pgbouncer",), debian="pgbouncer", conda=None),
    Package(("nginx",), debian="nginx", conda="nginx"),
    Package(("openssl",), debian="openssl", conda="openssl"),
    Package(("curl",), debian="curl", conda="curl"),
    Package(("jq",), debian="jq", conda="jq"),
    Package(("promtool",), debian="prometheus", conda="prometheus", static=True),
    Package(("docker-compose",), debian=None, conda="docker-compose"),
)


def _run(*command: str | Path, cwd: Path | None = None) -> str:
    return subprocess.run(
        command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True, timeout=_SECONDS_TO_FETCH
    ).stdout


def from_debian(package: Package) -> None:
    if not (package.debian and shutil.which("apt-get")):
        return
    # The lists of packages are kept apart from the machine's, which only root may update.
    lists, root = FETCHED / "lists", FETCHED / "debian"
    (lists / "partial").mkdir(parents=True, exist_ok=True)
    apt = ["apt-get", "-o", f"Dir::State::lists={lists}", "-o", "Dir::Cache::pkgcache="]
    _run(*apt, "update", "-qq", "-o", "APT::Update::Post-Invoke=")
    names = {package.debian}
    if not package.static:
        plan = _run(*apt, "install", "--simulate", "--no-install-recommends", package.debian)
        names |= set(re.findall(r"^Inst (\S+)", plan, re.MULTILINE))
    with tempfile.TemporaryDirectory() as downloads:
        Path(downloads).chmod(0o777)  # Root's apt downloads as a user of its own.
        _run(*apt, "download", "-qq", *names, cwd=Path(downloads))
        for archive in Path(downloads).glob("*.deb"):
            _run("dpkg-deb", "--extract", archive, root)
    _offer(package, root, libraries=list(root.glob("**/lib/*-linux-gnu*")))


def from_conda(package: Package) -> None:
    installer = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
    if not (package.conda and installer):
        return
    root = FETCHED / "conda" / package.conda
    options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
    _run(installer, "create", *options, "--prefix", root, package.conda)
    _offer(package, root, libraries=[])


def _offer(package: Package, root: Path, libraries: list[Path]) -> None:
    """Write for each program a script in bin/ that runs it with the libraries fetched for it."""
    (FETCHED / "bin").mkdir(exist_ok=True)
    for name in package.programs:
        found = next(root.glob(f"**/*bin/{name}"), None)
        if found is None:
            raise MissingProgramError(name)
        script, search_path = FETCHED / "bin" / name, shlex.quote(":".join(map(str, libraries)))
        script.write_text(
            f'#!/bin/sh\nLD_LIBRARY_PATH={search_path} exec {shlex.quote(str(found))} "$@"\n'
        )
        script.chmod(0o755)


def main() -> None:
    for package in PACKAGES:
        for fetch in (from_debian, from_conda):
            if package.is_missing():
                try:
                    fetch(package)
                except (OSError, subprocess.SubprocessError, MissingProgramError) as error:
                    print(error, file=sys.stderr)
        if package.is_missing():
            problem = MissingProgramError(package.programs[0])
            print("!" * 80, problem, "!" * 80, sep="\n", file=sys.stderr)


if __name__ == "__main__":
    main()
