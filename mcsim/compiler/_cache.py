"""Compiles generated entry points once, and keeps the machine code outside the install.

numba's own cache misses edits to callees and cannot hold closures. Each entry point is therefore
written to a small module whose name is a digest of all the code that it reaches.
"""

import functools
import importlib.util
import os
import shutil
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs

from mcsim._messages import notice
from mcsim.compiler._fingerprint import fingerprint

_SIGNATURE = "int64(CPointer(int64), int64, int64, int64)"
_LOCK = threading.Lock()
_LOADED: dict[tuple[str, str], Any] = {}


class CannotCompile(Exception):
    """numba does not support something in the function."""


def entry_point(source: str, function: Callable, code: str, name: str, *, trusted: bool) -> int:
    """The address of the `entry` that `source` defines around `function`, fingerprinted `code`."""
    with _LOCK:
        if (source, code) not in _LOADED:
            _LOADED[source, code] = _load(source, function, code, name, trusted)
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
    from numba.core.registry import cpu_target

    return cpu_target.target_context.codegen().magic_tuple()


@functools.cache
def _root() -> Path:
    preferred = Path(os.environ.get("MCSIM_CACHE_DIR") or platformdirs.user_cache_dir("mcsim"))
    try:
        preferred.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=preferred).close()
    except OSError:
        notice(f"Cannot write to {preferred}; set MCSIM_CACHE_DIR to keep compiled kernels.")
        return Path(tempfile.mkdtemp(prefix="mcsim-kernels-"))
    return preferred


def _load(source: str, function: Any, code: str, name: str, trusted: bool) -> Any:
    """The compiled entry point, or the reason why there is none."""
    import numba

    from mcsim.compiler._jit import jit

    target = processor(), os.environ.get("NUMBA_BOUNDSCHECK")
    key = fingerprint(source, code, toolchain(), target, numba.__version__, sys.version)
    folder = _root() / key
    verdict = folder / "verdict"
    try:
        known = verdict.read_text(encoding="utf-8")
    except (OSError, ValueError):
        known = ""
        notice(f"Compiling {name} (first use only)")
    if known.startswith("refused: "):
        return known.removeprefix("refused: ")

    def build(cache: bool) -> Any:
        module_name = f"mcsim_entry_{key}"
        file = folder / f"{module_name}.py"
        spec = importlib.util.spec_from_loader(module_name, None, origin=str(file))
        assert spec is not None
        module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
        if cache and not file.exists():
            folder.mkdir(exist_ok=True)
            file.write_text(source, encoding="utf-8")
        vars(module).update(function=jit(function, trusted=trusted), __file__=str(file))
        exec(compile(source, file, "exec"), vars(module))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            return numba.cfunc(_SIGNATURE, cache=cache, error_model="numpy")(module.entry)

    try:
        try:
            entry = build(cache=True)
        except numba.core.errors.NumbaError:
            raise
        except Exception:
            # A full disk or a damaged cache must not stop the run.
            shutil.rmtree(folder, ignore_errors=True)
            return build(cache=False)
    except Exception as error:
        if trusted:
            raise
        entry = _reason(error)
    if not known:
        _remember(verdict, f"refused: {entry}" if isinstance(entry, str) else "compiled")
    return entry


def _reason(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines()]
    causes = (line for line in lines if line and not line.startswith("Failed in"))
    return next(causes, type(error).__name__)[:200]


def _remember(verdict: Path, text: str) -> None:
    try:
        verdict.write_text(text, encoding="utf-8")
    except OSError:
        verdict.unlink(missing_ok=True)
