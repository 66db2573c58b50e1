"""Prepares a plain function, and the plain helpers that it calls, for numba."""

from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
from numba.core.compiler import Compiler
from numba.extending import is_jitted

import mcsim.compiler._lowering  # noqa: F401
from mcsim.compiler._checked import LANE_COMPILER, SERIES_COMPILER
from mcsim.compiler._fingerprint import fingerprint, is_front_door, is_own, names_in
from mcsim.compiler._primitives import PRIMITIVES

_DISPATCHERS: dict[str, Any] = {}


def jit(function: FunctionType, *, trusted: bool, lanes: bool = True) -> Any:
    """A lazy numba copy. Code that is not `trusted` checks its indices and its arithmetic."""
    return _Copier(function.__module__.partition(".")[0], trusted, lanes).copy(function)


class _Copier:
    def __init__(self, package: str, trusted: bool, lanes: bool) -> None:
        self.package, self.trusted, self.lanes = package, trusted, lanes

    def copy(self, function: FunctionType) -> Any:
        # Cached machine code is linked by name, so two versions must not share one.
        name = f"{function.__name__}_{fingerprint(function)[:16]}_{self.trusted:d}{self.lanes:d}"
        if name in _DISPATCHERS:
            return _DISPATCHERS[name]
        names = set(names_in(function.__code__))
        # numba's cache imports a function's module by name, and a worker may lack the user's.
        namespace = function.__globals__ | {"__name__": __name__}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        twin = FunctionType(function.__code__, namespace, None, function.__defaults__, cells)
        twin.__qualname__, twin.__kwdefaults__ = name, function.__kwdefaults__
        dispatcher = _DISPATCHERS[name] = numba.njit(  # type: ignore[call-overload]
            error_model="numpy",
            boundscheck=None if self.trusted else True,
            forceinline=self.trusted,
            no_cpython_wrapper=True,
            no_cfunc_wrapper=True,
            pipeline_class=self.compiler(),
        )(twin)
        namespace.update(self.members(function.__globals__, names))
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.convert(original.cell_contents, names)
        return dispatcher

    def compiler(self) -> type:
        if self.trusted:
            return Compiler
        return LANE_COMPILER if self.lanes else SERIES_COMPILER

    def members(self, namespace: dict[str, Any], names: set[str]) -> dict[str, Any]:
        return {
            name: self.convert(namespace[name], names - {name}) for name in names & {*namespace}
        }

    def convert(self, value: Any, names: set[str]) -> Any:
        if function := self.source_of(value):
            return self.copy(function)
        if isinstance(value, ModuleType) and self.leads_to_source(value, names):
            twin = ModuleType(value.__name__)
            vars(twin).update({**vars(value), **self.members(vars(value), names)})
            return twin
        return value

    def leads_to_source(self, module: ModuleType, names: set[str]) -> bool:
        members = {name: vars(module)[name] for name in names & {*vars(module)}}
        return any(
            self.leads_to_source(member, names - {name})
            if isinstance(member, ModuleType)
            else self.source_of(member)
            for name, member in members.items()
        )

    def source_of(self, value: Any) -> FunctionType | None:
        """The function to copy, where the value is a helper."""
        # A user's @njit helper holds the constants of its first call, which may have changed.
        function = value.py_func if is_jitted(value) and not self.trusted else value
        if not isinstance(function, FunctionType) or function in PRIMITIVES:
            return None
        return function if is_own(function, self.package) and not is_front_door(function) else None
