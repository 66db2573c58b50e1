"""The C functions inside NumPy and SciPy that kernels call, one lane at a time."""

import ctypes
import functools
import importlib
import sys

import numpy as np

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


@functools.cache
def math_function(name: str) -> int:
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    return ctypes.cast(getattr(library, name), ctypes.c_void_p).value or 0


def lapack_routine(name: str) -> int:
    capsule = _exported("scipy.linalg.cython_lapack")[name]
    return _capsule_address(capsule, _capsule_name(capsule))


@functools.cache
def distribution(name: str) -> int | None:
    """A sampler of NumPy's C interface to its generators."""
    library = ctypes.CDLL(importlib.import_module("numpy.random._generator").__file__)
    function = getattr(library, f"random_{name}", None)
    return None if function is None else ctypes.cast(function, ctypes.c_void_p).value


@functools.cache
def sfc64_functions() -> tuple[int, ...]:
    """next_uint64, next_uint32 and next_double, as NumPy's samplers expect to find them."""
    interface = np.random.SFC64(0).ctypes
    functions = interface.next_uint64, interface.next_uint32, interface.next_double
    return tuple(ctypes.cast(function, ctypes.c_void_p).value or 0 for function in functions)
