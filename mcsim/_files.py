"""Atomic writes, and the folders that ship with mcsim."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from mcsim._errors import StoreError

PARTIAL_SUFFIX = ".mcsim-partial"


@contextmanager
def write_atomically(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the name `path` only once it is whole."""
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise StoreError(
            f"Cannot write {path}: {error.strerror or error}. Finished work is kept: put that "
            "right and run the same command again."
        ) from error


def write_text(path: Path, text: str) -> None:
    with write_atomically(path) as file:
        file.write(text.encode())


def shipped(folder: str) -> Path:
    """`configs` or `experiments`: inside an installed wheel, or beside a checkout's package."""
    package = Path(__file__).parent
    inside = package / "_shipped" / folder
    return inside if inside.is_dir() else package.parent / folder
