"""One function of a pipeline, with its arguments packed for its compiled entry point."""

import contextlib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim._errors import ConfigError
from mcsim.compiler import _entry_source as layout
from mcsim.compiler._cache import CannotCompile, entry_point
from mcsim.compiler._primitives import Constant
from mcsim.engine._buffer import Buffer, LaneGenerator

#: Stands for the index of the group's first replication.
FIRST = object()
_SHAPE_TRIALS = 20
_ARRAY_KINDS = {(dtype, ndim) for dtype in ("float64", "int64", "uint64") for ndim in (1, 2)}


@dataclass(frozen=True)
class Kernel:
    name: str
    function: Callable
    code: str
    lanes: bool = True
    builtin: bool = True


class Stage:
    def __init__(
        self,
        kernel: Kernel,
        arguments: Mapping[str, Any],
        width: int,
        gives: layout.Gives = "nothing",
        count: int = 0,
    ) -> None:
        self.kernel, self.gives, self.count = kernel, gives, count
        # The slots hold bare addresses, so this keeps their owners alive.
        self.arguments = {name: _own_copy(value, kernel) for name, value in arguments.items()}
        self.failed = np.ones(width, np.int64)
        self.target: Buffer | None = None
        #: Why the function runs as plain Python, if it does.
        self.refusal = ""
        self.address = 0
        slots = [self.failed.ctypes.data, *[0] * (layout.ARGUMENTS - 1)]
        try:
            kinds, packed = zip(*map(_pack, self.arguments.values()), strict=True)
            slots += [slot for each in packed for slot in each]
            source = layout.entry_source(layout.Shape(kinds, kernel.lanes, gives, count, width))
            self.address = entry_point(
                source, kernel.function, kernel.code, kernel.name, trusted=kernel.builtin
            )
        except CannotCompile as error:
            if kernel.lanes:
                raise ConfigError(f"{kernel.name} is in lane form but cannot compile: {error}")  # noqa: B904
            self.refusal = str(error)
        self.slots = np.array(slots, np.int64)

    def write_series_to(self, target: Buffer, shortest: int) -> None:
        """The function may return as many steps as `target` has, or only the last `shortest`."""
        self.target = target
        self.slots[[layout.TARGET, layout.TARGET_SIZE]] = target.slots
        self.slots[layout.COLUMNS] = target.columns or 0
        self.slots[layout.SHORTEST] = shortest * (target.columns or 1)

    def write_numbers_to(self, rows: np.ndarray, series: Buffer) -> None:
        self.target = Buffer(rows)
        self.slots[layout.TARGET : layout.SHORTEST] = rows.ctypes.data, rows.shape[1], *series.slots

    def call_in_python(self, lane: int, column: int) -> None:
        """Runs one lane. Where the function raises, the lane's result is NaN."""
        assert self.target is not None
        is_series = self.gives == "series"
        out = self.target.array[:, lane if is_series else column + lane]
        arguments = {name: _for_lane(value, lane) for name, value in self.arguments.items()}
        if not is_series and not np.isfinite(next(iter(arguments.values()))).all():
            out[:] = np.inf
            return
        out[:] = np.nan
        returned = self.kernel.function(**arguments)
        if returned is None:
            raise TypeError(f"{self.kernel.name} returned None")
        values = np.asarray(returned, dtype=float)
        fits = values.size in (len(out), self.slots[layout.SHORTEST] or len(out))
        if is_series and _columns(values.shape, self.target) != (self.target.columns or 1):
            raise ValueError(
                f"{self.kernel.name} returned shape {values.shape}, not {self.target.shape}"
            )
        if not fits and self.target.columns:
            raise ValueError(
                f"{self.kernel.name} returned shape {values.shape}, not {self.target.shape}"
            )
        if not fits:
            raise ValueError(f"{self.kernel.name} returned {values.size} values, not {len(out)}")
        out[len(out) - values.size :] = values.ravel()


def returned_shape(kernel: Kernel, arguments: Mapping[str, Any]) -> tuple[int, ...] | None:
    """The shape of what a NumPy function returns, or None where it raised in every trial.

    Only the shapes of the Buffers matter: the trials run on made-up innovations.
    """
    rng = np.random.default_rng(0)

    def made_up(value: Any) -> Any:
        if isinstance(value, Buffer):
            return rng.standard_normal(value.shape)
        return rng if isinstance(value, LaneGenerator) else _own_copy(value, kernel)

    for _ in range(_SHAPE_TRIALS):
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(Exception):
            returned = kernel.function(**{k: made_up(v) for k, v in arguments.items()})
            if returned is not None:
                return np.asarray(returned, dtype=float).shape
    return None


def _columns(shape: tuple[int, ...], target: Buffer) -> int:
    if target.columns is None and sum(size > 1 for size in shape) <= 1:
        return 1  # One series may come as a row or as a column.
    return shape[1] if len(shape) == 2 else int(len(shape) == 1)


def _own_copy(value: Any, kernel: Kernel) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    return np.array(value, order="C", copy=None if kernel.builtin else True)


def _for_lane(value: Any, lane: int) -> Any:
    if isinstance(value, Buffer):
        return value.array[:, lane].copy().reshape(value.shape)
    return value.at(lane) if isinstance(value, LaneGenerator) else value


def _pack(value: Any) -> tuple[str, list[int]]:
    """An argument's kind, as `entry_source` knows it, and its slots."""
    if isinstance(value, Buffer):
        return ("table", [*value.slots, value.columns]) if value.columns else ("block", value.slots)
    if value is None or isinstance(value, str | Constant):
        return repr(value), []
    if isinstance(value, bool | np.bool_):
        return "flag", [int(value)]
    if isinstance(value, int | np.integer):
        return "integer", [int(value)]
    if isinstance(value, float):
        return "real", [int(np.float64(value).view(np.int64))]
    if isinstance(value, np.ndarray) and (value.dtype.name, value.ndim) in _ARRAY_KINDS:
        return f"{value.dtype.name}[{value.ndim}]", [value.ctypes.data, *value.shape]
    if isinstance(value, LaneGenerator):
        return "rng", value.slots
    if value is FIRST:
        return "first", []
    raise CannotCompile(f"an argument is a {type(value).__name__}")
