"""The record of a computation: nodes that each fill some rows of lanes.

Every value has a number, its *cell*: its node in the high bits and its row in the low bits. Node
0 holds the constants. A traced array is an ordinary NumPy array of cells, so NumPy itself does all
slicing, stacking and assignment, and only arithmetic adds nodes. Equal nodes are added once.
"""

import bisect
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple, NoReturn

import numpy as np

from mcsim.compiler.tracer._refusal import refuse

SHIFT = 32
FIRST_COMPUTED = 1 << SHIFT
ZERO, ONE = 0, 1

#: Evenly spaced cells of one node: the first, the step and their number.
Run = tuple[int, int, int]
Bounds = tuple[float, float]
UNBOUNDED = (-math.inf, math.inf)

_MOST_CONSTANTS = 2**26
# Fewer products than this do better in the loop that makes their vectors.
_FEWEST_SHARING, _DOTS_IN_A_PASS = 6, 4

#: These are exact in IEEE arithmetic, so NumPy may do them at once on constants.
FOLDS: dict[str, Callable[..., np.ndarray]] = {
    "where": np.where,
    **{
        name: getattr(np, name)
        for name in (
            *("add", "subtract", "multiply", "divide", "negative", "absolute", "sqrt", "floor"),
            *("less", "less_equal", "equal", "not_equal", "maximum", "minimum"),
        )
    },
}
_REDUCTION_FOLDS: dict[str, Callable[..., float]] = {
    "sum": np.sum,
    "dot": lambda a, b: np.sum(a * b),
    "prod": np.prod,
    "max": np.max,
    "min": np.min,
}
REDUCTIONS = frozenset(_REDUCTION_FOLDS)
_COMPARISONS = frozenset({"less", "less_equal", "equal", "not_equal"})
_COMMUTING = frozenset({"add", "multiply", "dot"})


class Node(NamedTuple):
    operation: str
    length: int
    operands: tuple[Run, ...] = ()
    #: What is compiled into the operation's kernel.
    detail: tuple = ()
    #: Up to two integers that the kernel reads when it runs.
    sizes: tuple[int, ...] = ()


class Budget(NamedTuple):
    """How much to record before giving up."""

    operations: int = 1_000_000
    scalars_in_a_row: int = 1_000_000


class Graph:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.is_too_long = budget, False
        self._scalars_in_a_row = 0
        self.nodes = [Node("constants", 0)]
        self.constants = np.zeros(256)
        self.constants[ONE] = 1.0
        self._filled = 2
        self._known_nodes: dict[Node, int] = {}
        self._known_constants: dict[float | bytes, int] = {1.0: ONE, bytes(8): ZERO}
        self._known_dots: dict[tuple[Run, ...], int] = {}
        self._bounds: dict[int, Bounds] = {}

    def add(self, node: Node) -> int:
        """The node's first cell."""
        index = self._known_nodes.setdefault(node, len(self.nodes))
        if index == len(self.nodes):
            self.nodes.append(node)
            is_scalar = node.length == 1 and node.operation not in REDUCTIONS
            self._scalars_in_a_row = self._scalars_in_a_row + 1 if is_scalar else 0
            if index > self.budget.operations:
                self._give_up(f"over {self.budget.operations:,} operations")
            if self._scalars_in_a_row > self.budget.scalars_in_a_row:
                self._give_up(f"over {self.budget.scalars_in_a_row:,} operations on single numbers")
        return index << SHIFT

    def _give_up(self, cause: str) -> NoReturn:
        self.is_too_long = True
        refuse(cause, "use whole arrays, not a loop")

    def number(self, value: float) -> int:
        # As keys, 0.0 would equal -0.0 and NaN would not equal itself.
        key = value if value and value == value else np.float64(value).tobytes()
        cell = self._known_constants.get(key)
        return self._store(key, np.array([value])) if cell is None else cell

    def numbers(self, values: np.ndarray) -> Run:
        """Cells for a flat array of floats."""
        key = values.tobytes()
        if key == key[:8] * len(values):
            return self.number(values.item(0)), 0, len(values)
        first = self._known_constants.get(key)
        return self._store(key, values) if first is None else first, 1, len(values)

    def _store(self, key: float | bytes, values: np.ndarray) -> int:
        first, self._filled = self._filled, self._filled + len(values)
        if self._filled > _MOST_CONSTANTS:
            refuse(f"more than {_MOST_CONSTANTS:,} constants")
        if self._filled > len(self.constants):
            self.constants = np.concatenate((self.constants[:first], np.zeros(self._filled)))
        self.constants[first : self._filled] = values
        self._known_constants[key] = first
        return first

    def values(self, run: Run) -> np.ndarray:
        return self.constants[cells_of(run)]

    def run(self, cells: np.ndarray) -> Run:
        """A flat array's cells as one run. Scattered ones are first copied together."""
        if (found := even_run(cells)) is not None:
            return found
        if cells.max() < FIRST_COMPUTED:
            return self.numbers(self.constants[cells])
        return self.add(Node("gather", len(cells), _pieces(cells))), 1, len(cells)

    def map(self, operation: str, operands: tuple[Run, ...], detail: tuple = ()) -> Run:
        """An operation on each position of operands that are equally long."""
        count = operands[0][2]
        if operation in _COMMUTING and operands[0] > operands[1]:
            operands = operands[::-1]
        if operation == "multiply" and operands[0][:2] == (ONE, 0):
            return operands[1]
        constant = uniform = True
        for first, step, _ in operands:
            constant &= first < FIRST_COMPUTED
            uniform &= step == 0
        if uniform and count > 1:
            single = tuple((first, 0, 1) for first, _, _ in operands)
            return self.map(operation, single, detail)[0], 0, count
        if constant and operation in FOLDS:
            folded = self.numbers(FOLDS[operation](*map(self.values, operands)).astype(float))
            return folded[0], folded[1], count
        return self.add(Node(operation, count, operands, detail)), int(count > 1), count

    def reduce(self, operation: str, operands: tuple[Run, ...]) -> int:
        if max(operands)[0] < FIRST_COMPUTED:
            return self.number(float(_REDUCTION_FOLDS[operation](*map(self.values, operands))))
        if operation == "dot":
            operands = tuple(sorted(operands))
            if operands in self._known_dots:
                return self._known_dots[operands]
            if operands[0][:2] == (ONE, 0):
                operation, operands = "sum", operands[1:]
        if operands[0][2] == 1:
            return (self.map("multiply", operands) if operation == "dot" else operands[0])[0]
        return self.add(Node(operation, 1, operands))

    def dots(self, pairs: list[tuple[Run, Run]]) -> list[int]:
        """Many products. New ones that have a vector in common share a pass over it."""
        ordered = [(a, b) if a <= b else (b, a) for a, b in pairs]
        new = [pair for pair in dict.fromkeys(ordered) if self._is_new_dot(pair)]
        if len(new) >= _FEWEST_SHARING:
            uses = Counter(itertools.chain(*new))
            partners = defaultdict(list)
            for a, b in new:
                shared, other = (a, b) if a[0] < FIRST_COMPUTED or uses[a] >= uses[b] else (b, a)
                partners[shared].append(other)
            for shared, others in partners.items():
                for start in range(0, len(others), _DOTS_IN_A_PASS):
                    some = others[start : start + _DOTS_IN_A_PASS]
                    first = self.add(Node("dots", len(some), (shared, *some)))
                    for cell, other in enumerate(some, first):
                        self._known_dots[min(shared, other), max(shared, other)] = cell
        for pair in ordered:
            if pair not in self._known_dots:
                self._known_dots[pair] = self.reduce("dot", pair)
        return [self._known_dots[pair] for pair in ordered]

    def _is_new_dot(self, pair: tuple[Run, Run]) -> bool:
        return pair not in self._known_dots and pair[1][0] >= FIRST_COMPUTED

    def declare_bounds(self, cell: int, bounds: Bounds) -> None:
        self._bounds[cell >> SHIFT] = bounds

    def bounds(self, run: Run, depth: int = 8) -> Bounds:
        """Limits on the values other than NaN, as far as they follow from the operations."""
        index = run[0] >> SHIFT
        if index == 0:
            values = self.values(run)
            return UNBOUNDED if np.isnan(values).any() else (values.min(), values.max())
        if index not in self._bounds:
            if depth == 0:
                return UNBOUNDED
            node = self.nodes[index]
            inner = (self.bounds(operand, depth - 1) for operand in node.operands)
            self._bounds[index] = (
                (0, 1) if node.operation in _COMPARISONS else _combine(node, list(inner))
            )
        return self._bounds[index]


def cells_of(run: Run) -> np.ndarray:
    first, step, count = run
    if step == 0:
        return np.full(count, first, np.int64)
    return np.arange(first, first + step * count, step, dtype=np.int64)


def even_run(cells: np.ndarray) -> Run | None:
    """A flat array's cells as a run, if they are one."""
    count, first, last = len(cells), cells.item(0), cells.item(-1)
    if count == 1:
        return first, 0, 1
    run = first, cells.item(1) - first, count
    if first >> SHIFT != last >> SHIFT or last != first + run[1] * (count - 1):
        return None
    return run if count < 4 or cells.tobytes() == cells_of(run).tobytes() else None


def _pieces(cells: np.ndarray) -> tuple[Run, ...]:
    steps = np.diff(cells)
    # The last position of each stretch with one step.
    ends = [*(np.flatnonzero(np.diff(steps)) + 1).tolist(), len(steps)]
    listed, pieces, start = cells.tolist(), [], 0
    while start < len(listed):
        first = listed[start]
        if start == len(steps) or first >> SHIFT != listed[start + 1] >> SHIFT:
            pieces.append((first, 0, 1))
        else:
            count = ends[bisect.bisect_right(ends, start)] - start + 1
            pieces.append((first, listed[start + 1] - first, count))
        start += pieces[-1][2]
    return tuple(pieces)


def _combine(node: Node, inner: list[Bounds]) -> Bounds:
    lows, highs = [low for low, _ in inner], [high for _, high in inner]
    finite = all(map(math.isfinite, lows + highs))
    match node.operation:
        case "gather" | "max" | "min" | "running_max" | "running_min":
            return min(lows), max(highs)
        case "where":
            return min(lows[1:]), max(highs[1:])
        case "take":
            return inner[0]
        case "maximum":
            return max(lows), max(highs)
        case "minimum":
            return min(lows), min(highs)
        case "negative":
            return -highs[0], -lows[0]
        case "absolute":
            return 0, max(-lows[0], highs[0])
        case "floor" if finite:
            return lows[0] - 1, highs[0]
        case "add" if finite:
            return sum(lows), sum(highs)
        case "subtract" if finite:
            return lows[0] - highs[1], highs[0] - lows[1]
        case "multiply" if finite:
            corners = [a * b for a in inner[0] for b in inner[1]]
            return min(corners), max(corners)
        case "sum" | "running_sum" if finite:
            count = node.operands[0][2]
            return min(lows[0], count * lows[0]), max(highs[0], count * highs[0])
    return UNBOUNDED
