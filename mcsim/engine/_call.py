"""Calls a stage's function on one lane, as the user would call it."""

import math

import numpy as np

from mcsim.compiler._entry_source import SHORTEST
from mcsim.engine._buffer import Buffer, LaneGenerator
from mcsim.engine._stage import Stage

_LONGEST_MESSAGE = 500


def call(stage: Stage, lane: int, seed: int | None = None) -> tuple[np.ndarray, str]:
    """The lane's values, which are NaN where the function raised, and then its message.

    Generators that the function spawns from its `rng` start from `seed`.
    """
    assert stage.target is not None
    size = len(stage.target.array)
    arguments = {name: _for_lane(value, lane, seed) for name, value in stage.arguments.items()}
    if stage.gives == "numbers":
        series = next(iter(arguments.values()))
        if isinstance(series, np.ndarray) and not np.isfinite(series).all():
            return np.full(size, np.inf), ""
    try:
        values = _checked(stage, stage.kernel.function(**arguments))
    except SystemExit:
        message = f"SystemExit in {stage.kernel.name}: it called sys.exit()"
    except Exception as error:
        message = f"{type(error).__name__} in {stage.kernel.name}: {error}"
    else:
        if len(values) < size:  # A process may leave out its burn-in.
            values = np.concatenate([np.full(size - len(values), np.nan), values])
        return values, ""
    return np.full(size, np.nan), message[:_LONGEST_MESSAGE]


def _for_lane(value: object, lane: int, seed: int | None) -> object:
    if isinstance(value, Buffer):
        return value.array[:, lane].copy().reshape(value.shape)
    if isinstance(value, LaneGenerator):
        if seed is None:
            return value.at(lane)
        bits = np.random.SFC64(seed)
        bits.state = value.at(lane).bit_generator.state  # type: ignore[assignment]
        return np.random.Generator(bits)
    # An option that one call overwrites must not reach the next.
    return value.copy() if isinstance(value, np.ndarray) else value


def wrong_shape(stage: Stage, shape: tuple[int, ...]) -> str:
    """Why a result of this shape does not fit the stage, if it does not."""
    name, size, target = stage.kernel.name, math.prod(shape), stage.target
    if stage.gives == "numbers":
        return "" if size == stage.count else f"{name} returned {size} values, not {stage.count}"
    assert target is not None
    fits = size in (len(target.array), stage.slots[SHORTEST])
    if _columns(shape, target) != (target.columns or 1) or (target.columns and not fits):
        return f"{name} returned shape {shape}, not {target.shape}"
    return "" if fits else f"{name} returned {size} values, not {len(target.array)}"


def _checked(stage: Stage, returned: object) -> np.ndarray:
    if returned is None:
        raise TypeError(f"{stage.kernel.name} returned None")
    values = _as_floats(returned)
    if fault := wrong_shape(stage, values.shape):
        raise ValueError(fault)
    return values.ravel()


def _as_floats(returned: object) -> np.ndarray:
    """What is masked or None has no value. Neither has a number with an imaginary part."""
    if isinstance(returned, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(returned), np.nan, _as_floats(returned.data))
    if isinstance(returned, tuple | list) and any(map(np.ma.isMaskedArray, returned)):
        return np.array([_as_floats(each) for each in returned])
    values = np.array(returned)
    if values.dtype.kind == "c":
        if np.any(values.imag):
            raise TypeError("it returned a complex number")
        values = values.real
    return values.astype(float, copy=False)


def _columns(shape: tuple[int, ...], target: Buffer) -> int:
    if target.columns is None and sum(size > 1 for size in shape) <= 1:
        return 1  # One series may come as a row or as a column.
    return shape[1] if len(shape) == 2 else int(len(shape) == 1)
