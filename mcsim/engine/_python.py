"""Runs in plain Python the lanes that compiled code left undone."""

import threading
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from mcsim._messages import showing_crashes
from mcsim.engine._randomness import Watch
from mcsim.engine._stage import Stage

# Catching warnings changes global state, and Python code gains nothing from threads anyway.
# A user's function may itself call mcsim, so the same thread can take the lock again.
_PYTHON = threading.RLock()
_THREAD = threading.local()
_WATCHES: weakref.WeakKeyDictionary[Stage, Watch] = weakref.WeakKeyDictionary()


@contextmanager
def running() -> Iterator[list[warnings.WarningMessage]]:
    """Surrounds every call of a user's function from Python, and collects its warnings."""
    with _PYTHON, np.errstate(all="ignore"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", ResourceWarning)  # As Python itself does.
        outer, _THREAD.is_inside = inside_python(), True
        try:
            with showing_crashes():
                yield caught
        finally:
            _THREAD.is_inside = outer


def inside_python() -> bool:
    """Whether a user's function is the caller. Other threads could not run Python code now."""
    return getattr(_THREAD, "is_inside", False)


def watch_of(stage: Stage) -> Watch:
    if stage not in _WATCHES:
        _WATCHES[stage] = Watch(stage)
    return _WATCHES[stage]


def in_python(
    stage: Stage, lanes: list[int], column: int, notes: dict[str, str], first: int = 0
) -> dict[int, str]:
    """Runs lanes of the group that starts at replication `first`.

    It gives the messages of those that raised, and adds to `notes` what the user must be told.
    """
    assert stage.target is not None
    name = stage.kernel.name
    with running() as caught:
        watch = watch_of(stage)
        results = watch.run(stage, lanes, first)
    start = 0 if stage.gives == "series" else column
    for lane, (values, _) in zip(lanes, results, strict=True):
        stage.target.array[:, start + lane] = values
    if caught:
        text = f"{caught[0].category.__name__}: {caught[0].message}"
        notes.setdefault(name, f"{name} warned in some replications, first with {text}")
    if watch.warning:
        notes.setdefault(f"{name} randomness", watch.warning)
    return {lane: message for lane, (_, message) in zip(lanes, results, strict=True) if message}
