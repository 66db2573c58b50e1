"""Copies a function, with stand-ins for the modules, functions and arrays that it names.

`np.zeros`, `math.sqrt` and SciPy do not dispatch on their arguments, so the copy must call others
in their place. Nothing that the user or a library owns is ever changed.
"""

import builtins
import dis
import functools
import operator
import random
import types
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NoReturn

import numpy as np

from mcsim.compiler._fingerprint import is_installed, nested_code
from mcsim.compiler.tracer import _joining, _rewrite, rules
from mcsim.compiler.tracer._array import StandIn, as_traced, is_known, is_traceable
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import place, refuse

_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_LARGEST_CONTAINER = 10_000


class _Library(StandIn):
    """A module, or a function or object from one. Its attributes are swapped in their turn."""

    __slots__ = ("_namespace",)

    def __init__(self, real_object: Any, namespace: "Namespace") -> None:
        super().__init__(real_object)
        self._namespace = namespace

    def __getattr__(self, name: str) -> Any:
        return self._namespace.swap(getattr(self.real_object, name), name)

    @property
    def dtype(self) -> Any:
        """NumPy asks this of whatever it is given as a type."""
        real = self.real_object
        return np.dtype(real) if isinstance(real, type) else self.__getattr__("dtype")

    def __call__(self, *args: Any, **options: Any) -> Any:
        return current().call(self.real_object, *args, **options)

    def __getitem__(self, key: Any) -> Any:
        return current().call(self.real_object.__getitem__, key)

    def __eq__(self, other: Any) -> bool:
        return self.real_object == getattr(other, "real_object", other)

    def __hash__(self) -> int:
        return hash(self.real_object)

    def __or__(self, other: Any) -> Any:
        return self.real_object | getattr(other, "real_object", other)

    def __ror__(self, other: Any) -> Any:
        return other | self.real_object


class _Forbidden:
    """Refuses the trace, but only if it is used."""

    def __init__(self, construct: str, rewrite: str) -> None:
        self._reason = construct, rewrite

    def __call__(self, *args: Any, **options: Any) -> NoReturn:
        refuse(*self._reason)

    def __getattr__(self, name: str) -> NoReturn:
        refuse(*self._reason)

    __iter__ = __next__ = __call__


class Namespace:
    """The copies for one run through a function."""

    def __init__(self) -> None:
        #: By id, with the original, which must stay alive for its id to stay its own.
        self._swapped: dict[int, tuple[Any, Any]] = {}
        self._containers: list[tuple[str, Any, Any]] = []
        self._builtins = vars(builtins) | {"__import__": self._import}
        for name, value in vars(builtins).items():
            if name[0] != "_" and rules.find(value) is not None:
                self._builtins[name] = self.swap(value, name)

    def call(self, function: Callable, arguments: Mapping[str, Any]) -> Any:
        copy = self.copy_of(function) or self.swap(function, "the function")
        (_, first), *others = arguments.items()
        return copy(first, **dict(others))

    def swap(self, value: Any, name: str) -> Any:
        if value is None or isinstance(value, int | float | str):
            return value
        if id(value) not in self._swapped:
            self._swapped[id(value)] = value, self._stand_in(value, name)
        return self._swapped[id(value)][1]

    def copy_of(self, function: Any) -> Callable | None:
        """A copy to trace, for anything that is Python underneath."""
        # The second is NumPy's dispatcher. The first is numba's, whose truth is its Python.
        function = getattr(function, "py_func", getattr(function, "_implementation", function))
        if isinstance(function, types.FunctionType):
            key = -id(function)  # A library's function has a stand-in under its own id.
            if key not in self._swapped:
                self._copy(function, key, may_set_attributes=not _is_own(function))
            return self._swapped[key][1]
        if isinstance(function, functools.partial):
            given = (
                self.swap(function.args, "an argument"),
                self.swap(function.keywords, "an option"),
            )
            return functools.partial(self.swap(function.func, "a function"), *given[0], **given[1])
        if isinstance(function, types.MethodType) and _is_own(function.__func__):
            return types.MethodType(self.swap(function.__func__, "a method"), function.__self__)
        if not isinstance(function, type) and _is_own(type(function).__call__):
            return self.copy_of(function.__call__)
        return None

    def check_unchanged(self) -> None:
        """A record carries nothing from one call to the next. A cache of constants is fine."""
        for name, before, after in self._containers:
            if isinstance(after, dict):
                kept = all(after.get(key) is value for key, value in before.items())
                same = kept and all(is_known(after[key]) for key in after.keys() - before.keys())
            else:
                same = len(before) == len(after) and all(map(operator.is_, before, after))
            if not same:
                refuse(f"a change to {name}, which outlives the call")

    def _stand_in(self, value: Any, name: str) -> Any:
        if isinstance(value, np.ndarray):
            if not (value.ndim and is_traceable(value)):
                return value
            traced = as_traced(value)
            reason = f"a write to {name}, which outlives the call", "copy it first"
            current().freeze(traced.cells, lambda: refuse(*reason))
            return traced
        if type(value) in (tuple, list, dict):
            return self._copy_container(value, name)
        if isinstance(value, _GENERATORS) or isinstance(getattr(value, "__self__", 0), _GENERATORS):
            return _Forbidden("a random number that is not from `rng`", "take `rng` and use it")
        if isinstance(value, Iterator):
            return _Forbidden(f"a step of {name}, which outlives the call", "")
        if (special := rules.stand_in_for(value)) is not None:
            return special
        if isinstance(value, types.ModuleType) or rules.find(value) is not None:
            return _Library(value, self)
        if _is_plain_class(value):
            return self._copy_class(value)
        if isinstance(value, type) or not (callable(value) or _is_index_trick(value)):
            return value
        inner = getattr(value, "py_func", value)
        if isinstance(inner, types.FunctionType) and not _is_own(inner):
            return _Library(value, self)
        is_numpy = hasattr(value, "_implementation")
        return (None if is_numpy else self.copy_of(value)) or _Library(value, self)

    def _copy_container(self, value: Any, name: str) -> Any:
        if len(value) > _LARGEST_CONTAINER:
            return value
        self._swapped[id(value)] = value, value  # It may hold itself.
        if isinstance(value, dict):
            copy = {key: self.swap(item, name) for key, item in value.items()}
        else:
            copy = type(value)(self.swap(item, name) for item in value)
        if not isinstance(copy, tuple):
            self._containers.append((name, copy.copy(), copy))
        return copy

    def _copy_class(self, original: type) -> type:
        """Only objects made during the call get this class, so its methods may set attributes."""
        members = {k: v for k, v in vars(original).items() if k not in ("__dict__", "__weakref__")}
        bases = tuple(self.swap(base, "a class") for base in original.__bases__)
        copy = type(original.__name__, bases, members)
        self._swapped[id(original)] = original, copy
        for name, member in members.items():
            if _is_own(member):
                self._copy(member, -id(member), may_set_attributes=True)
                setattr(copy, name, self.copy_of(member))
        return copy

    def _copy(self, function: types.FunctionType, key: int, may_set_attributes: bool) -> None:
        code = function.__code__
        names, writes = _inspect(code)
        allowed = "STORE_ATTR" if may_set_attributes else None
        if lasting_write := next((step for step in writes if step.opname != allowed), None):
            where = place(code.co_filename, lasting_write.positions.lineno)
            construct = (
                f"the assignment to {lasting_write.argval} ({where}), which outlives the call"
            )
            self._swapped[key] = function, _Forbidden(construct, "")
            return
        if _is_own(function):
            code = _rewrite.with_joined_branches(code)
        else:  # A refusal names the function that was called, and not its decorator.
            code = code.replace(co_qualname=function.__qualname__)
        scope = {"__builtins__": self._builtins, _rewrite.JOINING: _joining}
        for name in ("__name__", "__package__", "__spec__"):
            scope[name] = function.__globals__.get(name)
        closure = tuple(types.CellType() for _ in code.co_freevars)
        copy = types.FunctionType(code, scope, function.__name__, None, closure)
        self._swapped[key] = function, copy  # Before its globals, which may name it.
        for name in names & function.__globals__.keys():
            scope[name] = self.swap(function.__globals__[name], name)
        for name, new, old in zip(
            code.co_freevars, closure, function.__closure__ or (), strict=True
        ):
            new.cell_contents = self.swap(old.cell_contents, name)
        copy.__defaults__ = self.swap(function.__defaults__, "a default")
        copy.__kwdefaults__ = self.swap(function.__kwdefaults__, "a default")
        copy.__dict__.update(function.__dict__)

    def _import(self, *args: Any, **options: Any) -> Any:
        module = builtins.__import__(*args, **options)
        # NumPy's C code also imports through the caller's builtins, always with a list here.
        from_c = len(args) > 3 and isinstance(args[3], list)
        return module if from_c else self.swap(module, args[0])


def _is_own(function: Any) -> bool:
    """Whether it is the user's function or one of mcsim's, rather than a library's."""
    if not isinstance(function, types.FunctionType):
        return False
    module = function.__globals__.get("__name__") or ""
    return module.startswith("mcsim.") or not _is_installed(function.__code__.co_filename)


_is_installed = functools.cache(is_installed)


def _is_plain_class(value: Any) -> bool:
    if type(value) is not type or not any(map(_is_own, vars(value).values())):
        return False
    simple = all(base is object or _is_plain_class(base) for base in value.__bases__)
    return simple and "__slots__" not in vars(value) and not value.__module__.startswith("mcsim.")


def _is_index_trick(value: Any) -> bool:
    return value is np.r_ or value is np.c_


@functools.lru_cache(maxsize=1024)
def _inspect(code: types.CodeType) -> tuple[set[str], list[Any]]:
    """The globals that the code reads, and its writes to where a later call may see them."""
    steps = [step for each in nested_code(code) for step in dis.get_instructions(each)]
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return names, [
        step
        for step in steps
        if step.opname in ("STORE_GLOBAL", "STORE_ATTR")
        or (step.opname == "STORE_DEREF" and step.argval in code.co_freevars)
    ]
