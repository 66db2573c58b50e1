"""Orders a graph's nodes as instructions, dropping the unused and fusing neighbours into loops."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mcsim.compiler.tracer._graph import FIRST_COMPUTED, REDUCTIONS, SHIFT, Node, Run
from mcsim.compiler.tracer.machine._link import Kernel
from mcsim.compiler.tracer.machine._loops import CARRYING, FUSIBLE, Step

# More than this in one loop no longer fits in the registers.
_MOST_STEPS, _MOST_INPUTS, _MOST_TOTALS = 16, 10, 6
# Shorter loops gain too little to pay for compiling a kernel of their own.
_SHORTEST_FUSED = 24
# Nor does a block of scalar operations, unless a loop over time repeats it this often.
_FEWEST_REPEATS = 4
_SHARED = -1


class Way(NamedTuple):
    """One way through a function's branches."""

    #: A cell that is 1 in the lanes that take it, and one that is 1 where Python must answer.
    taken: int
    doubtful: int
    results: Run


class Instruction(NamedTuple):
    kernel: Kernel
    outputs: tuple[Run, ...]
    inputs: tuple[Run, ...]
    sizes: tuple[int, ...] = ()


class _Loop:
    def __init__(self, count: int) -> None:
        self.count = count
        self.members: dict[int, Node] = {}
        self.inputs: dict[Run, None] = {}
        self.totals = 0

    def streams(self, operand: Run) -> bool:
        """Whether the operand is a member's value at the current row."""
        member = self.members.get(operand[0] >> SHIFT)
        if member is None or member.operation in REDUCTIONS:
            return False
        return operand == _whole(operand[0] >> SHIFT, member)

    def has_room(self, node: Node) -> bool:
        new = [run for run in node.operands if run not in self.inputs and not self.streams(run)]
        return (
            len(self.members) < _MOST_STEPS
            and len(self.inputs) + len(new) <= _MOST_INPUTS
            and self.totals + (node.operation in CARRYING) <= _MOST_TOTALS
        )

    def add(self, index: int, node: Node) -> None:
        self.inputs.update((run, None) for run in node.operands if not self.streams(run))
        self.members[index] = node
        self.totals += node.operation in CARRYING

    def instruction(self, needed: set[int]) -> Instruction:
        inputs = tuple(self.inputs)
        members = [_whole(index, node) for index, node in self.members.items()]
        position = {run: k for k, run in enumerate((*inputs, *members))}
        steps = tuple(
            Step(node.operation, tuple(position[run] for run in node.operands), node.detail)
            for node in self.members.values()
        )
        stored = tuple(k for k, index in enumerate(self.members) if index in needed)
        outputs = tuple(members[k] for k in stored)
        detail = tuple(run[1] != 0 for run in inputs), steps, stored
        return _instruction("loop", outputs, inputs, detail, (self.count,))


def schedule(
    nodes: Sequence[Node], ways: Sequence[Way], header: Run, depth_first: bool = False
) -> list[Instruction]:
    """What several ways need comes first. The rest is skipped where no lane takes its way.

    Nodes keep the order in which they were recorded, unless `depth_first`. That finishes one
    line of a large array before it starts the next, and so needs less memory.
    """
    owners = _owners(nodes, ways)
    owned: dict[int, list[int]] = {owner: [] for owner in range(_SHARED, len(ways))}
    for index in _depth_first(nodes, ways) if depth_first else range(len(nodes)):
        owner = owners[index]
        if owner is not None and nodes[index].operation not in ("constants", "input"):
            owned[owner].append(index)
    parts = {owner: list(_in_blocks(nodes, _fuse(nodes, some))) for owner, some in owned.items()}
    needed = {cell >> SHIFT for way in ways for cell in (way.taken, way.doubtful, way.results[0])}
    for item in itertools.chain(*parts.values()):
        inputs = item.inputs if isinstance(item, _Loop) else nodes[item].operands
        needed.update([run[0] >> SHIFT for run in inputs])
    program = _instructions(nodes, parts[_SHARED], needed)
    for owner, way in enumerate(ways):
        taken = way.taken, 0, 1
        own = _instructions(nodes, parts[owner], needed)
        own.append(_instruction("answer", (header,), (taken, (way.doubtful, 0, 1), way.results)))
        triples = sum(1 + len(each.outputs) + len(each.inputs) for each in own)
        program += [_instruction("skip", (), (taken,), (), (triples,)), *own]
    return program


def _depth_first(nodes: Sequence[Node], ways: Sequence[Way]) -> Iterator[int]:
    ends = (cell for way in ways for cell in (way.doubtful, way.taken, way.results[0]))
    waiting, seen = [(cell >> SHIFT, False) for cell in ends], set()
    while waiting:
        index, is_ready = waiting.pop()
        if is_ready:
            yield index
        elif index not in seen:
            seen.add(index)
            waiting.append((index, True))
            waiting += [(run[0] >> SHIFT, False) for run in reversed(nodes[index].operands)]


def _owners(nodes: Sequence[Node], ways: Sequence[Way]) -> list[int | None]:
    """For each node, the one way that needs it, _SHARED, or None where nothing does."""
    owners: list[int | None] = [None] * len(nodes)

    def claim(cell: int, owner: int) -> None:
        index = cell >> SHIFT
        owners[index] = owner if owners[index] in (None, owner) else _SHARED

    for owner, way in enumerate(ways):
        claim(way.taken, _SHARED)
        claim(way.doubtful, owner)
        claim(way.results[0], owner)
    for index in range(len(nodes) - 1, 0, -1):
        if (found := owners[index]) is not None:
            for operand in nodes[index].operands:
                claim(operand[0], found)
    return owners


def _fuse(nodes: Sequence[Node], indices: list[int]) -> Iterator[_Loop | int]:
    """A loop of each length stays open until something needs its results whole."""
    open_loops: dict[int, _Loop] = {}
    home: dict[int, _Loop] = {}

    def close(loop: _Loop) -> _Loop:
        for member in loop.members:
            del home[member]
        return open_loops.pop(loop.count)

    for index in indices:
        node = nodes[index]
        count = node.operands[0][2] if node.operation in FUSIBLE else 0
        for operand in node.operands:
            loop = home.get(operand[0] >> SHIFT)
            if loop is not None and not (loop.count == count and loop.streams(operand)):
                yield close(loop)
        if count < _SHORTEST_FUSED:
            yield index
            continue
        if count in open_loops and not open_loops[count].has_room(node):
            yield close(open_loops[count])
        if count not in open_loops:
            open_loops[count] = _Loop(count)
        home[index] = open_loops[count]
        home[index].add(index, node)
    yield from open_loops.values()


def _in_blocks(nodes: Sequence[Node], items: Iterable[_Loop | int]) -> Iterator[_Loop | int]:
    """Joins neighbouring scalar operations, since calling a kernel costs more than one of them."""
    block = _Loop(1)
    for item in items:
        if isinstance(item, int) and _is_scalar(nodes[item]):
            if not block.has_room(nodes[item]):
                yield block
                block = _Loop(1)
            block.add(item, nodes[item])
            continue
        if block.members:
            yield block
            block = _Loop(1)
        yield item
    if block.members:
        yield block


def _is_scalar(node: Node) -> bool:
    is_elementwise = node.operation in FUSIBLE and node.operation not in CARRYING
    return is_elementwise and all(run[1:] == (0, 1) for run in node.operands)


def _instructions(
    nodes: Sequence[Node], items: list[_Loop | int], needed: set[int]
) -> list[Instruction]:
    fused = {item: item.instruction(needed) for item in items if isinstance(item, _Loop)}
    repeats = Counter(instruction.kernel for instruction in fused.values())
    found: list[Instruction] = []
    for item in items:
        if not isinstance(item, _Loop):
            found += _alone(item, nodes[item])
        elif item.count > 1 or repeats[fused[item].kernel] >= _FEWEST_REPEATS:
            found.append(fused[item])
        else:
            for index, node in item.members.items():
                found += _alone(index, node)
    return found


def _alone(index: int, node: Node) -> Iterator[Instruction]:
    output, inputs = _whole(index, node), node.operands
    if node.operation == "gather":
        yield from _gathers(output[0], inputs)
    elif node.operation == "triangularise":  # One kernel serves any number of columns.
        kernel = _instruction(node.operation, (output,), inputs[:2]).kernel
        yield Instruction(kernel, (output,), inputs, node.sizes)
    elif node.operation in FUSIBLE:
        step = Step(node.operation, tuple(range(len(inputs))), node.detail)
        detail = tuple([run[1] != 0 for run in inputs]), (step,), (0,)
        yield _instruction("loop", (output,), inputs, detail, (inputs[0][2],))
    else:
        yield _instruction(node.operation, (output,), inputs, node.detail, node.sizes)


def _gathers(start: int, pieces: Sequence[Run]) -> Iterator[Instruction]:
    for constant, group in itertools.groupby(pieces, lambda run: run[0] < FIRST_COMPUTED):
        inputs = tuple(group)
        output = start, 1, sum(run[2] for run in inputs)
        yield Instruction(
            Kernel("gather", (False,), (constant,)), (output,), inputs, (len(inputs),)
        )
        start += output[2]


def _whole(index: int, node: Node) -> Run:
    return index << SHIFT, int(node.length > 1), node.length


def _instruction(
    name: str,
    outputs: tuple[Run, ...],
    inputs: tuple[Run, ...],
    detail: tuple = (),
    sizes: tuple[int, ...] = (),
) -> Instruction:
    constant = tuple([run[0] < FIRST_COMPUTED for run in outputs + inputs])
    return Instruction(Kernel(name, constant, detail), outputs, inputs, sizes)
