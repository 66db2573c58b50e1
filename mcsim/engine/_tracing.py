"""Traces a stage's function, once for all the cells that give it the same arguments."""

import weakref

from mcsim.catalogue._binding import Bound
from mcsim.compiler._generators import generators_restored
from mcsim.compiler.tracer import CannotTrace, LaneArray, LaneRandom, Record, trace
from mcsim.engine._buffer import Buffer, LaneGenerator
from mcsim.engine._call import wrong_shape
from mcsim.engine._python import running
from mcsim.engine._stage import Stage

# A record holds whatever the function read, a data file too. So it lasts only as long as its study.
_RECORDS: weakref.WeakKeyDictionary[Bound, dict[tuple, Record | str]] = weakref.WeakKeyDictionary()


def record_of(stage: Stage) -> Record:
    """Raises CannotTrace where the function cannot run on the lanes."""
    bound = stage.kernel.bound
    records = _RECORDS.setdefault(bound, {}) if bound else {}
    arguments = {name: _stand_in(value) for name, value in stage.arguments.items()}
    shapes = tuple(each for each in arguments.values() if isinstance(each, LaneArray | int))
    if shapes not in records:
        records[shapes] = _trace(stage, arguments)
    record = records[shapes]
    if isinstance(record, str):
        raise CannotTrace(record)
    if fault := wrong_shape(stage, record.shape):
        raise CannotTrace(fault)
    return record


def _stand_in(value: object) -> object:
    if isinstance(value, Buffer):
        return LaneArray(value.shape)
    return LaneRandom() if isinstance(value, LaneGenerator) else value


def _trace(stage: Stage, arguments: dict[str, object]) -> Record | str:
    """The record, or the reason why there is none."""
    kernel = stage.kernel
    with running(kernel.name), generators_restored(kernel.function) as generators:
        try:
            record = trace(kernel.function, arguments)
        except CannotTrace as error:
            return str(error)
        except Exception as error:  # The slower forms can still give the right answer.
            return f"the tracer failed ({type(error).__name__}: {error})"
        if generators.moved():  # The record would hold one draw as a constant.
            return "it draws random numbers that do not come from rng"
    return record
