"""What a stage receives for each lane: a block of values, or a random stream."""

import ctypes

import numpy as np

_CACHE_LINE = 64


class Buffer:
    """A block's memory: a row for each value and a column for each lane.

    With `columns` it holds several series in NumPy's order: y[t, j] is row t * columns + j.
    """

    def __init__(self, array: np.ndarray, columns: int | None = None) -> None:
        self.array, self.columns = array, columns
        #: The shape of one lane's values.
        self.shape = (len(array),) if columns is None else (len(array) // columns, columns)
        self.slots = [array.ctypes.data, len(array)]

    @classmethod
    def allocate(cls, steps: int, width: int, columns: int | None = None) -> "Buffer":
        size = steps * (columns or 1) * width
        memory = np.zeros(size + _CACHE_LINE // 8)
        start = -memory.ctypes.data % _CACHE_LINE // 8
        return cls(memory[start : start + size].reshape(-1, width), columns)

    @property
    def flat(self) -> "Buffer":
        """The same rows as one series, so that one compiled kernel serves any columns."""
        return Buffer(self.array)

    def after(self, steps: int) -> "Buffer":
        return Buffer(self.array[steps * (self.columns or 1) :], self.columns)


class LaneGenerator:
    """A NumPy Generator that starts again on each lane's stream."""

    def __init__(self, states: Buffer) -> None:
        self.states = states
        self.generator = np.random.Generator(np.random.SFC64(0))
        bits = self.generator.bit_generator.ctypes
        functions = bits.next_uint64, bits.next_uint32, bits.next_double
        addresses = (ctypes.cast(function, ctypes.c_void_p).value or 0 for function in functions)
        self.slots: list[int] = [bits.state_address, *addresses, states.slots[0]]

    def at(self, lane: int) -> np.random.Generator:
        words = np.append(self.states.array[:, lane].view(np.uint64), np.uint64(1))
        state = {"state": {"state": words}, "has_uint32": 0, "uinteger": 0}
        self.generator.bit_generator.state = {"bit_generator": "SFC64", **state}
        return self.generator
