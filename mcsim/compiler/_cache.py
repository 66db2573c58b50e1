"""Compiles generated entry points once, and keeps the machine code outside the install.

numba's own cache misses edits to callees and cannot hold closures. Each entry point is therefore
written to a small module whose name is a digest of all the code that it reaches.
"""

import contextlib
import ctypes
import functools
import importlib.util
import os
import re
import shutil
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from mcsim._errors import RunError
from mcsim._messages import compiling, notice
from mcsim.compiler._fingerprint import fingerprint, library_versions

#: The releases of numba, by major and minor number, on which the test suite has been run.
TESTED_NUMBA = ("0.68",)

_SIGNATURE = "int64(CPointer(int64), int64, int64, int64)"
#: The same signature, to call an entry point from Python by its address.
ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, *[ctypes.c_int64] * 3)
_LOCK = threading.Lock()
_LOADED: dict[tuple[str, str], Any] = {}


class CannotCompile(Exception):
    """numba does not support something in the function."""


def entry_point(
    source: str, function: Callable, code: str, name: str, *, trusted: bool, lanes: bool = True
) -> int:
    """The address of the `entry` that `source` defines around `function`, fingerprinted `code`."""
    with _LOCK:
        if (source, code) not in _LOADED:
            _LOADED[source, code] = _load(source, function, code, name, trusted, lanes)
    loaded = _LOADED[source, code]
    if isinstance(loaded, str):
        raise CannotCompile(loaded)
    return int(loaded.address)


@functools.cache
def toolchain() -> str:
    """A digest of the code that stands between every kernel and its machine code."""
    names = "_jit", "_lowering", "_primitives", "_slots", "_types"
    return fingerprint([Path(__file__).with_name(f"{name}.py").read_bytes() for name in names])


@functools.cache
def processor() -> tuple[str, str, str]:
    """The platform, processor and features that numba compiles for."""
    try:
        from numba.core.registry import cpu_target

        return cpu_target.target_context.codegen().magic_tuple()
    except (ImportError, AttributeError) as error:
        raise unusable_numba(str(error)) from error


def unusable_numba(cause: str) -> RunError:
    import numba

    cause = _first_line(cause).rstrip(".")
    return RunError(
        f"mcsim does not work with numba {numba.__version__} ({cause}). Upgrade mcsim, or install "
        f'a version that it was tested with: pip install "numba=={TESTED_NUMBA[-1]}.*"'
    )


@functools.cache
def cache_folder() -> Path:
    """Where machine code is kept."""
    preferred = Path(os.environ.get("MCSIM_CACHE_DIR") or platformdirs.user_cache_dir("mcsim"))
    try:
        preferred.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=preferred).close()
    except OSError:
        notice(f"Cannot write to {preferred}; set MCSIM_CACHE_DIR to keep compiled kernels.")
        return Path(tempfile.mkdtemp(prefix="mcsim-kernels-"))
    return preferred


def machine_key(*things: object) -> str:
    """A digest of the things, and of all else that shapes machine code."""
    import numba

    versions = numba.__version__, np.__version__, sys.version
    settings = [os.environ.get(f"NUMBA_{name}") for name in ("BOUNDSCHECK", "OPT")]
    return fingerprint(*things, toolchain(), processor(), settings, versions)


@contextlib.contextmanager
def jit_enabled() -> Iterator[None]:
    """Sets NUMBA_DISABLE_JIT aside: the lanes exist only as machine code."""
    from numba import config

    disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0  # type: ignore[attr-defined]
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled  # type: ignore[attr-defined]


def _load(source: str, function: Any, code: str, name: str, trusted: bool, lanes: bool) -> Any:
    """The compiled entry point, or the reason why there is none."""
    from numba import config
    from numba.core import errors

    unsupported = errors.NumbaError, errors.UnsupportedBytecodeError
    checks = Path(__file__).with_name("_checked.py")
    extras = () if trusted else (checks.read_bytes(), library_versions(function))
    folder = cache_folder() / machine_key(source, code, *extras)
    verdict = folder / "verdict"
    try:
        known = verdict.read_text(encoding="utf-8")
    except (OSError, ValueError):
        known = ""
    if known.startswith("refused: "):
        return known.removeprefix("refused: ")
    build = functools.partial(_build, source, function, folder, trusted, lanes)
    try:
        with jit_enabled(), contextlib.nullcontext() if known else compiling(name):
            try:
                entry = build(cache=True)
            except unsupported:
                raise
            except Exception:
                # A full disk or a damaged cache must not stop the run.
                shutil.rmtree(folder, ignore_errors=True)
                return build(cache=False)
    except Exception as error:
        if trusted:
            raise
        # Only a refusal of the code itself holds for later runs.
        if isinstance(error, unsupported) and not config.DISABLE_JIT:  # type: ignore[attr-defined]
            _remember(verdict, f"refused: {_first_line(str(error))}")
        return _first_line(str(error))
    if not known:
        _remember(verdict, "compiled")
    return entry


def _build(
    source: str, function: Any, folder: Path, trusted: bool, lanes: bool, cache: bool
) -> Any:
    import numba

    from mcsim.compiler._jit import jit

    module_name = f"mcsim_entry_{folder.name}"
    file = folder / f"{module_name}.py"
    spec = importlib.util.spec_from_loader(module_name, None, origin=str(file))
    assert spec is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    if cache and not file.exists():
        folder.mkdir(exist_ok=True)
        file.write_text(source, encoding="utf-8")
    twin = jit(function, trusted=trusted, lanes=lanes)
    vars(module).update(function=twin, __file__=str(file))
    exec(compile(source, file, "exec"), vars(module))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        return numba.cfunc(_SIGNATURE, cache=cache, error_model="numpy")(module.entry)


def _first_line(message: str) -> str:
    without_colours = re.sub(r"\x1b\[[\d;]*m", "", message)
    lines = [line.strip() for line in without_colours.splitlines()]
    causes = (line for line in lines if line and not line.startswith("Failed in"))
    return next(causes, "no reason is given")


def _remember(verdict: Path, text: str) -> None:
    try:
        verdict.write_text(text, encoding="utf-8")
    except OSError:
        verdict.unlink(missing_ok=True)
