"""Lets a kernel be written as ordinary Python that, when run, emits its LLVM instructions.

Only IEEE operations are emitted, never fused or reordered, so every processor and every width
gives the same bits.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

DOUBLE, INT64, INT32, BIT = ir.DoubleType(), ir.IntType(64), ir.IntType(32), ir.IntType(1)


def _operator(floating: str, integer: str, *, reflected: bool = False) -> Callable[..., "Value"]:
    def apply(self: "Value", other: Any) -> "Value":
        operands = self.emit.alike(other, self) if reflected else self.emit.alike(self, other)
        name = floating if self.is_float else integer
        return Value(self.emit, getattr(self.emit.builder, name)(*operands))

    return apply


def _comparison(symbol: str) -> Callable[..., Any]:
    def compare(self: "Value", other: Any) -> "Value":
        builder = self.emit.builder
        floating = builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered
        instruction = floating if self.is_float else builder.icmp_signed
        return Value(self.emit, instruction(symbol, *self.emit.alike(self, other)))

    return compare


class Value:
    """A number, a row of lanes or a mask in the kernel that is being written."""

    __array_ufunc__ = None  # A NumPy scalar on the left must defer to these operators.

    def __init__(self, emit: "Emitter", llvm: Any) -> None:
        self.emit, self.llvm = emit, llvm
        self.is_float = getattr(llvm.type, "element", llvm.type) == DOUBLE

    __add__ = __radd__ = _operator("fadd", "add")
    __mul__ = __rmul__ = _operator("fmul", "mul")
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", reflected=True)
    __truediv__, __rtruediv__ = _operator("fdiv", ""), _operator("fdiv", "", reflected=True)
    __and__, __or__, __xor__ = _operator("", "and_"), _operator("", "or_"), _operator("", "xor")
    __lshift__, __rshift__ = _operator("", "shl"), _operator("", "lshr")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__, __ne__ = _comparison("=="), _comparison("!=")

    def __neg__(self) -> "Value":
        return Value(self.emit, self.emit.builder.fneg(self.llvm))

    def __invert__(self) -> "Value":
        return Value(self.emit, self.emit.builder.not_(self.llvm))

    def __abs__(self) -> "Value":
        return self.emit.intrinsic("fabs", self)

    def __bool__(self) -> bool:
        raise TypeError("a kernel must use `emit.where` or `emit.when`, not `if`")

    def cast(self, instruction: str, element: Any) -> "Value":
        kind = self.llvm.type
        kind = ir.VectorType(element, kind.count) if isinstance(kind, ir.VectorType) else element
        return Value(self.emit, getattr(self.emit.builder, instruction)(self.llvm, kind))


class Variable:
    """A value that changes inside a loop. LLVM keeps it in registers."""

    def __init__(self, initial: Value) -> None:
        self._emit = initial.emit
        self._slot = self._emit.reserve(initial.llvm.type)
        self.value = initial

    @property
    def value(self) -> Value:
        return Value(self._emit, self._emit.builder.load(self._slot))

    @value.setter
    def value(self, new: Value) -> None:
        self._emit.builder.store(new.llvm, self._slot)


class Rows:
    """An operand in memory: rows of lanes, or constants that stand for every lane."""

    def __init__(self, address: Value, stride: Value, length: Value, constant: bool) -> None:
        self.address, self.stride, self.length, self.constant = address, stride, length, constant
        self._emit = address.emit

    def __getitem__(self, row: Value | int) -> Value:
        place = self.address + self.stride * row
        if self.constant:
            return self._emit.lanes(self._emit.load(place, DOUBLE))
        return self._emit.load(place, self._emit.lanes_type)

    def __setitem__(self, row: Value | int, value: Value | float) -> None:
        self._emit.store(self.address + self.stride * row, self._emit.lanes(value))

    def after(self, rows: Value | int) -> "Rows":
        return Rows(
            self.address + self.stride * rows, self.stride, self.length - rows, self.constant
        )

    def place(self, row: Value | int, lane: Value | int) -> Value:
        """The address of one lane's value."""
        return self.address + self.stride * row + (0 if self.constant else 8 * lane)

    def get(self, row: Value | int, lane: Value | int) -> Value:
        return self._emit.load(self.place(row, lane), DOUBLE)

    def put(self, row: Value | int, lane: Value | int, value: Value) -> None:
        self._emit.store(self.place(row, lane), value)


class Emitter:
    """Writes one function whose arguments and result are 64-bit integers."""

    def __init__(self, module: ir.Module, name: str, arguments: int, width: int) -> None:
        self.width = width
        self.lanes_type = ir.VectorType(DOUBLE, width)
        self._module = module
        self._function = ir.Function(module, ir.FunctionType(INT64, [INT64] * arguments), name)
        self.builder = ir.IRBuilder(self._function.append_basic_block())
        self.arguments = [Value(self, argument) for argument in self._function.args]

    def integer(self, value: Value | int) -> Value:
        return value if isinstance(value, Value) else Value(self, INT64(value))

    def lanes(self, value: Value | float) -> Value:
        """The same number in every lane, unless it has lanes already."""
        return Value(self, self._as(value, self.lanes_type))

    def alike(self, *values: Any) -> list[Any]:
        """LLVM values of one type: lanes if any has them. Bare numbers alone become lanes."""
        kinds = [value.llvm.type for value in values if isinstance(value, Value)]
        vectors = [kind for kind in kinds if isinstance(kind, ir.VectorType)]
        return [self._as(value, (vectors + kinds + [self.lanes_type])[0]) for value in values]

    def _as(self, value: Any, kind: Any) -> Any:
        element = getattr(kind, "element", kind)
        if isinstance(value, Value):
            llvm = value.llvm
        else:
            llvm = element(float(value) if element == DOUBLE else int(value))
        if llvm.type == kind:
            return llvm
        first = self.builder.insert_element(kind(ir.Undefined), llvm, INT32(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(INT32, kind.count)(None))

    def where(self, mask: Value, if_true: Any, if_false: Any) -> Value:
        return Value(self, self.builder.select(mask.llvm, *self.alike(if_true, if_false)))

    def any_lane(self, mask: Value) -> Value:
        return Value(self, self.builder.bitcast(mask.llvm, ir.IntType(self.width))) != 0

    def lane(self, value: Value, lane: int) -> Value:
        return Value(self, self.builder.extract_element(value.llvm, INT32(lane)))

    def join(self, values: Sequence[Value]) -> Value:
        """A row from one number for each lane."""
        row = self.lanes_type(ir.Undefined)
        for lane, value in enumerate(values):
            row = self.builder.insert_element(row, value.llvm, INT32(lane))
        return Value(self, row)

    def intrinsic(self, name: str, *values: Value) -> Value:
        return self.call(f"llvm.{name}.v{self.width}f64", self.lanes_type, *values)

    def address_of(self, name: str) -> Value:
        known = self._module.globals.get(name)
        function = known or ir.Function(self._module, ir.FunctionType(INT64, []), name)
        return Value(self, self.builder.ptrtoint(function, INT64))

    def call(self, function: str | Value, result: Any, *values: Value) -> Value:
        """Calls a C function by its name or its address."""
        signature = ir.FunctionType(result, [value.llvm.type for value in values])
        if isinstance(function, str):
            callee = self._module.globals.get(function) or ir.Function(
                self._module, signature, function
            )
        else:
            callee = self.builder.inttoptr(function.llvm, signature.as_pointer())
        return Value(self, self.builder.call(callee, [value.llvm for value in values]))

    def load(self, address: Value, kind: Any = INT64) -> Value:
        pointer = self.builder.inttoptr(address.llvm, kind.as_pointer())
        return Value(self, self.builder.load(pointer, align=8))

    def store(self, address: Value, value: Value) -> None:
        pointer = self.builder.inttoptr(address.llvm, value.llvm.type.as_pointer())
        self.builder.store(value.llvm, pointer, align=8)

    def reserve(self, kind: Any) -> Any:
        with self.builder.goto_entry_block():
            return self.builder.alloca(kind)

    def scratch(self, words: int) -> Value:
        """The address of so many 64-bit words on the stack."""
        return Value(self, self.builder.ptrtoint(self.reserve(ir.ArrayType(INT64, words)), INT64))

    @contextmanager
    def when(self, condition: Value) -> Iterator[None]:
        with self.builder.if_then(condition.llvm):
            yield

    @contextmanager
    def as_long_as(self, condition: Callable[[], Value]) -> Iterator[None]:
        test, body, done = (self._function.append_basic_block() for _ in range(3))
        self.builder.branch(test)
        self.builder.position_at_end(test)
        self.builder.cbranch(condition().llvm, body, done)
        self.builder.position_at_end(body)
        yield
        self.builder.branch(test)
        self.builder.position_at_end(done)

    def range(
        self, start: Value | int, stop: Value | int, step: Value | int = 1
    ) -> Iterator[Value]:
        """A loop in the kernel: the body of the `for` is emitted once."""
        index = Variable(self.integer(start))
        with self.as_long_as(lambda: index.value < stop):
            yield index.value
            index.value += step

    def finish(self, result: Value | int) -> None:
        self.builder.ret(self.integer(result).llvm)
