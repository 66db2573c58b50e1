"""One function of a pipeline, with its arguments packed for its compiled entry point."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mcsim._errors import ConfigError
from mcsim.catalogue._binding import Bound
from mcsim.compiler import _entry_source as layout
from mcsim.compiler._cache import CannotCompile, entry_point
from mcsim.compiler._known_answers import check_numba
from mcsim.compiler._primitives import Constant
from mcsim.compiler.tracer import Record
from mcsim.engine._buffer import Buffer, LaneGenerator
from mcsim.engine._form import Form

#: Stands for the index of the group's first replication.
FIRST = object()
_ARRAY_KINDS = {(dtype, ndim) for dtype in ("float64", "int64", "uint64") for ndim in (1, 2)}


@dataclass(frozen=True)
class Kernel:
    """A function, with the fingerprint of its code."""

    name: str
    function: Callable
    code: str
    lanes: bool = True
    builtin: bool = True
    #: The function with its options. The engine's own helpers have none.
    bound: Bound | None = None
    #: Tells this use of the function from every other in a cell.
    use: str = ""

    @classmethod
    def of(cls, bound: Bound, setting: str = "") -> "Kernel":
        """`setting` names the function's input, where that is not simply the cell's series."""
        definition = bound.definition
        use = f"{definition.kind} {bound.identity} {setting}"
        function, lanes, builtin = definition.function, definition.lanes, definition.builtin
        return cls(bound.name, function, bound.kernel, lanes, builtin, bound, use)


class Stage:
    """A function in lane form is compiled at once. Any other is plain Python until `take`."""

    def __init__(
        self,
        kernel: Kernel,
        arguments: Mapping[str, object],
        width: int,
        gives: layout.Gives = "nothing",
        count: int = 0,
    ) -> None:
        self.kernel, self.width, self.gives, self.count = kernel, width, gives, count
        # The slots hold bare addresses, so this keeps their owners alive.
        self.arguments = {name: _own_copy(value, kernel) for name, value in arguments.items()}
        self.failed = np.ones(width, np.int64)
        self.target: Buffer | None = None
        #: None for the lane form.
        self.form: Form | None = None
        self.address = 0
        #: What a traced program's own workspace takes in memory.
        self.bytes = 0
        self.slots = np.zeros(layout.ARGUMENTS, np.int64)
        self.slots[layout.FAILED] = self.failed.ctypes.data
        if not kernel.lanes:
            self.form = Form("python")
            return
        try:
            self._compile()
        except CannotCompile as error:
            raise ConfigError(
                f"{kernel.name} is in lane form but cannot compile: {error}"
            ) from None

    @property
    def blocks(self) -> dict[str, np.ndarray]:
        """The arguments that tell one lane from another: its values, and its streams' states."""
        held = {
            k: v.states if isinstance(v, LaneGenerator) else v for k, v in self.arguments.items()
        }
        return {name: value.array for name, value in held.items() if isinstance(value, Buffer)}

    @property
    def longest(self) -> int:
        """The most values that a lane has in one argument, or in the series that it gives."""
        given = [self.target.array] if self.target and self.gives == "series" else []
        return max(map(len, [*self.blocks.values(), *given]))

    def take(self, form: Form) -> None:
        """Runs in this form from now on. Raises CannotCompile where numba refuses."""
        if form.record is not None:
            self._load(form.record)
        elif form.kind == "numba":
            self._compile()
        else:
            self.address, self.failed[:] = 0, 1
        self.form = form

    def write_series_to(self, target: Buffer, shortest: int) -> None:
        """The function may return as many steps as `target` has, or only the last `shortest`."""
        self.target = target
        self.slots[[layout.TARGET, layout.TARGET_SIZE]] = target.slots
        self.slots[layout.COLUMNS] = target.columns or 0
        self.slots[layout.SHORTEST] = shortest * (target.columns or 1)

    def write_numbers_to(self, rows: np.ndarray, series: Buffer) -> None:
        self.target = Buffer(rows)
        self.slots[layout.TARGET : layout.SHORTEST] = rows.ctypes.data, rows.shape[1], *series.slots

    def _load(self, record: Record) -> None:
        blocks = self.blocks
        for name in record.inputs.keys() - blocks.keys():  # A parameter, the same in every lane.
            blocks[name] = np.full((1, self.width), self.arguments[name])
        addresses = {name: block.ctypes.data for name, block in blocks.items()}
        program = record.program(self.width, addresses, self.gives)
        self._owners = program, blocks
        program.slots[: layout.ARGUMENTS] = self.slots[: layout.ARGUMENTS]
        self.address, self.slots, self.bytes = program.address, program.slots, program.bytes

    def _compile(self) -> None:
        check_numba()
        kernel = self.kernel
        kinds, packed = zip(*map(_pack, self.arguments.values()), strict=True)
        shape = layout.Shape(kinds, kernel.lanes, self.gives, self.count, self.width)
        self.address = entry_point(
            layout.entry_source(shape),
            kernel.function,
            kernel.code,
            kernel.name,
            trusted=kernel.builtin and kernel.lanes,
            lanes=kernel.lanes,
        )
        header = self.slots[: layout.ARGUMENTS].tolist()
        self.slots = np.array([*header, *(slot for each in packed for slot in each)], np.int64)


def _own_copy(value: object, kernel: Kernel) -> object:
    if not isinstance(value, np.ndarray):
        return value
    return np.array(value, order="C", copy=None if kernel.builtin else True)


def _pack(value: object) -> tuple[str, list[int]]:
    """An argument's kind, as `entry_source` knows it, and its slots."""
    if isinstance(value, Buffer):
        return ("table", [*value.slots, value.columns]) if value.columns else ("block", value.slots)
    if value is None or isinstance(value, str | Constant):
        return repr(value), []
    if isinstance(value, bool | np.bool_):
        return "flag", [int(value)]
    if isinstance(value, int | np.integer) and abs(int(value)) < 2**63:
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
