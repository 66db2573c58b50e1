"""Runs stages over many replications, in Python only where compiled code cannot."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mcsim._errors import RunError
from mcsim.compiler._cache import ENTRY, entry_point
from mcsim.engine._blas import one_blas_thread
from mcsim.engine._buffer import Buffer
from mcsim.engine._python import in_python
from mcsim.engine._stage import Stage
from mcsim.engine._trail import recorded

# The driver is an entry point too. Its slots hold its place, and then a line for each stage.
_WIDTH, _STAGES, _AT_STAGE, _AT_COLUMN, _TURNS, _PROGRAM = range(6)
_ADDRESS, _PACKED, _IS_RESULT, _BACK_TO, _TIMES, _LINE = range(6)
# It runs `active` replications, and returns 0 at a stage that needs Python.
_SOURCE = f"""\
from mcsim.compiler._slots import call_at

def entry(slots, first, column, active):
    stage, width = slots[{_AT_STAGE}], slots[{_WIDTH}]
    for start in range(column, active, width):
        lanes = width if active - start > width else active - start
        while stage < slots[{_STAGES}]:
            line = {_PROGRAM} + {_LINE} * stage
            address, packed = slots[line + {_ADDRESS}], slots[line + {_PACKED}]
            place = start * slots[line + {_IS_RESULT}]
            slots[{_AT_STAGE}], slots[{_AT_COLUMN}] = stage, start
            if address == 0 or call_at(address, packed, first + start, place, lanes) == 0:
                return 0
            stage += 1
            if slots[line + {_TIMES}] > 1:
                slots[{_TURNS}] += 1
                if slots[{_TURNS}] < slots[line + {_TIMES}]:
                    stage = slots[line + {_BACK_TO}]
                else:
                    slots[{_TURNS}] = 0
        stage = 0
    return 1
"""


class Loop(NamedTuple):
    """Stages `first` to `last` run so many times. The last is in lane form; loops never nest."""

    first: int
    last: int
    times: int


@dataclass
class Program:
    """What the driver does for each group of `width` replications."""

    width: int
    stages: list[Stage] = field(default_factory=list)
    loops: list[Loop] = field(default_factory=list)
    #: By each statistic's position: the stage that writes its rows, and the series that it reads.
    results: dict[int, tuple[Stage, Buffer]] = field(default_factory=dict)
    #: The statistics that fail where a stage does. A stage that is not listed spoils them all,
    #: and one that spoils none belongs to a resample.
    spoils: dict[Stage, tuple[int, ...]] = field(default_factory=dict)
    #: Blocks that count a loop's turns. Each run starts with them at zero.
    counters: list[Buffer] = field(default_factory=list)


@dataclass
class Batch:
    #: For each statistic, a row for each output and a column for each replication.
    values: list[np.ndarray]
    #: For each statistic, the message of each replication that raised.
    failures: list[dict[int, str]]
    #: What the user must be told, by topic, such as the first warning that a function gave.
    warnings: dict[str, str] = field(default_factory=dict)


def _nothing() -> None:
    """The driver wraps no function."""


def driver() -> int:
    return entry_point(_SOURCE, _nothing, "driver", "the driver", trusted=True)


def drive(program: Program, first: int, count: int) -> Batch:
    """Runs replications `first` to `first + count`."""
    batch = Batch([], [])
    for _, (stage, series) in sorted(program.results.items()):
        rows = np.empty((stage.count, -(-count // program.width) * program.width))
        stage.write_numbers_to(rows, series)
        batch.values.append(rows[:, :count])
        batch.failures.append({})
    for counter in program.counters:
        counter.array[:] = 0.0
    names = ["" if stage.kernel.builtin else stage.kernel.name for stage in program.stages]
    with (
        one_blas_thread(program.stages),
        recorded(_slots(program), names, first, _AT_STAGE, _AT_COLUMN) as slots,
    ):
        _walk(program, slots, first, count, batch)
    for values, failures in zip(batch.values, batch.failures, strict=True):
        if failures:
            values[:, np.array(list(failures)) - first] = np.nan
    return batch


def _walk(program: Program, slots: np.ndarray, first: int, count: int, batch: Batch) -> None:
    run = ENTRY(driver())  # ctypes lets go of the GIL for the call.
    while not run(slots.ctypes.data, first, int(slots[_AT_COLUMN]), count):
        position, column = int(slots[_AT_STAGE]), int(slots[_AT_COLUMN])
        stage = program.stages[position]
        if stage.kernel.lanes:
            raise RunError(
                f"{stage.kernel.name} raised an exception near replication {first + column}. "
                "A function in lane form must return UNDEFINED instead. For a negative power of "
                "an integer, or a product beyond 64 bits, write float(n)."
            )
        lanes = np.flatnonzero(stage.failed[: count - column]).tolist()
        place = column * int(slots[_PROGRAM + _LINE * position + _IS_RESULT])
        for lane, message in in_python(stage, lanes, place, batch.warnings, first + column).items():
            _record(batch, program.spoils.get(stage), first + column + lane, message)
        slots[_AT_STAGE] += 1


def _slots(program: Program) -> np.ndarray:
    slots = np.zeros(_PROGRAM + _LINE * len(program.stages), np.int64)
    slots[[_WIDTH, _STAGES]] = program.width, len(program.stages)
    lines = slots[_PROGRAM:].reshape(-1, _LINE)
    results = {stage for stage, _ in program.results.values()}
    for line, stage in zip(lines, program.stages, strict=True):
        line[:_BACK_TO] = stage.address, stage.slots.ctypes.data, stage in results
    for loop in program.loops:
        lines[loop.last, [_BACK_TO, _TIMES]] = loop.first, loop.times
    return slots


def _record(batch: Batch, spoiled: tuple[int, ...] | None, replication: int, message: str) -> None:
    if spoiled is None:
        spoiled = tuple(range(len(batch.failures)))
    for statistic in spoiled:
        batch.failures[statistic].setdefault(replication, message)
    if not spoiled and not all(replication in failures for failures in batch.failures):
        batch.warnings.setdefault(
            "The bootstrap", f"Some of the bootstrap's resamples failed, first with {message}"
        )
