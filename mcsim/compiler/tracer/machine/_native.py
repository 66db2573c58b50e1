"""The C functions inside NumPy and SciPy that kernels call, one lane at a time."""

import ctypes
import functools
import importlib
import sys
from collections.abc import Callable

import numpy as np

from mcsim._errors import RunError

_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_capsule_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _exported(module: str) -> dict[str, object]:
    return importlib.import_module(module).__pyx_capi__


@functools.cache
def special_function(name: str, arguments: int) -> int | None:
    """The version for doubles of a function in scipy.special. It takes one more, unused int."""
    wanted = f"double ({'double, ' * arguments}int __pyx_skip_dispatch)".encode()
    exported = _exported("scipy.special.cython_special")
    for variant in (name, *(f"__pyx_fuse_{k}{name}" for k in range(4))):
        if variant in exported and _capsule_name(exported[variant]) == wanted:
            return _capsule_address(exported[variant], wanted)
    return None


def _math_function(name: str) -> int:
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    return ctypes.cast(getattr(library, name), ctypes.c_void_p).value or 0


def _lapack_routine(name: str) -> int:
    capsule = _exported("scipy.linalg.cython_lapack")[name]
    return _capsule_address(capsule, _capsule_name(capsule))


@functools.cache
def distribution(name: str) -> int | None:
    """A sampler of NumPy's C interface to its generators."""
    library = ctypes.CDLL(importlib.import_module("numpy.random._generator").__file__)
    function = getattr(library, f"random_{name}", None)
    return None if function is None else ctypes.cast(function, ctypes.c_void_p).value


def _sfc64_function(name: str) -> int | None:
    return ctypes.cast(getattr(np.random.SFC64(0).ctypes, name), ctypes.c_void_p).value


def address_of(symbol: str) -> int:
    """Machine code names a function as in "math.sin", so that it can be kept between processes."""
    library, name, *arguments = symbol.split(".")
    finders: dict[str, Callable[..., int | None]] = {
        "math": _math_function,
        "special": special_function,
        "lapack": _lapack_routine,
        "sampler": distribution,
        "sfc64": _sfc64_function,
    }
    address = finders[library](name, *map(int, arguments))
    if address is None:
        raise RunError(f"This worker's NumPy or SciPy lacks {symbol}. Install the same versions.")
    return address
