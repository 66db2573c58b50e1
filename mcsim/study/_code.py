"""Runs the Python files that a study names under `code`."""

import os
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from mcsim._errors import ConfigError, McsimError
from mcsim._text import decode


def import_code(code: Any, folder: Path) -> None:
    for file in [] if code is None else code if isinstance(code, list) else [code]:
        if not isinstance(file, str | os.PathLike):
            raise ConfigError(f"code = {file!r} is not allowed: it must be a Python file's path.")
        _run(folder / Path(file).expanduser())


def _run(path: Path) -> None:
    try:
        source = decode(path.read_bytes())[0]
    except (OSError, UnicodeDecodeError) as error:
        cause = getattr(error, "strerror", error)
        raise ConfigError(f"code: cannot read {path}: {cause}.") from None
    module = ModuleType(f"_study_code_{path.stem.replace('.', '_')}")
    module.__file__ = file = str(path.resolve())
    sys.modules[module.__name__] = module
    # Bytecode files go by the second and the size, so a quick edit of a helper could be missed.
    writes_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.insert(0, str(path.resolve().parent))
    try:
        exec(compile(source, file, "exec"), vars(module))
    except McsimError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        line = lines[-1] if lines else getattr(error, "lineno", "?")
        raise ConfigError(f"code: {path}, line {line}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(str(path.resolve().parent))
        sys.dont_write_bytecode = writes_bytecode
