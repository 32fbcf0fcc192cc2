"""A run's own folder: made from templates and inputs, and afterwards removed or kept."""

import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath

from nextrep.errors import invalid
from nextrep.workers.design import Design
from nextrep.workers.reading import stays_inside
from nextrep.workers.template import Template
from nextrep.workers.watchdog import WATCHDOG

KEPT_IN = "nextrep-runs"
MOST_KEPT_BYTES = 500 << 20
# Only a folder that holds this file is ever removed to make room.
COMMAND_FILE = "nextrep-command.txt"
_BLOCK_BYTES = 4096

StrPath = str | os.PathLike[str]
#: Paths; or, by the name that each is to have in a run's folder, their sources.
Files = Sequence[StrPath] | Mapping[str, StrPath]


def by_name(files: Files, base: Path, field: str) -> dict[str, Path]:
    """Each file's name in a run's folder: its path from `base`, or else its last part."""
    if isinstance(files, Mapping):
        return {name: base / source for name, source in files.items()}
    if not isinstance(files, list | tuple) or not all(
        isinstance(file, str | os.PathLike) for file in files
    ):
        raise invalid(field, "must be a list of paths")
    sources: dict[str, Path] = {}
    for file in files:
        source = Path(os.path.normpath(base / Path(file).expanduser()))
        is_inside = source.is_relative_to(base)
        name = source.relative_to(base).as_posix() if is_inside else source.name
        if sources.setdefault(name, source) != source:
            raise invalid(field, f"{sources[name]} and {source} would both be called {name}")
    return sources


class Contents:
    """What each run's folder holds at its start."""

    def __init__(self, templates: Mapping[str, Path], inputs: Mapping[str, Path]) -> None:
        for name in [*templates, *inputs]:
            if not stays_inside(name):
                raise invalid("inputs", f"{name} does not lie within the run's own folder")
        for source in inputs.values():
            if not source.exists():
                raise invalid("inputs", f"there is no file or folder {source}")
        self.templates = {name: Template(source) for name, source in templates.items()}
        self.inputs = dict(inputs)
        self._names = {source.resolve(): name for name, source in {**inputs, **templates}.items()}

    def holds(self, name: str) -> bool:
        """Whether a relative path is a template or an input, or lies within an input."""
        path = PurePath(name)
        return stays_inside(name) and any(map(path.is_relative_to, [*self.templates, *self.inputs]))

    def name_of(self, source: Path) -> str | None:
        """The name in a run's folder of the template or input that is made from `source`."""
        return self._names.get(source.resolve())

    def hint_at_template(self, param: str) -> str:
        """A sentence on an input that has a placeholder for `param`, if there is one."""
        for name, source in self.inputs.items():
            with suppress(OSError), source.open("rb") as file:
                if re.search(rb"\{%b[}:.]" % re.escape(param.encode()), file.read(1 << 20)):
                    return f" The input {name} has it: is that a template?"
        return ""

    def write(
        self, folder: Path, design: Design, seeds: Sequence[int], more: Mapping[str, Path]
    ) -> None:
        """Fill `folder`, with `more` inputs. All are copies, so a run cannot spoil the next."""
        for name, source in {**more, **self.inputs}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if source.is_dir():
                ignore = shutil.ignore_patterns(KEPT_IN)
                shutil.copytree(source, folder / name, ignore=ignore, dirs_exist_ok=True)
            else:
                shutil.copy2(source, folder / name)
        for name, template in self.templates.items():
            (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
            path.unlink(missing_ok=True)
            path.write_bytes(template.fill(design, seeds))
            path.chmod(template.mode | 0o200)


@contextmanager
def fresh_folder() -> Iterator[Path]:
    """An empty folder that is removed after the block, even if this process is killed."""
    with tempfile.TemporaryDirectory(prefix="nextrep-run-", ignore_cleanup_errors=True) as name:
        WATCHDOG.add(folder := Path(name))
        try:
            yield folder
        finally:
            WATCHDOG.discard(folder)


class KeptRuns:
    """The folders and logs of past runs. The oldest go when all pass `MOST_KEPT_BYTES`."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._sizes: dict[Path, int] | None = None
        self._lock = threading.Lock()

    def keep(self, label: str, folder: Path | None, logs: Mapping[str, str]) -> Path:
        """Move a run's `folder` here, add its `logs` by file name, and return the new place."""
        self._root.mkdir(exist_ok=True)
        (self._root / ".gitignore").write_text("*\n")
        prefix = re.sub(r"[^\w=,.-]+", "_", label, flags=re.ASCII)[-100:].lstrip(".-")
        place = Path(tempfile.mkdtemp(prefix=f"{prefix}-", dir=self._root))
        logs = dict(logs)
        if folder is not None:
            if left_out := _shrink(folder, MOST_KEPT_BYTES // 2):
                logs["nextrep-left-out.txt"] = "".join(f"{name}\n" for name in left_out)
            for entry in folder.iterdir():
                shutil.move(entry, place)
        for name, text in logs.items():
            (place / name).unlink(missing_ok=True)
            (place / name).write_text(text, encoding="utf-8", errors="replace")
        self._make_room(place)
        return place

    def _make_room(self, newest: Path) -> None:
        with self._lock:
            if self._sizes is None:
                earlier = [file.parent for file in self._root.glob(f"*/{COMMAND_FILE}")]
                earlier.sort(key=_modified)
                self._sizes = {x: sum(_sizes(x).values()) for x in earlier if x != newest}
            self._sizes[newest] = sum(_sizes(newest).values())
            excess = sum(self._sizes.values()) - MOST_KEPT_BYTES
            while excess > 0 and (oldest := next(iter(self._sizes))) != newest:
                excess -= self._sizes.pop(oldest)
                shutil.rmtree(oldest, ignore_errors=True)


def _shrink(folder: Path, most: int) -> Iterable[Path]:
    """Remove a folder's largest files until it fits in `most` bytes, and return their names."""
    sizes, removed = _sizes(folder), []
    excess = sum(sizes.values()) - most
    for file in sorted(sizes, key=sizes.__getitem__, reverse=True):
        if excess > 0:
            file.unlink()
            excess -= sizes[file]
            removed.append(file.relative_to(folder))
    return removed


def _sizes(folder: Path) -> dict[Path, int]:
    sizes = {}
    for parent, _, names in os.walk(folder):
        for file in (Path(parent, name) for name in names):
            # Another worker may be removing it.
            with suppress(OSError):
                sizes[file] = max(file.lstat().st_size, _BLOCK_BYTES)
    return sizes


def _modified(folder: Path) -> float:
    try:
        return folder.stat().st_mtime
    except OSError:
        return 0.0
