"""The state of a trace: its graph, and what holds on the way through the function being followed.

Where Python needs a traced value, as for an `if` or a slice, the trace picks one answer and later
runs the function again for each of the others.
"""

from collections.abc import Callable, Hashable, Sequence
from contextvars import ContextVar
from typing import Any

import numpy as np

from mcsim.compiler.tracer._graph import FIRST_COMPUTED, FOLDS, ONE, SHIFT, ZERO, Budget, Graph
from mcsim.compiler.tracer._refusal import refuse

MOST_WAYS = 256
# An integer with no known limits gets ways for these values. Python answers for the others.
_USUAL_INTEGERS = range(32)
_TOO_MANY_WAYS = "a branch or loop on a value", "use np.where, or a fixed number of steps"


class Recording:
    def __init__(self, call: Callable[..., Any], budget: Budget) -> None:
        self.graph = Graph(budget)
        #: Calls a library's function on traced values. It lives above this module.
        self.call = call
        #: The answers that lead to each way not yet followed.
        self.pending: list[tuple[float, ...]] = [()]
        self.ways = 1
        #: Each `if` whose two sides cannot be joined by a select.
        self.unjoinable: set[Hashable] = set()
        #: Tests that nearly always come out one way, such as `isnan`.
        self.usual: dict[int, bool] = {}
        self.start(())

    def start(self, answers: tuple[float, ...]) -> None:
        self._planned, self._answers = answers, list[float]()
        self.facts: dict[int, float] = {}
        #: Cells that are 1 in the lanes that come this way, that need no help from Python, and
        #: that are on the side of an `if` now being recorded.
        self.taken = self.trusted = self.condition = ONE
        self._required = {ONE}
        self._frozen: dict[int, tuple[np.ndarray, Callable[[], None]]] = {}

    def scalar(self, operation: str, *cells: int) -> int:
        return self.graph.map(operation, tuple([(cell, 0, 1) for cell in cells]))[0]

    def require(self, mask: int) -> None:
        """Hands to Python the lanes in which the cell is 0."""
        if self.condition != ONE:
            mask = self.scalar("where", self.condition, mask, ONE)
        if mask not in self._required:
            self._required.add(mask)
            self.trusted = self.scalar("multiply", self.trusted, mask)

    def settled(self, cell: int, depth: int = 6) -> float | None:
        """The cell's value, where the answers given so far fix it."""
        if cell < FIRST_COMPUTED:
            return self.graph.constants.item(cell)
        if not self.facts or cell in self.facts:
            return self.facts.get(cell)
        node = self.graph.nodes[cell >> SHIFT]
        if depth == 0 or node.length > 1 or node.operation not in FOLDS:
            return None
        values = []
        for run in node.operands:
            values.append(self.settled(run[0], depth - 1))
            if values[-1] is None:
                return None
        return float(FOLDS[node.operation](*values))

    def known_truth(self, mask: int) -> bool | None:
        if mask in self.usual:
            self.require(mask if self.usual[mask] else self.scalar("equal", mask, ZERO))
            return self.usual[mask]
        value = self.settled(mask)
        return None if value is None else bool(value)

    def truth(self, mask: int) -> bool:
        known = self.known_truth(mask)
        return bool(self._answer(mask, (1.0, 0.0))) if known is None else known

    def integer(self, cell: int) -> int:
        while (value := self.settled(cell)) is None:
            # Asking for k rather than k + 1 also settles k - 1 and all else that follows from k.
            base = self.offset_from(cell)[0]
            low, high = self.graph.bounds((base, 0, 1))
            is_narrow = high - low < MOST_WAYS
            self._answer(base, range(int(low), int(high) + 1) if is_narrow else _USUAL_INTEGERS)
        return int(value)

    def offset_from(self, cell: int) -> tuple[int, float | None]:
        """The one cell that this is computed from by +, - and *, and the constant added to it.

        The constant is None where more than a constant was added.
        """
        offset: float | None = 0.0
        for _ in range(5):
            node = self.graph.nodes[cell >> SHIFT]
            if node.length != 1 or node.operation not in ("add", "subtract", "multiply"):
                break
            (a, _, _), (b, _, _) = node.operands
            if (a < FIRST_COMPUTED) == (b < FIRST_COMPUTED):
                break
            cell, constant = max(a, b), self.graph.constants.item(min(a, b))
            if offset is None or node.operation == "multiply":
                offset = None
            elif node.operation == "add":
                offset += constant
            else:
                offset = offset - constant if cell == a else None
        return cell, offset

    def _answer(self, cell: int, options: Sequence[float]) -> float:
        if len(self._answers) < len(self._planned):
            value = self._planned[len(self._answers)]
        else:
            self.ways += len(options) - 1
            if self.ways > MOST_WAYS:
                refuse(*_TOO_MANY_WAYS)
            self.pending += [(*self._answers, other) for other in options[:0:-1]]
            value = options[0]
        self._answers.append(value)
        self.facts[cell] = float(value)
        chosen = self.scalar("equal", cell, self.graph.number(float(value)))
        self.taken = self.scalar("multiply", self.taken, chosen)
        return value

    def freeze(self, cells: np.ndarray, objection: Callable[[], None]) -> None:
        """A write to these cells, or to any view of them, will call `objection`."""
        owner = _owner(cells)
        self._frozen.setdefault(id(owner), (owner, objection))

    def check_writable(self, cells: np.ndarray) -> None:
        if self._frozen and (found := self._frozen.get(id(_owner(cells)))):
            found[1]()


def _owner(cells: np.ndarray) -> np.ndarray:
    while (base := getattr(cells, "base", None)) is not None:
        cells = base
    return cells


ACTIVE: ContextVar[Recording] = ContextVar("the recording of a trace")
current = ACTIVE.get
