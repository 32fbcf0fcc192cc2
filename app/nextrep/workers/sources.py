"""Digests of files, and the files of the user's own that a Python file imports."""

import ast
import hashlib
import os
import warnings
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from nextrep.workers.folders import KEPT_IN

_NOT_INPUTS = {"__pycache__", ".git", KEPT_IN}
_LARGE_BYTES = 8 << 20
_STANDARD_LIBRARY = Path(os.__file__).parent
_NEXTREP = Path(__file__).parents[1]


def digest_of(content: str | bytes) -> str:
    """A short fingerprint."""
    content = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(content).hexdigest()[:16]


def digest_of_path(path: Path) -> str:
    """Of a file's bytes, or of the names and bytes of all the files in a folder."""
    try:
        if path.is_dir():
            entries = sorted(x for x in path.iterdir() if x.name not in _NOT_INPUTS)
            return digest_of(repr([(entry.name, digest_of_path(entry)) for entry in entries]))
        stat = path.stat()
        if stat.st_size > _LARGE_BYTES:
            return _digest_of_large(path, stat.st_size, stat.st_mtime_ns)
        return digest_of(path.read_bytes() if path.is_file() else b"")
    except OSError:
        return "unreadable"


@lru_cache(maxsize=256)
def _digest_of_large(path: Path, size: int, modified: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def is_library(path: Path) -> bool:
    """Whether a Python file was installed, and is not the user's own."""
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_installed or path.is_relative_to(_STANDARD_LIBRARY) or path.is_relative_to(_NEXTREP)


def with_imports(file: Path) -> dict[str, Path]:
    """A Python file and all that it imports from its own folder or package, by relative name."""
    root = file.parent
    while (root / "__init__.py").is_file() and root != root.parent:
        root = root.parent
    found = [file]
    for path in () if is_library(file) else found:
        for level, module in _imports(path):
            starts = path.parents[level - 1 : level] if level else {root, file.parent}
            for start in starts:
                found.extend(x for x in module_files(start, module) if x not in found)
    return {Path(os.path.relpath(path, root)).as_posix(): path for path in found}


def module_files(folder: Path, module: str) -> Iterator[Path]:
    """The files within `folder` that importing the dotted name `module` would run."""
    for part in filter(None, module.split(".")):
        candidates = (folder / part / "__init__.py", folder / f"{part}.py")
        yield from (x for x in candidates if x.is_file() and not is_library(x))
        folder /= part


def _imports(path: Path) -> list[tuple[int, str]]:
    try:
        return _imports_in(path.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return []


@lru_cache(maxsize=256)
def _imports_in(source: bytes) -> list[tuple[int, str]]:
    """The number of leading dots, and the dotted name, of each import."""
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(source)
    imports = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            imports += [(node.level, f"{node.module or ''}.{alias.name}") for alias in node.names]
    return imports
