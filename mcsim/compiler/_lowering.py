"""Teaches numba the operators and primitives on lanes. Importing the module registers them."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.cpython import slicing
from numba.extending import lower_builtin, lower_cast, type_callable
from numba.np.arrayobj import populate_array

from mcsim.compiler import _primitives as primitives
from mcsim.compiler._types import (
    DOUBLE,
    INT32,
    INT64,
    BlockType,
    LanesType,
    MaskType,
    VectorType,
    WordsType,
)

_CACHE_LINE = 64


def _define(function: Any, matches: list[tuple[Any, ...]], typer: Callable[..., Any]) -> Any:
    """Registers `typer` (argument types to a signature) and the decorated code generator."""

    def generic(self: Any, args: Any, kws: Any) -> Any:
        fits = not kws and len(args) == len(matches[0])
        return typer(*map(types.unliteral, args)) if fits else None

    if function in primitives.PRIMITIVES:
        type_callable(function)(lambda context: lambda: None)
    infer_global(function)(type("Template", (AbstractTemplate,), {"generic": generic}))

    def register(generate: Any) -> Any:
        for match in matches:
            lower_builtin(function, *match)(generate)
        return generate

    return register


def _shared_vector(*args: Any) -> VectorType | None:
    vector = next((arg for arg in args if isinstance(arg, VectorType)), None)
    return vector if vector is not None and all(map(vector.accepts, args)) else None


def _call_intrinsic(builder: Any, name: str, value: Any) -> Any:
    suffix = f"v{value.type.count}f64" if isinstance(value.type, ir.VectorType) else "f64"
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(value.type, [value.type]), f"llvm.{name}.{suffix}"
    )
    return builder.call(function, [value])


@lower_cast(types.Number, VectorType)
@lower_cast(types.Boolean, VectorType)
def _broadcast(context: Any, builder: Any, source: Any, target: VectorType, value: Any) -> Any:
    scalar = context.cast(builder, value, source, target.scalar)
    first = builder.insert_element(ir.Constant(target.llvm, ir.Undefined), scalar, INT32(0))
    return builder.shuffle_vector(
        first, first, ir.Constant(ir.VectorType(INT32, target.width), None)
    )


def _binary(operators: tuple[Any, ...], instructions: dict[type, str]) -> None:
    def typer(left: Any, right: Any) -> Any:
        vector = _shared_vector(left, right)
        return signature(vector, vector, vector) if type(vector) in instructions else None

    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return getattr(builder, instructions[type(sig.return_type)])(*args)

    for each in operators:
        _define(each, [(VectorType, VectorType)], typer)(generate)


_binary((operator.add, operator.iadd), {LanesType: "fadd", WordsType: "add"})
_binary((operator.sub, operator.isub), {LanesType: "fsub", WordsType: "sub"})
_binary((operator.mul, operator.imul), {LanesType: "fmul"})
_binary((operator.truediv, operator.itruediv), {LanesType: "fdiv"})
_binary((operator.and_, operator.iand), {MaskType: "and_", WordsType: "and_"})
_binary((operator.or_, operator.ior), {MaskType: "or_", WordsType: "or_"})
_binary((operator.xor, operator.ixor), {MaskType: "xor", WordsType: "xor"})
_binary((operator.lshift,), {WordsType: "shl"})
_binary((operator.rshift,), {WordsType: "lshr"})


def _comparison(function: Any, symbol: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        vector = _shared_vector(left, right)
        if isinstance(vector, LanesType | WordsType):
            return signature(MaskType(vector.width), vector, vector)
        return None

    @_define(function, [(VectorType, VectorType)], typer)
    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        if isinstance(sig.args[0], WordsType):
            return builder.icmp_unsigned(symbol, *args)
        return (builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered)(symbol, *args)


_comparison(operator.lt, "<")
_comparison(operator.le, "<=")
_comparison(operator.gt, ">")
_comparison(operator.ge, ">=")
_comparison(operator.eq, "==")
_comparison(operator.ne, "!=")


def _extreme(function: Any, symbol: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        vector = _shared_vector(left, right)
        return signature(vector, vector, vector) if isinstance(vector, LanesType) else None

    @_define(function, [(LanesType, LanesType)], typer)
    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        # As in Python, the first argument wins where either is NaN.
        return builder.select(builder.fcmp_ordered(symbol, args[1], args[0]), args[1], args[0])


_extreme(min, "<")
_extreme(max, ">")


def _unary(
    function: Any, source: type[VectorType], target: type, generate: Callable[..., Any]
) -> None:
    def typer(value: Any) -> Any:
        return signature(target(value.width), value) if isinstance(value, source) else None

    _define(function, [(source,)], typer)(
        lambda context, builder, sig, args: generate(builder, args[0], sig.return_type.llvm)
    )


_unary(operator.neg, LanesType, LanesType, lambda builder, x, _: builder.fneg(x))
_unary(abs, LanesType, LanesType, lambda builder, x, _: _call_intrinsic(builder, "fabs", x))
_unary(operator.invert, MaskType, MaskType, lambda builder, x, _: builder.not_(x))
_unary(primitives.to_bits, LanesType, WordsType, lambda builder, x, to: builder.bitcast(x, to))
_unary(primitives.from_bits, WordsType, LanesType, lambda builder, x, to: builder.bitcast(x, to))


def _type_sqrt(value: Any) -> Any:
    result = types.float64 if isinstance(value, types.Number) else value
    return signature(result, result) if isinstance(result, LanesType | types.Float) else None


@_define(primitives.sqrt, [(types.Any,)], _type_sqrt)
def _sqrt(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return _call_intrinsic(builder, "sqrt", args[0])


def _type_power(base: Any, exponent: Any) -> Any:
    fits = isinstance(base, LanesType) and isinstance(exponent, types.Integer)
    return signature(base, base, types.intp) if fits else None


@_define(operator.pow, [(LanesType, types.Integer)], _type_power)
def _power(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    base, exponent = args
    one = _broadcast(context, builder, types.float64, sig.return_type, DOUBLE(1.0))
    negative = builder.icmp_signed("<", exponent, INT64(0))
    product = cgutils.alloca_once_value(builder, one)
    with cgutils.for_range(builder, builder.select(negative, builder.neg(exponent), exponent)):
        builder.store(builder.fmul(builder.load(product), base), product)
    result = builder.load(product)
    return builder.select(negative, builder.fdiv(one, result), result)


def _type_where(mask: Any, if_true: Any, if_false: Any) -> Any:
    vector: Any = _shared_vector(if_true, if_false)
    if isinstance(if_true, types.Number) and isinstance(if_false, types.Number):
        vector = LanesType(mask.width) if isinstance(mask, MaskType) else types.float64
    fits = vector is not None and isinstance(mask, MaskType | types.Boolean)
    return signature(vector, mask, vector, vector) if fits else None


@_define(primitives.where, [(types.Any,) * 3], _type_where)
def _where(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.select(*args)


def _type_any_lane(mask: Any) -> Any:
    return signature(types.boolean, mask) if isinstance(mask, MaskType | types.Boolean) else None


@_define(primitives.any_lane, [(types.Any,)], _type_any_lane)
def _any_lane(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    packed = ir.IntType(getattr(sig.args[0], "width", 1))
    return builder.icmp_unsigned("!=", builder.bitcast(args[0], packed), packed(0))


def _on_block(result: Callable[..., Any]) -> Callable[..., Any]:
    return lambda block, *rest: result(block, *rest) if isinstance(block, BlockType) else None


@_define(len, [(BlockType,)], _on_block(lambda block: signature(types.intp, block)))
def _length(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return context.make_helper(builder, sig.args[0], args[0]).rows


def _index_type(index: Any) -> Any:
    # An unsigned index cannot count from the end, which saves a test in tight loops.
    return types.intp if index.signed else types.uintp


def _row_pointer(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    kind = sig.args[0]
    block = context.make_helper(builder, kind, args[0])
    row = slicing.fix_index(builder, args[1], block.rows) if sig.args[1].signed else args[1]
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, row, block.rows)
    return builder.gep(builder.bitcast(block.data, kind.row.llvm.as_pointer()), [row])


def _type_getitem(block: BlockType, index: Any) -> Any:
    if isinstance(index, types.Integer):
        return signature(block.row, block, _index_type(index))
    return signature(block, block, index) if index == types.slice2_type else None


@_define(operator.getitem, [(BlockType, types.Integer)], _on_block(_type_getitem))
def _get_row(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.load(_row_pointer(context, builder, sig, args), align=8)


@lower_builtin(operator.getitem, BlockType, types.SliceType)
def _get_slice(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    kind = sig.args[0]
    block = context.make_helper(builder, kind, args[0])
    span = context.make_helper(builder, sig.args[1], args[1])
    slicing.fix_slice(builder, span, block.rows)
    block.data = builder.gep(block.data, [builder.mul(span.start, INT64(kind.width))])
    block.rows = slicing.get_slice_length(builder, span)
    context.nrt.incref(builder, kind, block._getvalue())
    return block._getvalue()


def _type_setitem(block: BlockType, index: Any, value: Any) -> Any:
    fits = isinstance(index, types.Integer) and block.row.accepts(value)
    return signature(types.none, block, _index_type(index), block.row) if fits else None


@_define(operator.setitem, [(BlockType, types.Integer, LanesType)], _on_block(_type_setitem))
def _set_row(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    builder.store(args[2], _row_pointer(context, builder, sig, args), align=8)
    return context.get_dummy_value()


@_define(
    primitives.zeros,
    [(BlockType, types.Integer)],
    _on_block(lambda like, rows: signature(like, like, types.intp)),
)
def _zeros(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    size = builder.mul(args[1], INT64(8 * sig.return_type.width))
    block = context.make_helper(builder, sig.return_type)
    block.meminfo = context.nrt.meminfo_alloc_aligned(builder, size, _CACHE_LINE)
    block.data = builder.bitcast(
        context.nrt.meminfo_data(builder, block.meminfo), DOUBLE.as_pointer()
    )
    block.rows = args[1]
    cgutils.memset(builder, block.data, size, 0)
    return block._getvalue()


@_define(
    primitives.as_array,
    [(BlockType,)],
    _on_block(lambda block: signature(types.float64[:, ::1], block)),
)
def _as_array(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    kind = sig.args[0]
    block = context.make_helper(builder, kind, args[0])
    array = context.make_array(sig.return_type)(context, builder)
    shape, strides = [block.rows, INT64(kind.width)], [INT64(8 * kind.width), INT64(8)]
    populate_array(array, block.data, shape, strides, INT64(8), block.meminfo)
    context.nrt.incref(builder, kind, args[0])
    return array._getvalue()
