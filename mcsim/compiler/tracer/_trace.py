"""Follows a function through each of its ways, and assembles what they record."""

import math
import traceback
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, Traced, as_traced
from mcsim.compiler.tracer._dispatch import Dispatcher
from mcsim.compiler.tracer._graph import SHIFT, ZERO, Node, cells_of
from mcsim.compiler.tracer._joining import Unjoinable
from mcsim.compiler.tracer._namespace import Namespace
from mcsim.compiler.tracer._recording import ACTIVE, Recording
from mcsim.compiler.tracer._refusal import CannotTrace, HandOver, Refusal, hand_over, place, raised
from mcsim.compiler.tracer.machine._program import Record, assemble
from mcsim.compiler.tracer.machine._schedule import Way
from mcsim.compiler.tracer.rules.random import STREAM_WORDS, TracedGenerator

# Each row of the workspace takes up to 128 bytes in each worker.
_MOST_ROWS, _MOST_ROWS_PER_INPUT = 2**21, 32


@dataclass(frozen=True)
class LaneArray:
    """An argument that is an array of floats, different in each lane."""

    shape: tuple[int, ...]


@dataclass(frozen=True)
class LaneRandom:
    """An argument that is a NumPy Generator on each lane's own stream."""


def trace(function: Callable, arguments: Mapping[str, Any]) -> Record:
    """Records `function(**arguments)`, or raises CannotTrace. The first argument goes by position."""
    recording = Recording(Dispatcher(lambda function: None))
    inputs = {
        name: recording.graph.add(Node("input", rows, (), (name,)))
        for name, value in arguments.items()
        if (rows := _rows_of(value))
    }
    token = ACTIVE.set(recording)
    try:
        with np.errstate(all="ignore"):
            ways, shape = _follow_all_ways(recording, function, arguments, inputs)
    except Refusal as refusal:
        raise CannotTrace(str(refusal)) from None
    finally:
        ACTIVE.reset(token)
    record = assemble(recording.graph, ways, inputs, shape)
    if record.workspace_rows > max(_MOST_ROWS, _MOST_ROWS_PER_INPUT * sum(record.inputs.values())):
        raise CannotTrace(f"arrays of {record.workspace_rows:,} values at once; use smaller ones")
    return record


def _rows_of(value: Any) -> int:
    if isinstance(value, LaneArray):
        return math.prod(value.shape)
    return STREAM_WORDS if isinstance(value, LaneRandom) else 0


def _follow_all_ways(
    recording: Recording, function: Callable, arguments: Mapping[str, Any], inputs: dict[str, int]
) -> tuple[list[Way], tuple[int, ...]]:
    found: list[tuple[Way, tuple[int, ...]]] = []
    reasons = []
    while recording.pending:
        recording.start(recording.pending.pop())
        try:
            result = _follow_one_way(recording, function, arguments, inputs)
        except HandOver as reason:
            reasons.append(str(reason))
        except Unjoinable as branch:
            recording.unjoinable.add(branch.site)
            recording.pending, recording.ways, found = [()], 1, []
        else:
            found.append((_way(recording, result, inputs), result.shape))
    if not found:
        raise CannotTrace(" ".join(reasons[0].split()))
    shape = found[0][1]
    return [way for way, its_shape in found if its_shape == shape], shape


def _follow_one_way(
    recording: Recording, function: Callable, arguments: Mapping[str, Any], inputs: dict[str, int]
) -> Traced:
    namespace = Namespace()
    recording.call = Dispatcher(namespace.copy_of)
    given = {}
    for name, value in arguments.items():
        if name in inputs:
            cells = cells_of((inputs[name], 1, _rows_of(value)))
            is_array = isinstance(value, LaneArray)
            value = (
                Traced(cells.reshape(value.shape), FLOAT) if is_array else TracedGenerator(cells)
            )
        else:
            value = namespace.swap(value, name)
        given[name] = value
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


def _describe(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if "tracer" not in frame.filename] or frames
    return f"{type(error).__name__} ({error}) at {place(own[0].filename, own[0].lineno)}"


def _way(recording: Recording, result: Traced, inputs: dict[str, int]) -> Way:
    graph = recording.graph
    results = graph.run(result.cells.ravel())
    if results[0] >> SHIFT << SHIFT in inputs.values():
        results = graph.map("copy", (results,))  # A process writes over its input.
    return Way(recording.taken, recording.scalar("equal", recording.trusted, ZERO), results)
