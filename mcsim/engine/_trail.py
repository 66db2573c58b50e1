"""Keeps a running thread's place in a file, where `_crash.py` can find it after a crash."""

import faulthandler
import itertools
import json
import mmap
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

import numpy as np

from mcsim.engine._crash import trail_file

_RUN: ContextVar[str | None] = ContextVar("run", default=None)
_SERIAL = itertools.count()


@contextmanager
def leaving_trails(run: str | None) -> Iterator[None]:
    """Turns `recorded` on in this thread. A run without user's code passes None."""
    before = _RUN.set(run)
    try:
        yield
    finally:
        _RUN.reset(before)


@contextmanager
def dumping_faults(run: str | None) -> Iterator[None]:
    """Has Python write down which thread crashed, unless the program asked for that itself."""
    with ExitStack() as stack:
        if run and not faulthandler.is_enabled():
            with suppress(OSError):
                path = trail_file(run, f"{os.getpid()}.fault")
                faulthandler.enable(stack.enter_context(_temporary(path)))
                stack.callback(faulthandler.disable)
        yield


@contextmanager
def recorded(
    slots: np.ndarray, names: Sequence[str], first: int | None, at_stage: int, at_column: int
) -> Iterator[np.ndarray]:
    """The driver's slots, moved into a memory-mapped file, so that keeping its place is free.

    `names` has the name of each stage that is the user's, and "" for each that is built in.
    `at_stage` and `at_column` say which slots hold the place.
    """
    with ExitStack() as stack:
        if (run := _RUN.get()) and any(names):
            head = {"process": os.getpid(), "thread": threading.get_ident(), "first": first}
            line = json.dumps(head | {"names": names, "stage": at_stage, "column": at_column})
            line += " " * (7 - len(line) % 8) + "\n"  # The slots start on a whole word.
            with suppress(OSError):  # A run can do without its trail.
                path = trail_file(run, f"{os.getpid()}-{next(_SERIAL):012}.trail")
                file = stack.enter_context(_temporary(path))
                file.write(line.encode() + slots.tobytes())
                slots = np.frombuffer(mmap.mmap(file.fileno(), 0), np.int64, offset=len(line))
        try:
            yield slots
        finally:
            # Windows cannot delete a file that is still mapped, so mark it as no stage's.
            slots[at_stage] = len(names)


@contextmanager
def preparing(names: Sequence[str]) -> Iterator[None]:
    """A trail for the time in which the user's functions are traced, compiled and checked."""
    with recorded(np.zeros(1, np.int64), [" or ".join(names)], None, 0, 0):
        yield


@contextmanager
def _temporary(path: Path) -> Iterator[BinaryIO]:
    file = path.open("x+b", buffering=0)
    try:
        with file:
            yield file
    finally:
        with suppress(OSError):
            path.unlink()
