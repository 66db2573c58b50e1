"""Prepares a plain function, and the plain helpers that it calls, for numba."""

from types import CellType, FunctionType, ModuleType
from typing import Any

import numba

import mcsim.compiler._lowering  # noqa: F401
from mcsim.compiler._fingerprint import fingerprint, is_own, names_in
from mcsim.compiler._primitives import PRIMITIVES

_DISPATCHERS: dict[tuple[str, bool], Any] = {}


def jit(function: FunctionType, *, trusted: bool) -> Any:
    """A lazy numba copy of the function. Users' code is not `trusted`, and checks its indices."""
    return _Copier(function.__module__.partition(".")[0], trusted).copy(function)


class _Copier:
    def __init__(self, package: str, trusted: bool) -> None:
        self.package = package
        self.trusted = trusted

    def copy(self, function: FunctionType) -> Any:
        code = fingerprint(function)
        if (code, self.trusted) in _DISPATCHERS:
            return _DISPATCHERS[code, self.trusted]
        names = set(names_in(function.__code__))
        namespace = dict(function.__globals__)
        cells = tuple(CellType() for _ in function.__closure__ or ())
        twin = FunctionType(function.__code__, namespace, None, function.__defaults__, cells)
        # Cached machine code is linked by name, so two versions must not share one.
        twin.__qualname__ = f"{function.__name__}_{code[:12]}_{self.trusted:d}"
        twin.__kwdefaults__ = function.__kwdefaults__
        dispatcher = _DISPATCHERS[code, self.trusted] = numba.njit(  # type: ignore[call-overload]
            error_model="numpy",
            boundscheck=None if self.trusted else True,
            forceinline=self.trusted,
            no_cpython_wrapper=True,
            no_cfunc_wrapper=True,
        )(twin)
        namespace.update(self.members(function.__globals__, names))
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.convert(original.cell_contents, names)
        return dispatcher

    def members(self, namespace: dict[str, Any], names: set[str]) -> dict[str, Any]:
        return {
            name: self.convert(namespace[name], names - {name}) for name in names & {*namespace}
        }

    def convert(self, value: Any, names: set[str]) -> Any:
        if isinstance(value, FunctionType) and value not in PRIMITIVES:
            return self.copy(value) if is_own(value, self.package) else value
        if isinstance(value, ModuleType) and any(
            isinstance(member := vars(value).get(name), FunctionType)
            and is_own(member, self.package)
            for name in names
        ):
            twin = ModuleType(value.__name__)
            vars(twin).update({**vars(value), **self.members(vars(value), names)})
            return twin
        return value
