"""Runs stages over many replications, in Python only where compiled code cannot."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mcsim._errors import RunError
from mcsim.compiler import _entry_source as layout
from mcsim.compiler._cache import entry_point
from mcsim.engine._buffer import Buffer
from mcsim.engine._python import in_python
from mcsim.engine._stage import Stage

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, *[ctypes.c_int64] * 3)


@dataclass
class Batch:
    #: For each statistic, a row for each output and a column for each replication.
    values: list[np.ndarray]
    #: For each statistic, the message of each replication that raised.
    failures: list[dict[int, str]]
    #: The first warning that each of the user's functions gave.
    warnings: dict[str, str] = field(default_factory=dict)


def _nothing() -> None:
    """The driver wraps no function."""


def driver() -> int:
    return entry_point(layout.DRIVER, _nothing, "driver", "the driver", trusted=True)


def drive(stages: Sequence[Stage], series: Buffer, first: int, count: int) -> Batch:
    width = series.array.shape[1]
    statistics = [stage for stage in stages if stage.gives == "numbers"]
    padded = [np.empty((stage.count, -(-count // width) * width)) for stage in statistics]
    for stage, rows in zip(statistics, padded, strict=True):
        stage.write_numbers_to(rows, series)
    batch = Batch([rows[:, :count] for rows in padded], [{} for _ in statistics])
    program = [slot for stage in stages for slot in (stage.address, stage.slots.ctypes.data)]
    slots = np.array([width, len(stages), 0, 0, *program], np.int64)
    run = _ENTRY(driver())  # ctypes lets go of the GIL for the call.
    while not run(slots.ctypes.data, first, int(slots[layout.AT_COLUMN]), count):
        stage, column = stages[slots[layout.AT_STAGE]], int(slots[layout.AT_COLUMN])
        if stage.kernel.lanes:
            raise RunError(
                f"{stage.kernel.name} raised an exception near replication {first + column}. "
                "A function in lane form must return UNDEFINED instead."
            )
        lanes = np.flatnonzero(stage.failed[: count - column]).tolist()
        for lane, message in in_python(stage, lanes, column, batch.warnings).items():
            for statistic, failures in zip(statistics, batch.failures, strict=True):
                if stage is statistic or stage.gives == "series":
                    failures.setdefault(first + column + lane, message)
        slots[layout.AT_STAGE] += 1
    for values, failures in zip(batch.values, batch.failures, strict=True):
        if failures:
            values[:, np.array(list(failures)) - first] = np.nan
    return batch
