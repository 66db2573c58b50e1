"""Makes numba's code stop wherever its arithmetic would part from Python's.

Python's integers never wrap round, a negative power of one is a fraction, and `math` raises where
C gives NaN. A variable that was never set is an error, and not 0. numba does otherwise without a
word. So each such operation is tested as it runs. Where the test fails the compiled code raises,
and the engine gives that replication to plain Python.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import analysis, cgutils, lowering
from numba.core import ir as numba_ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.errors import UnsupportedError
from numba.core.typed_passes import NativeLowering
from numba.extending import intrinsic

from mcsim.compiler._types import DOUBLE, INT64

# A little under 2**63, so that the rounding of an estimate in floats cannot hide an overflow.
_LARGEST = 9.2e18
_OVERFLOWS = {
    operator.add: "sadd_with_overflow",
    operator.sub: "ssub_with_overflow",
    operator.mul: "smul_with_overflow",
}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod, divmod)
_TO_INTEGER = (int, round, math.floor, math.ceil, math.trunc)
_WHOLE = (types.Integer, types.Boolean)
_REAL = (*_WHOLE, types.Float)


@intrinsic
def not_none(typing: Any, value: Any) -> Any:
    """The result of a function that may return None, once it is known that it did not."""
    kind = value.type if isinstance(value, types.Optional) else value

    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        result = context.cast(builder, args[0], value, kind)
        context.nrt.incref(builder, kind, result)
        return result

    return kind(value), generate


class _IntegerChecks(lowering.Lower):
    """For the lane form, where dividing by zero must give infinity as it does on the lanes."""

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        self.check(op, [expr.lhs, expr.rhs], resty)
        return super().lower_binop(resty, expr, op)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        self.check(self.callee(expr), expr.args, resty)
        return super().lower_call(resty, expr)

    def callee(self, expr: Any) -> Any:
        return getattr(self.typeof(expr.func.name), "typing_key", None)

    def check(self, operation: Any, operands: list, result: Any) -> None:
        is_signed = getattr(result, "signed", False)  # Only integer types have a sign.
        if not (is_signed and len(operands) == 2 and self.all_are(operands, _WHOLE)):
            return
        builder = self.builder
        left, right = (self.load(each, types.int64) for each in operands)
        if operation in _OVERFLOWS:
            outcome = getattr(builder, _OVERFLOWS[operation])(left, right)
            self.stop_if(builder.extract_value(outcome, 1))
        elif operation in (operator.pow, pow, operator.lshift):
            left, exponent = (self.load(each, types.float64) for each in operands)
            if operation is operator.lshift:
                estimate = builder.fmul(left, self.intrinsic("pow", DOUBLE(2), exponent))
            else:
                estimate = self.intrinsic("pow", left, exponent)
            self.stop_if(builder.icmp_signed("<", right, INT64(0)))
            self.stop_unless_below(estimate, _LARGEST)

    def all_are(self, operands: list, kinds: Any) -> bool:
        return all(isinstance(self.typeof(each.name), kinds) for each in operands)

    def load(self, operand: Any, kind: Any) -> Any:
        value, source = self.loadvar(operand.name), self.typeof(operand.name)
        return self.context.cast(self.builder, value, source, kind)

    def intrinsic(self, name: str, *values: Any) -> Any:
        signature = ir.FunctionType(DOUBLE, [DOUBLE] * len(values))
        module = self.builder.module
        function = cgutils.get_or_insert_function(module, signature, f"llvm.{name}.f64")
        return self.builder.call(function, values)

    def stop_unless_below(self, value: Any, bound: float) -> None:
        size = self.intrinsic("fabs", value)
        self.stop_if(self.builder.fcmp_unordered(">=", size, DOUBLE(bound)))

    def stop_if(self, condition: Any) -> None:
        # The function's own `except` must not catch this: Python might not have raised.
        handler = vars(self.builder).pop("_in_try_block", None)
        with self.builder.if_then(condition, likely=False):
            text = f"Python's arithmetic differs from compiled code's at {self.loc.short()}"
            self.context.call_conv.return_user_exc(self.builder, ArithmeticError, (text,))
        if handler:
            self.builder._in_try_block = handler


class _UnsetChecks(_IntegerChecks):
    """A search that finds nothing leaves its variable unset, where numba would read 0."""

    def pre_lower(self) -> None:
        super().pre_lower()
        # A generator's flags would not outlast a `yield`.
        names = [] if self.generator_info else sorted(_perhaps_unset(self.func_ir))
        self.is_set = {
            name: cgutils.alloca_once_value(self.builder, cgutils.false_bit) for name in names
        }

    def lower_inst(self, inst: Any) -> None:
        target = inst.target if isinstance(inst, numba_ir.Assign) else None
        if not self.is_set or (target and _only_joins_branches(inst)):
            super().lower_inst(inst)
            return
        read = {_source_name(each.name) for each in inst.list_vars() if each is not target}
        for name in sorted(read & self.is_set.keys()):
            self.stop_if(self.builder.not_(self.builder.load(self.is_set[name])))
        super().lower_inst(inst)
        if target and (name := _source_name(target.name)) in self.is_set:
            self.builder.store(cgutils.true_bit, self.is_set[name])


def _source_name(name: str) -> str:
    """numba calls the versions of a variable x.1, x.2 and so on."""
    return name.partition(".")[0]


def _is_placeholder(value: Any) -> bool:
    return isinstance(value, numba_ir.Expr) and value.op in ("null", "undef")


def _only_joins_branches(assignment: Any) -> bool:
    """Whether numba wrote it, to give one name to the versions of a variable."""
    value, name = assignment.value, _source_name(assignment.target.name)
    is_copy = isinstance(value, numba_ir.Var) and _source_name(value.name) == name
    return is_copy or _is_placeholder(value)


def _perhaps_unset(function: Any) -> set[str]:
    """The variables that some way through the function reads before it sets them."""
    blocks, code = function.blocks, function.func_id.code
    uses = analysis.compute_use_defs(blocks)
    flow = analysis.compute_cfg_from_blocks(blocks)
    names = set(analysis.compute_live_map(flow, blocks, uses.usemap, uses.defmap)[min(blocks)])
    for block in blocks.values():
        assignments = block.find_insts(numba_ir.Assign)
        names.update(each.target.name for each in assignments if _is_placeholder(each.value))
    return set(map(_source_name, names)) & {*code.co_varnames, *code.co_cellvars}


class _AllChecks(_UnsetChecks):
    def pre_lower(self) -> None:
        super().pre_lower()
        # numba leaves the last lane's exception in this slot, where a `try` would take it for new.
        slot = self.context.call_conv._get_excinfo_argument(self.builder.function)
        self.builder.store(cgutils.get_null_value(slot.type.pointee), slot)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        value = super().lower_binop(resty, expr, op)
        if op is operator.pow:
            self.check_finite(value, resty)
        return value

    def lower_call(self, resty: Any, expr: Any) -> Any:
        callee = self.callee(expr)
        is_helper = isinstance(self.typeof(expr.func.name), types.Dispatcher)
        if is_helper and hasattr(self.builder, "_in_try_block"):
            raise UnsupportedError("a helper is called inside `try`", loc=self.loc)
        if _module(callee).partition(".")[0] == "random" or _is_global_draw(callee):
            # numba would draw from a hidden generator of its own, which no seed reaches.
            raise UnsupportedError("it draws random numbers that are not from rng", loc=self.loc)
        value = super().lower_call(resty, expr)
        if callee is pow or _module(callee) == "math":
            self.check_finite(value, resty)
        return value

    def check(self, operation: Any, operands: list, result: Any) -> None:
        super().check(operation, operands, result)
        if operation is np.median and operands:  # NumPy's is NaN if any value is.
            kind, values = self.typeof(operands[0].name), self.loadvar(operands[0].name)
            test = types.boolean(kind)
            self.stop_if(self.context.compile_internal(self.builder, _has_nan, test, [values]))
        if not operands or not self.all_are(operands, _REAL):
            return
        if operation in _DIVISIONS:
            divisor = self.load(operands[-1], types.float64)
            self.stop_if(self.builder.fcmp_ordered("==", divisor, DOUBLE(0)))
        elif operation in _TO_INTEGER and isinstance(result, types.Integer):
            self.stop_unless_below(self.load(operands[0], types.float64), _LARGEST)
        elif operation is operator.add and self.all_are(operands, types.Boolean):
            # True + True is 2 for Python's booleans, but True for NumPy's.
            self.stop_if(self.builder.and_(*(self.load(each, types.boolean) for each in operands)))

    def check_finite(self, value: Any, kind: Any) -> None:
        if kind == types.float64:
            self.stop_unless_below(value, math.inf)


def _has_nan(values: np.ndarray) -> bool:
    return bool(np.isnan(np.asarray(values)).any())


def _module(function: object) -> str:
    return getattr(function, "__module__", None) or ""


def _is_global_draw(function: object) -> bool:
    owner = _module(type(getattr(function, "__self__", None)))
    return owner == "random" or "numpy.random.mtrand" in (owner, _module(function))


def _compiler(checks: type) -> type:
    @register_pass(mutates_CFG=True, analysis_only=False)
    class CheckedLowering(NativeLowering):
        _name = f"mcsim{checks.__name__}"
        lowering_class = checks

    class Compiler(CompilerBase):
        def define_pipelines(self) -> list:
            manager = DefaultPassBuilder.define_nopython_pipeline(self.state)
            place = [step for step, _ in manager.passes].index(NativeLowering)
            manager.passes[place] = CheckedLowering, "lowering with checks"
            manager.finalize()
            return [manager]

    return Compiler


#: numba's pipelines for a user's function in lane form, and for any function on one series.
LANE_COMPILER, SERIES_COMPILER = _compiler(_IntegerChecks), _compiler(_AllChecks)
