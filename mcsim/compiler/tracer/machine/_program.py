"""Gives a schedule its memory, and loads it for a number of lanes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xxhash

from mcsim.compiler import _entry_source as layout
from mcsim.compiler.tracer._graph import FIRST_COMPUTED, SHIFT, Graph, Node
from mcsim.compiler.tracer.machine import _control
from mcsim.compiler.tracer.machine._link import Kernel, addresses
from mcsim.compiler.tracer.machine._schedule import Instruction, Way, schedule

# Where a triple's address counts from. The inputs follow.
_KERNELS, _CONSTANTS, _WORKSPACE, _INPUTS = range(4)
_CACHE_LINE = 64
# A larger workspace is worth a second try in another order, unless that takes long.
_ROWS_IN_CACHE, _MOST_NODES_REORDERED = 8192, 50_000


@dataclass(frozen=True, eq=False)
class Program:
    """An entry point in the convention of `_entry_source`, with memory of its own."""

    address: int
    slots: np.ndarray
    bytes: int
    #: The slots hold bare addresses, so this keeps their owners alive.
    _memory: tuple[np.ndarray, ...]


@dataclass(frozen=True, eq=False)
class Record:
    """A traced function. It holds no address, so it can be kept, or sent to another process."""

    #: The shape of the function's result.
    shape: tuple[int, ...]
    #: The rows of each argument that differs between lanes, in the function's order.
    inputs: Mapping[str, int]
    kernels: tuple[Kernel, ...]
    #: The program, with each address as an offset from the place that `homes` names.
    triples: np.ndarray
    homes: np.ndarray
    constants: np.ndarray
    workspace_rows: int
    #: Why some ways through the function are left to Python.
    hand_overs: tuple[str, ...]

    @property
    def digest(self) -> str:
        """An exact fingerprint of what the function computes."""
        digest = xxhash.xxh3_128(repr((self.shape, self.inputs, self.kernels)).encode())
        for array in (self.triples, self.homes, self.constants):
            digest.update(array.tobytes())
        return digest.hexdigest()

    def program(self, width: int, blocks: Mapping[str, int], gives: layout.Gives) -> Program:
        """`blocks` has the address of each input's rows. The first input is the series."""
        entry = Kernel("entry", (), (gives == "series",))
        *kernels, address = addresses((*self.kernels, entry), width)
        memory = np.zeros(self.workspace_rows * width + _CACHE_LINE // 8)
        workspace = memory.ctypes.data + -memory.ctypes.data % _CACHE_LINE
        starts = [0, self.constants.ctypes.data, workspace, *map(blocks.__getitem__, self.inputs)]
        units = np.array([1, 8, *[8 * width] * (1 + len(self.inputs))])
        triples = np.zeros((len(self.triples) + 1, 3), np.int64)  # Zeros end the program.
        triples[:-1] = self.triples
        triples[:-1, :2] *= units[self.homes, None]
        triples[:-1, 0] += np.array(starts)[self.homes]
        heads = np.flatnonzero(self.homes == _KERNELS)
        triples[heads, 0] = np.array(kernels)[triples[heads, 0]]
        slots = np.zeros(_control.INPUT_ROWS + 1, np.int64)
        slots[_control.PROGRAM], slots[_control.WORKSPACE] = triples.ctypes.data, workspace
        slots[_control.COUNT] = np.prod(self.shape, dtype=int)
        if self.inputs:
            name, rows = next(iter(self.inputs.items()))
            slots[_control.INPUT], slots[_control.INPUT_ROWS] = blocks[name], rows
        return Program(address, slots, memory.nbytes, (memory, triples, self.constants))


def assemble(
    graph: Graph,
    ways: Sequence[Way],
    inputs: Mapping[str, int],
    shape: tuple[int, ...],
    hand_overs: tuple[str, ...],
) -> Record:
    """`inputs` has the first cell of each argument."""
    header = len(graph.nodes) << SHIFT, 1, _control.HEADER_ROWS
    graph.nodes.append(Node("header", _control.HEADER_ROWS))
    given = {cell >> SHIFT: _INPUTS + position for position, cell in enumerate(inputs.values())}
    placed = {0, header[0] >> SHIFT, *given}
    program = schedule(graph.nodes, ways, header)
    rows, total = _allocate(graph.nodes, program, placed)
    if total > _ROWS_IN_CACHE and len(graph.nodes) < _MOST_NODES_REORDERED:
        other = schedule(graph.nodes, ways, header, depth_first=True)
        other_rows, other_total = _allocate(graph.nodes, other, placed)
        if other_total < 0.75 * total:
            program, rows, total = other, other_rows, other_total
    kernels: dict[Kernel, int] = {}
    listed: list[tuple[int, ...]] = []
    heads = []
    for instruction in program:
        heads.append(len(listed))
        kernel = kernels.setdefault(instruction.kernel, len(kernels))
        listed += (
            (kernel, *instruction.sizes, 0, 0)[:3],
            *instruction.outputs,
            *instruction.inputs,
        )
    triples = np.array(listed, np.int64)
    node = triples[:, 0] >> SHIFT
    home_of = np.full(len(graph.nodes), _WORKSPACE, np.int8)
    home_of[[0, *given]] = _CONSTANTS, *given.values()
    homes = home_of[node]
    homes[heads] = _KERNELS
    triples[:, 0] = triples[:, 0] % FIRST_COMPUTED + np.array(rows)[node]
    constants = _keep_used_constants(graph, triples, np.flatnonzero(homes == _CONSTANTS))
    lengths = {name: graph.nodes[cell >> SHIFT].length for name, cell in inputs.items()}
    return Record(shape, lengths, tuple(kernels), triples, homes, constants, total, hand_overs)


def _allocate(
    nodes: Sequence[Node], program: Sequence[Instruction], placed: set[int]
) -> tuple[list[int], int]:
    """Each node's first row in the workspace, and the rows in all. Freed rows are soon reused."""
    last_use = {run[0] >> SHIFT: at for at, each in enumerate(program) for run in each.inputs}
    rows, total = [0] * len(nodes), _control.HEADER_ROWS
    free: dict[int, list[int]] = defaultdict(list)
    held: dict[int, int] = {}
    for at, instruction in enumerate(program):
        ending = {run[0] >> SHIFT for run in instruction.inputs if last_use[run[0] >> SHIFT] == at}
        ending -= placed
        if ending and instruction.kernel.name == "loop" and instruction.sizes[0] > 1:
            # A loop may overwrite what it reads only at the current row.
            shifted = (run for run in instruction.inputs if run[0] % FIRST_COMPUTED or run[1] != 1)
            for index in sorted(ending - {run[0] >> SHIFT for run in shifted}):
                free[held.pop(index)].append(rows[index])
        for run in instruction.outputs:
            index = run[0] >> SHIFT
            if index not in held and index not in placed:
                size = held[index] = _rounded_up(nodes[index].length)
                if free[size]:
                    rows[index] = free[size].pop()
                else:
                    rows[index], total = total, total + size
        for index in sorted(ending):
            if index in held:
                free[held.pop(index)].append(rows[index])
    return rows, total


def _rounded_up(rows: int) -> int:
    """Few sizes, so that a freed block suits the next."""
    unit = 1 << max(0, rows.bit_length() - 3)
    return -(-rows // unit) * unit


def _keep_used_constants(graph: Graph, triples: np.ndarray, readers: np.ndarray) -> np.ndarray:
    """The constants that the program reads. Their triples are changed to match."""
    kept, starts, filled = [np.zeros(0)], {}, 0
    moved = []
    for first, step, count in triples[readers].tolist():
        run = first, step, count if step else 1
        if run not in starts:
            kept.append(graph.values(run))
            starts[run], filled = filled, filled + run[2]
        moved.append((starts[run], int(step != 0)))
    triples[readers, :2] = np.array(moved, np.int64).reshape(-1, 2)
    return np.concatenate(kept)
