"""Digests of values and of code, with everything that the code refers to.

They key both the compiled kernels and the stored draws. A walk over code cannot see all that it
depends on, such as a data file, so the engine also checks both by their behaviour.
"""

import contextlib
import dis
import functools
import importlib
import importlib.util
import io
import pickle
import random
import sys
import sysconfig
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, TypeAlias

import cloudpickle
import numpy as np
import xxhash

Generator: TypeAlias = np.random.BitGenerator | np.random.RandomState | random.Random

#: Ends every digest. Keys of stored draws that lack it were made by the first release.
SCHEME = "v2"

_STANDARD_LIBRARY = sysconfig.get_paths()["stdlib"]
_PLAIN = (type(None), bool, int, float, complex, str, bytes, np.generic)
# mcsim's front doors lead to registries and caches, which change while a program runs.
_FRONT_DOORS = ("mcsim._", "mcsim.stats", "mcsim.inference", "mcsim.papers", "mcsim.report")


def fingerprint(*things: object) -> str:
    """A digest of the things, and of all the code and constants that they reach."""
    return _Walk(things).digest.hexdigest() + SCHEME


def own_modules(*things: object) -> list[ModuleType]:
    """The users' modules that the code draws on: workers elsewhere cannot import them."""
    names = {name for name in _Walk(things, arrays=False).modules if _package(name) != "mcsim"}
    return [sys.modules[name] for name in sorted(names) if name in sys.modules]


def modules_imported_inside(function: object) -> dict[str, ModuleType]:
    """The users' modules that the function or its helpers import only when they are called."""
    return _Walk((function,), arrays=False).imported


def generators_in(function: object) -> list[Generator]:
    """The random generators that the function can reach, also inside a library's objects."""
    return _Walk((function,), arrays=False).generators


def library_versions(function: object) -> dict[str, str]:
    """The exact versions of the libraries that the function uses."""
    return _Walk((function,), arrays=False).versions


def is_own(function: FunctionType, package: str) -> bool:
    """Whether a function is mcsim's, in `package` or the user's, as opposed to a library's."""
    home = _package(function.__module__)
    return home in ("mcsim", package) or not is_installed(function.__code__.co_filename)


def is_front_door(function: FunctionType) -> bool:
    """Whether the function is one of mcsim's for users to call, such as `mcsim.test`."""
    return (function.__module__ or "").startswith(_FRONT_DOORS)


def is_installed(file: str | None) -> bool:
    """Whether a source file belongs to Python or to an installed package."""
    if file is None or file.startswith(("<frozen", "built-in", "frozen", _STANDARD_LIBRARY)):
        return True
    return "site-packages" in file or "dist-packages" in file


def names_in(code: CodeType) -> Iterator[str]:
    """The global and attribute names that code uses, in its inner functions too."""
    for each in nested_code(code):
        yield from each.co_names


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of its inner functions."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _imports(function: FunctionType) -> Iterator[str]:
    """The full names of whatever the function's own `import` statements may load."""
    for code in nested_code(function.__code__):
        if dis.opmap["IMPORT_NAME"] not in code.co_code[::2]:
            continue
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname != "IMPORT_NAME":
                continue
            with contextlib.suppress(ImportError):
                relative = "." * level.argval + step.argval
                name = importlib.util.resolve_name(
                    relative, function.__globals__.get("__package__")
                )
                yield from (_package(name), name)
                yield from (f"{name}.{member}" for member in members.argval or ())


def _own_module(name: str) -> ModuleType | None:
    """Imports a user's module. A library, or anything that cannot be imported, gives None."""
    # A module that fails here fails again in the function, where the user is told.
    with contextlib.suppress(Exception, SystemExit):
        package = _package(name)
        spec = getattr(sys.modules.get(package), "__spec__", None)
        spec = spec or importlib.util.find_spec(package)
        if spec and package != "mcsim":
            places = [spec.origin] if spec.origin else spec.submodule_search_locations or ()
            if not all(map(is_installed, places)):
                return importlib.import_module(name)
    return None


class _Pickler(cloudpickle.Pickler):
    """Pickles a library's object, and hands the code and generators inside it back to the walk."""

    def __init__(self, walk: "_Walk", root: object) -> None:
        self.output, self.walk, self.root = io.BytesIO(), walk, root
        super().__init__(self.output, protocol=5, buffer_callback=walk.add_buffer)

    def persistent_id(self, thing: object) -> str | None:
        if thing is self.root or not isinstance(
            thing, FunctionType | type | ModuleType | Generator
        ):
            return None
        self.walk.add(thing)
        return "walked"


class _Walk:
    def __init__(self, things: tuple, *, arrays: bool = True) -> None:
        self.digest = xxhash.xxh3_128()
        self.arrays = arrays
        self.modules: set[str] = set()
        self.imported: dict[str, ModuleType] = {}
        self.generators: list[Generator] = []
        self.versions: dict[str, str] = {}
        # Holding each object keeps its id from being reused during the walk.
        self.seen: dict[int, tuple[int, object]] = {}
        self.open: set[int] = set()
        first = next((thing for thing in things if isinstance(thing, FunctionType)), None)
        self.package = _package(first.__module__) if first else "mcsim"
        self.add(things)

    def text(self, *parts: object) -> None:
        self.digest.update(repr(parts).encode())

    def add(self, thing: Any) -> None:
        if isinstance(thing, _PLAIN):
            self.text(thing)
        elif type(thing) is np.ndarray and not thing.dtype.hasobject:
            self.text(thing.dtype.str, thing.shape)
            if self.arrays:
                self.digest.update(thing.tobytes())
        elif isinstance(thing, tuple | list | dict):
            self.add_container(thing)
        elif isinstance(thing, set | frozenset):
            self.text(sorted(map(repr, thing)))
        elif isinstance(thing, CodeType):
            self.text(thing.co_code, thing.co_exceptiontable, thing.co_names, thing.co_varnames)
            self.add(thing.co_consts)
        elif id(thing) in self.seen:
            self.text("again", self.seen[id(thing)][0])
        else:
            self.seen[id(thing)] = len(self.seen), thing
            self.add_object(thing)

    def add_container(self, container: tuple | list | dict) -> None:
        self.text("sequence", len(container), *getattr(container, "_fields", ()))
        if id(container) in self.open:  # It holds itself.
            return
        self.open.add(id(container))
        for item in list(container.items() if isinstance(container, dict) else container):
            self.add(item)
        self.open.remove(id(container))

    def add_buffer(self, buffer: pickle.PickleBuffer) -> None:
        if self.arrays:
            self.digest.update(buffer.raw())

    def add_object(self, thing: Any) -> None:
        if isinstance(thing, FunctionType) and self.follows(thing):
            self.add_function(thing)
        elif isinstance(thing, ModuleType):
            self.add_library(thing.__name__)
        elif isinstance(thing, Generator):
            # Its state does not count: the engine seeds a generator that a function draws from.
            self.text(type(thing).__name__)
            self.generators.append(thing)
        elif isinstance(thing, functools.partial | functools.partialmethod):
            self.add((thing.func, thing.args, thing.keywords))
        elif isinstance(thing, MethodType):
            self.add((thing.__func__, thing.__self__))
        elif isinstance(thing, staticmethod | classmethod):
            self.add(thing.__func__)
        elif isinstance(thing, property):
            self.add((thing.fget, thing.fset))
        elif isinstance(thing, functools.cached_property):
            self.add(thing.func)
        elif isinstance(thing, type) and self.is_own_module(thing.__module__):
            self.add_class(thing)
        elif self.is_own_module(type(thing).__module__) and hasattr(thing, "__dict__"):
            self.add((type(thing), vars(thing)))
        elif callable(thing) and hasattr(thing, "__wrapped__"):  # numba.njit, functools.cache
            self.add(thing.__wrapped__)
        elif isinstance(thing, type | FunctionType):
            self.text(thing.__qualname__)
            self.add_library(thing.__module__)
        else:
            self.add_pickled(thing)

    def follows(self, function: FunctionType) -> bool:
        if self.package != "mcsim" and is_front_door(function):
            return False
        return is_own(function, self.package)

    def add_pickled(self, thing: object) -> None:
        pickler = _Pickler(self, thing)
        try:
            pickler.dump(thing)
        except Exception:
            self.text(repr(thing))
        else:
            self.digest.update(pickler.output.getvalue())

    def add_class(self, kind: type) -> None:
        self.modules.add(kind.__module__)
        for name, member in list(vars(kind).items()):
            is_code = isinstance(member, FunctionType | staticmethod | classmethod)
            if is_code or not (_is_special(name) or name == "_abc_impl"):
                self.add((name, member))
        self.add(kind.__bases__)

    def add_function(self, function: FunctionType) -> None:
        self.modules.add(function.__module__)
        cells = []
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # It has no value yet.
                cells.append(cell.cell_contents)
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__, cells))
        names = list(dict.fromkeys(names_in(function.__code__)))
        self.add_members(function.__globals__, names, set())
        if _package(function.__module__) != "mcsim":
            for name, value in list(vars(function).items()):
                if not name.startswith(("__", "_mcsim")):
                    self.add((name, value))
            found = {name: module for name in _imports(function) if (module := _own_module(name))}
            self.imported |= found
            cells += found.values()
        for value in cells:
            self.add_module_members(value, names, set())

    def add_members(self, namespace: dict[str, Any], names: list[str], visited: set[str]) -> None:
        for value in (namespace[name] for name in names if name in namespace):
            self.add(value)
            self.add_module_members(value, names, visited)

    def add_module_members(self, value: object, names: list[str], visited: set[str]) -> None:
        name = value.__name__ if isinstance(value, ModuleType) else None
        if name and name not in visited and self.is_own_module(name):
            self.modules.add(name)
            self.add_members(vars(value), names, visited | {name})

    def add_library(self, module: str | None) -> None:
        self.text(module)
        package = _package(module)
        version = vars(sys.modules.get(package, sys)).get("__version__")
        # mcsim's own code is walked in full, so a version would only discard good work. So would
        # a library's patch release: the check of stored draws notices one that changes them.
        if isinstance(version, str) and "mcsim" not in (package, self.package):
            self.versions[package] = version
            self.text(version.split(".")[:2])

    def is_own_module(self, name: str) -> bool:
        if _package(name) in ("mcsim", "__main__", self.package):
            return True
        module = vars(sys.modules.get(name, sys))
        # A folder without __init__.py is a package with no file.
        places = [module["__file__"]] if module.get("__file__") else module.get("__path__", ())
        return not all(map(is_installed, places))
