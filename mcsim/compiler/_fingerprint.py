"""Digests of values and of code, with everything that the code refers to.

They key both the compiled kernels and the stored draws, so an edit to a function, a helper that it
calls or a constant that it reads can never be served stale results.
"""

import dis
import functools
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
import xxhash

_STANDARD_LIBRARY = sysconfig.get_paths()["stdlib"]
_PLAIN = (type(None), bool, int, float, complex, str, bytes, np.generic)


def fingerprint(*things: object) -> str:
    return _Walk(things).digest.hexdigest()


def own_modules(*things: object) -> list[ModuleType]:
    """The users' modules that the code draws on: workers elsewhere cannot import them."""
    names = {name for name in _Walk(things).modules if _package(name) != "mcsim"}
    return [sys.modules[name] for name in sorted(names) if name in sys.modules]


def is_own(function: FunctionType, package: str) -> bool:
    """Whether a function is mcsim's, in `package` or the user's, as opposed to a library's."""
    home = _package(function.__module__)
    return home in ("mcsim", package) or not is_installed(function.__code__.co_filename)


def names_in(code: CodeType) -> Iterator[str]:
    """The global and attribute names that code uses, in its inner functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


def is_installed(file: str | None) -> bool:
    if file is None or file.startswith(("<frozen", "built-in", "frozen", _STANDARD_LIBRARY)):
        return True
    return "site-packages" in file or "dist-packages" in file


class _Walk:
    def __init__(self, things: tuple) -> None:
        self.digest = xxhash.xxh3_128()
        self.modules: set[str] = set()
        # Holding each object keeps its id from being reused during the walk.
        self.seen: dict[int, object] = {}
        first = next((thing for thing in things if isinstance(thing, FunctionType)), None)
        self.package = _package(first.__module__) if first else "mcsim"
        self.add(things)

    def text(self, *parts: object) -> None:
        self.digest.update(repr(parts).encode())

    def add(self, thing: Any) -> None:
        if isinstance(thing, _PLAIN):
            self.text(thing)
        elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            self.text(thing.dtype.str, thing.shape)
            self.digest.update(thing.tobytes())
        elif isinstance(thing, tuple | list):
            self.text("sequence", len(thing))
            for item in thing:
                self.add(item)
        elif isinstance(thing, set | frozenset):
            self.text(sorted(map(repr, thing)))
        elif isinstance(thing, dict):
            self.add(list(thing.items()))
        elif isinstance(thing, CodeType):
            self.text(thing.co_code, thing.co_exceptiontable, thing.co_names, thing.co_varnames)
            self.add(thing.co_consts)
        elif id(thing) in self.seen:
            self.text("again", list(self.seen).index(id(thing)))
        else:
            self.seen[id(thing)] = thing
            self.add_object(thing)

    def add_object(self, thing: Any) -> None:
        if isinstance(thing, FunctionType) and is_own(thing, self.package):
            self.add_function(thing)
        elif isinstance(thing, ModuleType):
            self.add_library(thing.__name__)
        elif isinstance(thing, functools.partial):
            self.add((thing.func, thing.args, thing.keywords))
        elif isinstance(thing, MethodType):
            self.add((thing.__func__, thing.__self__))
        elif isinstance(thing, property):
            self.add(thing.fget)
        elif callable(thing) and hasattr(thing, "__wrapped__"):  # numba.njit, functools.cache
            self.add(thing.__wrapped__)
        elif isinstance(thing, type) and self.is_own_module(thing.__module__):
            self.modules.add(thing.__module__)
            members = vars(thing).items()
            self.add({k: v for k, v in members if isinstance(v, FunctionType) or k[0] != "_"})
            self.add(thing.__bases__)
        elif isinstance(thing, type | FunctionType):
            self.text(thing.__qualname__)
            self.add_library(thing.__module__)
        elif self.is_own_module(type(thing).__module__) and hasattr(thing, "__dict__"):
            self.add((type(thing), vars(thing)))
        else:
            try:
                self.digest.update(cloudpickle.dumps(thing))
            except Exception:
                self.text(repr(thing))

    def add_function(self, function: FunctionType) -> None:
        self.modules.add(function.__module__)
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__, cells))
        names = list(dict.fromkeys(names_in(function.__code__)))
        self.add_members(function.__globals__, names, set())
        for cell in cells:
            self.add_members({names[0]: cell} if names else {}, names, set())
        if _package(function.__module__) != "mcsim":
            self.add_local_imports(function.__code__)

    def add_members(self, namespace: dict[str, Any], names: list[str], visited: set[str]) -> None:
        for value in (namespace[name] for name in names if name in namespace):
            self.add(value)
            name = value.__name__ if isinstance(value, ModuleType) else None
            if name and name not in visited and self.is_own_module(name):
                self.modules.add(name)
                self.add_members(vars(value), names, visited | {name})

    def add_local_imports(self, code: CodeType) -> None:
        for instruction in dis.get_instructions(code):
            if instruction.opname == "IMPORT_NAME" and instruction.argval:
                try:
                    spec = importlib.util.find_spec(instruction.argval)
                except (ImportError, ValueError):
                    continue
                if spec and spec.origin and not is_installed(spec.origin):
                    self.digest.update(Path(spec.origin).read_bytes())

    def add_library(self, module: str | None) -> None:
        # mcsim's own code is walked in full, so its version would only discard good work.
        package = _package(module)
        version = None if package == "mcsim" else vars(sys.modules.get(package, sys))
        self.text(module, version and version.get("__version__"))

    def is_own_module(self, name: str) -> bool:
        if _package(name) in ("mcsim", "__main__", self.package):
            return True
        return not is_installed(getattr(sys.modules.get(name), "__file__", None))
