"""Follows a function through each of its ways, and assembles what they record."""

import math
import traceback
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, Traced, as_traced
from mcsim.compiler.tracer._dispatch import Dispatcher
from mcsim.compiler.tracer._graph import SHIFT, ZERO, Budget, Node, cells_of
from mcsim.compiler.tracer._joining import Unjoinable
from mcsim.compiler.tracer._namespace import Namespace
from mcsim.compiler.tracer._recording import ACTIVE, Recording
from mcsim.compiler.tracer._refusal import (
    CannotTrace,
    HandOver,
    Refusal,
    TooLong,
    hand_over,
    place,
    raised,
)
from mcsim.compiler.tracer.machine._program import Record, assemble
from mcsim.compiler.tracer.machine._schedule import Way
from mcsim.compiler.tracer.rules.random import STREAM_WORDS, TracedGenerator

# A row takes up to 128 bytes. With more, the lanes wait on memory and NumPy is as fast.
_MOST_ROWS, _MOST_ROWS_PER_INPUT = 2**19, 32
# Past this length, BLAS makes and multiplies n by n matrices faster than the lanes do.
_LONGEST_SQUARED = 400


@dataclass(frozen=True)
class LaneArray:
    """An array of floats, different in each lane. With no shape it is a float."""

    shape: tuple[int, ...]


@dataclass(frozen=True)
class LaneRandom:
    """An argument that is a NumPy Generator on each lane's own stream."""


def trace(function: Callable, arguments: Mapping[str, Any], budget: Budget | None = None) -> Record:
    """Records a call, or raises CannotTrace. The first argument goes by position."""
    recording = Recording(Dispatcher(lambda function: None), budget or Budget())
    inputs = {
        name: recording.graph.add(Node("input", rows, (), (name,)))
        for name, value in arguments.items()
        if (rows := _rows_of(value))
    }
    token = ACTIVE.set(recording)
    try:
        with np.errstate(all="ignore"):
            ways, shape, reasons = _follow_all_ways(recording, function, arguments, inputs)
    except Refusal as refusal:
        raise (TooLong if recording.graph.is_too_long else CannotTrace)(str(refusal)) from None
    finally:
        ACTIVE.reset(token)
    record = assemble(recording.graph, ways, inputs, shape, reasons)
    if record.workspace_rows > _most_rows(sum(record.inputs.values())):
        raise CannotTrace(
            f"arrays of {record.workspace_rows:,} values at once, on which NumPy is as fast"
        )
    return record


def _most_rows(given: int) -> int:
    most = max(_MOST_ROWS, _MOST_ROWS_PER_INPUT * given)
    return min(most, given**2) if given > _LONGEST_SQUARED else most


def _rows_of(value: Any) -> int:
    if isinstance(value, LaneArray):
        return math.prod(value.shape)
    return STREAM_WORDS if isinstance(value, LaneRandom) else 0


def _follow_all_ways(
    recording: Recording, function: Callable, arguments: Mapping[str, Any], inputs: dict[str, int]
) -> tuple[list[Way], tuple[int, ...], tuple[str, ...]]:
    """The ways that end in a result, its shape, and why the others are left to Python."""
    found: list[tuple[Way, tuple[int, ...]]] = []
    reasons = []
    while recording.pending:
        recording.start(recording.pending.pop())
        try:
            result = _follow_one_way(recording, function, arguments, inputs)
        except HandOver as reason:
            reasons.append(" ".join(str(reason).split()))
        except Unjoinable as branch:
            recording.unjoinable.add(branch.site)
            recording.pending, recording.ways, found = [()], 1, []
        else:
            found.append((_way(recording, result, inputs), result.shape))
    if not found:
        raise CannotTrace(reasons[0])
    # A smaller result is more often the odd one out, such as a lone NaN.
    shape = max((its_shape for _, its_shape in found), key=math.prod)
    return (
        [way for way, its_shape in found if its_shape == shape],
        shape,
        tuple(dict.fromkeys(reasons)),
    )


def _follow_one_way(
    recording: Recording, function: Callable, arguments: Mapping[str, Any], inputs: dict[str, int]
) -> Traced:
    namespace = Namespace()
    recording.call = Dispatcher(namespace.copy_of)
    given = {
        name: _stand_in(value, inputs[name]) if name in inputs else namespace.swap(value, name)
        for name, value in arguments.items()
    }
    raised.stop = None
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = as_traced(namespace.call(function, given), floating=True)
            if caught or not result.size:
                hand_over(f"the warning '{caught[0].message}'" if caught else "an empty result")
        namespace.check_unchanged()
    except (Exception, SystemExit) as error:
        raise raised.stop or HandOver(_describe(error)) from None
    if raised.stop is not None:
        raise raised.stop
    return result


def _stand_in(value: LaneArray | LaneRandom, first: int) -> Traced | TracedGenerator:
    cells = cells_of((first, 1, _rows_of(value)))
    if isinstance(value, LaneRandom):
        return TracedGenerator(cells)
    return Traced(cells.reshape(value.shape)[()], FLOAT, weak=not value.shape)


def _describe(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    here = str(Path(__file__).parent)
    own = [frame for frame in frames if not frame.filename.startswith(here)] or frames
    return f"{type(error).__name__} ({error}) at {place(own[0].filename, own[0].lineno)}"


def _way(recording: Recording, result: Traced, inputs: dict[str, int]) -> Way:
    graph = recording.graph
    results = graph.run(result.cells.ravel())
    if results[0] >> SHIFT << SHIFT in inputs.values():
        results = graph.map("copy", (results,))  # A process writes over its input.
    return Way(recording.taken, recording.scalar("equal", recording.trusted, ZERO), results)
