"""Runs the Python files that a study names under `code`."""

import contextlib
import importlib
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType, ModuleType

from mcsim._errors import ConfigError, McsimError
from mcsim._text import decode
from mcsim.compiler._fingerprint import is_installed, own_modules

# Python imports a module only once. These hold what is needed to notice that it is out of date:
# the source of each helper as it was first seen, and the folder through which it was found.
_SOURCES: dict[str, tuple[Path, bytes | None]] = {}
_FOUND_IN: dict[str, Path] = {}


def import_code(code: object, folder: Path) -> None:
    """Runs each file afresh, and with it any of its helper modules that has been edited."""
    if code is None:
        return
    paths = []
    for file in code if isinstance(code, list) else [code]:
        if not isinstance(file, str | os.PathLike):
            raise ConfigError(f"code = {file!r} is not allowed: it must be a Python file's path.")
        paths.append(folder / Path(file).expanduser())
    _forget_outdated({path.resolve().parent for path in paths})
    for path in paths:
        _run(path)


def _run(path: Path) -> None:
    try:
        source = decode(path.read_bytes())[0]
    except (OSError, UnicodeDecodeError) as error:
        cause = getattr(error, "strerror", error)
        raise ConfigError(f"code: cannot read {path}: {cause}.") from None
    module = ModuleType(f"_study_code_{path.stem.replace('.', '_')}")
    module.__file__ = file = str(path.resolve())
    sys.modules[module.__name__] = module
    with _importing_from(path.resolve().parent):
        try:
            exec(compile(source, file, "exec"), vars(module))
        except McsimError:
            raise
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == file]
            line = lines[-1] if lines else getattr(error, "lineno", "?")
            cause = f"{type(error).__name__}: {error}"
            if isinstance(error, SystemExit):
                cause = 'it called sys.exit(). Put such work under if __name__ == "__main__".'
            raise ConfigError(f"code: {path}, line {line}: {cause}") from error
        # This also imports what the functions import when called, while their folder is known.
        functions = [each for each in vars(module).values() if isinstance(each, FunctionType)]
        for helper in own_modules(
            *(each for each in functions if each.__globals__ is vars(module))
        ):
            if helper is not module:
                _note_source(helper.__name__)


@contextlib.contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    before = set(sys.modules)
    # Bytecode files go by the second and the size, so a quick edit of a helper could be missed.
    writes_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = writes_bytecode
        for name in sys.modules.keys() - before:
            _note_source(name)
            if name in _SOURCES and _SOURCES[name][0].is_relative_to(folder):
                _FOUND_IN[name] = folder


def _note_source(name: str) -> None:
    spec = getattr(sys.modules.get(name), "__spec__", None)
    file = spec.origin if spec and name.partition(".")[0] not in ("mcsim", "__main__") else None
    if file and file.endswith(".py") and not is_installed(file) and name not in _SOURCES:
        _SOURCES[name] = Path(file), _read(Path(file))


def _forget_outdated(folders: set[Path]) -> None:
    """Has Python import helpers again after an edit, and not take another study's for these."""
    if any(_read(file) != source for file, source in _SOURCES.values()):
        outdated = list(_SOURCES)  # Any of them may hold something that came from the edited one.
    else:
        outdated = [name for name, folder in _FOUND_IN.items() if folder not in folders]
    for name in outdated:
        file, source = _SOURCES.pop(name)
        _FOUND_IN.pop(name, None)
        module = sys.modules.pop(name, None)
        parent, _, child = name.rpartition(".")
        if parent in sys.modules and parent not in outdated:
            vars(sys.modules[parent]).pop(child, None)
        if _read(file) != source and (bytecode := getattr(module, "__cached__", None)):
            with contextlib.suppress(OSError):
                Path(bytecode).unlink()


def _read(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None
