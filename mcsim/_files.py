"""Atomic writes, and the folders that ship with mcsim."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mcsim._errors import StoreError

PARTIAL_SUFFIX = ".mcsim-partial"
# On Windows a virus scanner or an indexer holds a new file for a moment, which blocks a rename.
_PAUSES = (0.01, 0.05, 0.1, 0.2, 0.5, 1.0, 1.0)


@contextmanager
def write_atomically(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the name `path` only once it is whole."""
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                yield file
            _replace(partial, path)
        finally:
            with suppress(OSError):  # The next run clears what is left.
                partial.unlink()
    except OSError as error:
        raise StoreError(
            f"Cannot write {path}: {error.strerror or error}. Finished work is kept: put that "
            "right and run the same command again."
        ) from error


def _replace(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    try:
        source.replace(target)
    except PermissionError as error:
        raise OSError(f"{error.strerror or error}. Another program may have it open") from error


def relative_path(path: str | os.PathLike[str], start: Path) -> str:
    """`path` as seen from `start`, or in full where they are on different Windows drives."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return Path(path).absolute().as_posix()


def write_text(path: Path, text: str) -> None:
    with write_atomically(path) as file:
        file.write(text.encode())


def shipped(folder: str) -> Path:
    """`configs` or `experiments`: inside an installed wheel, or beside a checkout's package."""
    package = Path(__file__).parent
    inside = package / "_shipped" / folder
    return inside if inside.is_dir() else package.parent / folder
