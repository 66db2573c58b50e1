"""Traces a stage's function, once for all the cells of a run that can share the record."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

from mcsim.compiler._fingerprint import fingerprint
from mcsim.compiler._generators import generators_restored
from mcsim.compiler.tracer import Budget, CannotTrace, LaneArray, LaneRandom, Record, trace
from mcsim.engine._buffer import Buffer, LaneGenerator
from mcsim.engine._call import wrong_shape
from mcsim.engine._python import running
from mcsim.engine._stage import Stage

# A record with more lines than this comes from a loop over time, and is slow to trace.
_LONG_PROGRAM = 500
# Each step of such a loop is recorded. Beyond this length, numba compiles it sooner.
_LONG_SERIES, _FEW_OPERATIONS = 4096, 10_000
# So it does a loop over all pairs of values. Recording this much of one takes about a second.
_FEW_SCALARS = 50_000
_RECORDS: ContextVar[dict[str, Record | CannotTrace]] = ContextVar("the records of a run")


@contextlib.contextmanager
def sharing_records() -> Iterator[None]:
    """Keeps records for one run and no longer: each holds what its function read from files."""
    token = _RECORDS.set({})
    try:
        yield
    finally:
        _RECORDS.reset(token)


def record_of(stage: Stage, *, patient: bool = False) -> Record:
    """Raises CannotTrace where the function cannot run on the lanes.

    Unless `patient`, it soon gives up on a long loop, and raises TooLong.
    """
    budget = Budget() if patient else _small_budget(stage)
    arguments = {name: _stand_in(value) for name, value in stage.arguments.items()}
    numbers = [name for name, value in arguments.items() if isinstance(value, float)]
    found = None
    if stage.gives == "series" and numbers:
        found = _for_all_values(stage, budget, arguments, numbers)
    found = found or _shared(stage, budget, arguments)
    if isinstance(found, CannotTrace):
        raise found.with_traceback(None)
    if fault := wrong_shape(stage, found.shape):
        raise CannotTrace(fault)
    return found


def _small_budget(stage: Stage) -> Budget:
    if stage.longest > _LONG_SERIES:
        return Budget(operations=_FEW_OPERATIONS)
    return Budget(scalars_in_a_row=_FEW_SCALARS)


def _for_all_values(
    stage: Stage, budget: Budget, arguments: dict[str, object], numbers: list[str]
) -> Record | CannotTrace | None:
    """What holds for any values of a process's parameters, which a grid may sweep in thousands."""
    found = _shared(stage, budget, arguments | dict.fromkeys(numbers, LaneArray(())))
    if isinstance(found, Record):
        # A short program is traced again with them as constants, which makes it faster.
        return found if len(found.triples) > _LONG_PROGRAM else None
    # Where constants meet the same obstacle, the parameters are not its cause.
    with_constants = _shared(stage, budget, arguments | dict.fromkeys(numbers, 0.5))
    return (
        found
        if isinstance(with_constants, CannotTrace) and with_constants.args == found.args
        else None
    )


def _stand_in(value: object) -> object:
    if isinstance(value, Buffer):
        return LaneArray(value.shape)
    return LaneRandom() if isinstance(value, LaneGenerator) else value


def _shared(stage: Stage, budget: Budget, arguments: dict[str, object]) -> Record | CannotTrace:
    given = [repr(v) if isinstance(v, LaneArray | LaneRandom) else v for v in arguments.values()]
    records, key = _RECORDS.get({}), fingerprint(stage.kernel.code, tuple(budget), given)
    if key not in records:
        records[key] = _trace(stage, budget, arguments)
    return records[key]


def _trace(stage: Stage, budget: Budget, arguments: dict[str, object]) -> Record | CannotTrace:
    kernel = stage.kernel
    with running(), generators_restored(kernel.function) as generators:
        try:
            record = trace(kernel.function, arguments, budget)
        except CannotTrace as error:
            return type(error)(str(error))  # Without its traceback, which holds the whole graph.
        except Exception as error:  # The slower forms can still give the right answer.
            return CannotTrace(f"the tracer failed ({type(error).__name__}: {error})")
        if generators.moved():  # The record would hold one draw as a constant.
            return CannotTrace("it draws random numbers that do not come from rng")
    return record
