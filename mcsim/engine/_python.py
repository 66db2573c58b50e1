"""Runs in plain Python the lanes that compiled code left undone."""

import threading
import warnings

import numpy as np

from mcsim.engine._stage import Stage

# Catching warnings changes global state, and Python code gains nothing from threads anyway.
_PYTHON = threading.Lock()
_LONGEST_MESSAGE = 500


def in_python(stage: Stage, lanes: list[int], column: int, notes: dict[str, str]) -> dict[int, str]:
    """Runs the lanes, and gives the messages of those that raised."""
    messages, name = {}, stage.kernel.name
    with _PYTHON, np.errstate(all="ignore"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for lane in lanes:
            try:
                stage.call_in_python(lane, column)
            except Exception as error:
                messages[lane] = f"{type(error).__name__} in {name}: {error}"[:_LONGEST_MESSAGE]
    if caught:
        notes.setdefault(name, f"{caught[0].category.__name__}: {caught[0].message}")
    return messages
