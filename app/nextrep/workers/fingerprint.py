"""Tells one Python simulator from another, by its code and by the values that are bound to it.

A function in a module is known by that module's file and the files that it imports. One in a script
or a notebook is known by its own code and what that refers to, so that editing the call of `select`
beside it changes nothing. Whatever the code itself changes, such as a counter, is left out.
"""

import dis
import inspect
import reprlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from enum import Enum
from functools import lru_cache, partial
from itertools import islice
from numbers import Number
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from nextrep.workers.command import Command
from nextrep.workers.sources import digest_of, is_library, with_imports

_PLAIN = (Number, str, bytes, range, Enum, PurePath, type(None))
_CHANGING_METHODS = {
    *("add", "append", "appendleft", "clear", "discard", "extend", "insert", "pop", "popleft"),
    *("remove", "setdefault", "update"),
}
_MOST_VALUES, _MOST_DEPTH = 100_000, 30


def name_of(function: object) -> str:
    """What people would call it: `module.function`, with a partial's plain arguments."""
    if isinstance(function, partial):
        shown = [name_of(function.func), *map(_shown, function.args)]
        shown += [f"{key}={_shown(value)}" for key, value in function.keywords.items()]
        return f"partial({', '.join(shown)})"
    named: Any = function if hasattr(function, "__qualname__") else type(function)
    return f"{getattr(named, '__module__', '')}.{named.__qualname__}".removeprefix("__main__.")


def fingerprint(function: object) -> tuple[str, dict[str, Path]]:
    """The digest of a callable's code and bound values, and its source files by name."""
    # The first walk finds what is changed anywhere, which the second then leaves out everywhere.
    first = _Walk(function, set())
    first.text(function)
    second = _Walk(function, first.changing)
    return digest_of(second.text(function)), second.files


class _Walk:
    """Writes out all that a callable reaches.

    Attributes:
        changing: the ids of the containers and cells, and the global names, that its code changes.
    """

    def __init__(self, function: Any, changing: set[int | str]) -> None:
        self.changing = changing
        self.files: dict[str, Path] = {}
        self._seen: set[int] = set()
        self._modules: set[Path] = set()
        self._values_left = _MOST_VALUES
        while isinstance(function, partial):
            function = function.func
        # The simulator's own file counts even if it has been installed.
        self._home = _file_of(function if hasattr(function, "__qualname__") else type(function))

    def text(self, value: Any, depth: int = 0) -> str:
        self._values_left -= 1
        if isinstance(value, int) and value.bit_length() > 64:  # Too long for `repr`, perhaps.
            return hex(value)
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) in self.changing or self._values_left < 0 or depth > _MOST_DEPTH:
            return "…"
        try:
            reached = self._parts(value)
        except Exception:
            # Looking at a user's object can run any code, which must not keep a study from running.
            reached = [type(value).__name__]
        parts = [self.text(part, depth + 1) for part in reached]
        return f"({','.join(sorted(parts) if isinstance(value, set | frozenset) else parts)})"

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, dict):
            return list(islice(value.items(), _MOST_VALUES))
        if isinstance(value, list | tuple | set | frozenset):
            return list(islice(value, _MOST_VALUES))
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_consts]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, partial):
            return self._of_partial(value)
        if isinstance(value, FunctionType | type | ModuleType):
            return self._of_definition(value)
        return self._of_object(value)

    def _of_partial(self, bound: partial[Any]) -> list[Any]:
        if isinstance(bound.func, FunctionType):
            code = bound.func.__code__
            arguments = dict(zip(code.co_varnames, bound.args, strict=False)) | bound.keywords
            self.changing.update(id(arguments[x]) for x in _changed(code) & arguments.keys())
        return [bound.func, bound.args, bound.keywords]

    def _of_definition(self, defined: FunctionType | type | ModuleType) -> list[Any]:
        name, file = getattr(defined, "__qualname__", defined.__name__), _file_of(defined)
        if id(defined) in self._seen:
            return [name]
        self._seen.add(id(defined))
        is_foreign = file is not None and file != self._home and is_library(file)
        if file is not None and not is_foreign and file not in self._modules:
            self._modules.add(file)
            self.files |= with_imports(file)
        if isinstance(defined, FunctionType):
            if is_foreign:
                return [name, getattr(defined, "__wrapped__", None)]
            return [name, *self._of_function(defined, in_module=file is not None)]
        if isinstance(defined, type) and defined.__module__ == "__main__":
            members = [x for key, x in vars(defined).items() if callable(x) or key[0] != "_"]
            return [name, defined.__bases__, [getattr(x, "__func__", x) for x in members]]
        return [name]

    def _of_function(self, function: FunctionType, *, in_module: bool) -> Iterator[Any]:
        code, changed = function.__code__, _changed(function.__code__)
        if not in_module:
            with suppress(OSError, SyntaxError):
                yield None if function.__name__ == "<lambda>" else inspect.getsource(code)
        if not in_module or "<" in function.__qualname__:
            yield code
        defaults = inspect.signature(function, follow_wrapped=False).parameters.items()
        yield [parameter.default for name, parameter in defaults if name not in changed]
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The cell is still empty.
                if name in changed:
                    self.changing |= {id(cell), id(cell.cell_contents)}
                if id(cell) not in self.changing:
                    yield cell.cell_contents
        for name in () if in_module else sorted(_globals_of(code) & function.__globals__.keys()):
            if name in changed:
                self.changing.add(name)
            if name not in self.changing:
                yield function.__globals__[name]

    def _of_object(self, value: Any) -> list[Any]:
        kind = type(value)
        if isinstance(value, Command):
            return [value.arguments]
        # Other libraries' arrays may have to be computed or fetched first.
        if hasattr(kind, "__array__") and kind.__module__.startswith(("numpy", "pandas", "jax")):
            array = value.__array__()
            return [array.shape, digest_of(_bytes_of(array))]
        file = _file_of(kind)
        is_own = kind.__module__ == "__main__" or (file is not None and not is_library(file))
        attributes: Mapping[str, Any] = getattr(value, "__dict__", {})
        has_settings = is_own or is_dataclass(kind) or isinstance(value, SimpleNamespace)
        if has_settings and not _changes_itself(kind) and id(value) not in self._seen:
            self._seen.add(id(value))
            return [kind, dict(attributes)]
        # A library's wrapper, such as a compiled or cached function.
        return [kind, attributes.get("__wrapped__")]


def _shown(value: object) -> str:
    return reprlib.repr(value) if isinstance(value, _PLAIN) else "…"


def _bytes_of(array: Any) -> bytes | str:
    if not array.dtype.hasobject:
        return bytes(array.tobytes())
    return repr([x for x in array.flat if isinstance(x, _PLAIN)])


def _file_of(defined: Any) -> Path | None:
    """The module's file that holds a definition; None for a script's, or a notebook's."""
    if isinstance(defined, FunctionType):
        names = defined.__globals__
    else:
        names = getattr(inspect.getmodule(defined), "__dict__", {})
    file = names.get("__file__")
    return Path(file) if file and names.get("__name__") != "__main__" else None


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


@lru_cache(maxsize=1024)
def _globals_of(code: CodeType) -> set[str]:
    return {x.argval for x in _instructions(code) if x.opname in ("LOAD_GLOBAL", "LOAD_NAME")}


@lru_cache(maxsize=1024)
def _changed(code: CodeType) -> set[str]:
    """The names that the code assigns outside itself, or whose objects it changes in place."""
    names, loaded = set(), {}
    for step in _instructions(code):
        # `calls[0] = 1` and `calls.append(1)` start where the name `calls` does.
        start = step.positions and (step.positions.lineno, step.positions.col_offset)
        is_attribute = step.opname in ("LOAD_ATTR", "LOAD_METHOD")
        if step.opname in ("STORE_DEREF", "STORE_GLOBAL"):
            names.add(step.argval)
        elif step.opname.startswith(("LOAD_FAST", "LOAD_DEREF", "LOAD_GLOBAL")):
            loaded[start] = step.argval[-1] if isinstance(step.argval, tuple) else step.argval
        elif step.opname in ("STORE_SUBSCR", "STORE_ATTR") or (
            is_attribute and step.argval in _CHANGING_METHODS
        ):
            names.add(loaded.get(start, ""))
    return names


def _changes_itself(kind: type) -> bool:
    """Whether an object keeps state between calls, which cannot be told from its settings."""
    return any(
        "self" in _changed(method.__code__)
        for base in kind.__mro__
        for name, method in vars(base).items()
        if isinstance(method, FunctionType) and name not in ("__init__", "__post_init__")
    )
