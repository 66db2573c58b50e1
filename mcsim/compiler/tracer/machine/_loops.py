"""One pass over some rows that does several operations at each: the kernel behind most NumPy."""

import math
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, NamedTuple

from mcsim.compiler import _elementary
from mcsim.compiler.tracer._graph import REDUCTIONS
from mcsim.compiler.tracer.machine._emit import DOUBLE, INT32, INT64, Emitter, Rows, Value, Variable


class Step(NamedTuple):
    operation: str
    #: Positions among the loop's values: first its inputs, then the results of its steps.
    operands: tuple[int, ...]
    detail: tuple


# The lanes' own log and exp, with their primitives replaced by ones that emit.
_EMITTING: dict[str, Any] = dict(vars(_elementary))
_EMITTING.update(
    {
        name: FunctionType(function.__code__, _EMITTING)
        for name, function in vars(_elementary).items()
        if isinstance(function, FunctionType)
    },
    where=lambda mask, if_true, if_false: mask.emit.where(mask, if_true, if_false),
    to_bits=lambda x: x.cast("bitcast", INT64),
    from_bits=lambda words: words.cast("bitcast", DOUBLE),
)


def _log(emit: Emitter, x: Value) -> Value:
    tiny = x < 2.0**-1000
    scaled = _EMITTING["log"](emit.where(tiny, x * 2.0**100, x))
    return scaled - emit.where(tiny, 100 * math.log(2), 0.0)


def _exp(emit: Emitter, x: Value) -> Value:
    far = abs(x) > 700.0
    root = _EMITTING["exp"](emit.where(far, x * 0.5, x))
    return emit.where(far, root * root, root)


def _expm1(emit: Emitter, x: Value) -> Value:
    return emit.where(abs(x) < 700.0, _EMITTING["expm1"](x), _exp(emit, x) - 1.0)


def _maximum(emit: Emitter, a: Value, b: Value) -> Value:
    return emit.where((a > b) | (a != a), a, b)  # As in NumPy, NaN wins.


def _minimum(emit: Emitter, a: Value, b: Value) -> Value:
    return emit.where((a < b) | (a != a), a, b)


_ELEMENTWISE: dict[str, Callable[..., Value]] = {
    "copy": lambda emit, x: x,
    "add": lambda emit, a, b: a + b,
    "subtract": lambda emit, a, b: a - b,
    "multiply": lambda emit, a, b: a * b,
    "divide": lambda emit, a, b: a / b,
    "negative": lambda emit, x: -x,
    "absolute": lambda emit, x: abs(x),
    "sqrt": lambda emit, x: emit.intrinsic("sqrt", x),
    "floor": lambda emit, x: emit.intrinsic("floor", x),
    "rint": lambda emit, x: emit.intrinsic("rint", x),
    "copysign": lambda emit, a, b: emit.intrinsic("copysign", a, b),
    "less": lambda emit, a, b: emit.where(a < b, 1.0, 0.0),
    "less_equal": lambda emit, a, b: emit.where(a <= b, 1.0, 0.0),
    "equal": lambda emit, a, b: emit.where(a == b, 1.0, 0.0),
    "not_equal": lambda emit, a, b: emit.where(a != b, 1.0, 0.0),
    "where": lambda emit, mask, a, b: emit.where(mask != 0.0, a, b),
    "maximum": _maximum,
    "minimum": _minimum,
    "log": _log,
    "exp": _exp,
    "expm1": _expm1,
}
#: The start and the update of a total. "running_" before the name keeps every partial total.
_TOTALS: dict[str, tuple[float, Callable[..., Value]]] = {
    "sum": (0.0, _ELEMENTWISE["add"]),
    "dot": (0.0, lambda emit, total, a, b: total + a * b),
    "prod": (1.0, _ELEMENTWISE["multiply"]),
    "max": (-math.inf, _maximum),
    "min": (math.inf, _minimum),
}
#: The operations that carry values from one row to the next.
CARRYING = frozenset({"recursion", *_TOTALS, *(f"running_{name}" for name in _TOTALS)})
FUSIBLE = CARRYING | {"libm", "special", *_ELEMENTWISE}


def loop(
    emit: Emitter,
    rows: Sequence[Rows],
    count: Value,
    *,
    moving: tuple[bool, ...],
    steps: tuple[Step, ...],
    stored: tuple[int, ...],
) -> None:
    """`rows` has a place for each `stored` step, then the inputs, of which some are `moving`."""
    outputs, inputs = dict(zip(stored, rows, strict=False)), rows[len(stored) :]
    fixed = [None if moves else source[0] for source, moves in zip(inputs, moving, strict=True)]
    carried = [[Variable(emit.lanes(start)) for start in _starts(step)] for step in steps]
    for row in emit.range(0, count) if any(moving) or any(carried) else [0]:
        # All loads come before all stores, so an output may take the place of an input.
        values = [inputs[k][row] if value is None else value for k, value in enumerate(fixed)]
        for position, step in enumerate(steps):
            operands = [values[index] for index in step.operands]
            values.append(_apply(emit, step, operands, carried[position]))
            if position in outputs and step.operation not in REDUCTIONS:
                outputs[position][row] = values[-1]
    for position, output in outputs.items():
        if steps[position].operation in REDUCTIONS:
            output[0] = carried[position][0].value


def _starts(step: Step) -> list[float]:
    if step.operation == "recursion":
        return [0.0] * (len(step.operands) - 1)
    if step.operation in CARRYING:
        return [_TOTALS[step.operation.removeprefix("running_")][0]]
    return []


def _apply(emit: Emitter, step: Step, operands: list[Value], carried: list[Variable]) -> Value:
    if step.operation in _ELEMENTWISE:
        return _ELEMENTWISE[step.operation](emit, *operands)
    if step.operation in ("libm", "special"):
        return _call_for_each_lane(emit, step, operands)
    if step.operation == "recursion":
        # y_t = x_t + a_1 y_(t-1) + ... + a_p y_(t-p), with the term that is ready last added last.
        total, past = operands[0], [variable.value for variable in carried]
        for coefficient, value in zip(operands[:0:-1], past[::-1], strict=True):
            total = total + coefficient * value
        for variable, value in zip(carried, [total, *past], strict=False):
            variable.value = value
        return total
    update = _TOTALS[step.operation.removeprefix("running_")][1]
    carried[0].value = total = update(emit, carried[0].value, *operands)
    return total


def _call_for_each_lane(emit: Emitter, step: Step, operands: list[Value]) -> Value:
    (name,) = step.detail
    if step.operation == "special":
        function, extra = f"special.{name}.{len(operands)}", [Value(emit, INT32(0))]
    else:
        function, extra = f"math.{name}", []
    return emit.join(
        [
            emit.call(function, DOUBLE, *(emit.lane(operand, lane) for operand in operands), *extra)
            for lane in range(emit.width)
        ]
    )
