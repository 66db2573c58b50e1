"""Compiles each kernel once in a process, for the processor that numba targets."""

import functools
import inspect
import itertools
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from llvmlite import ir

from mcsim.compiler._cache import processor
from mcsim.compiler.tracer.machine import _algebra, _control, _draws, _loops, _moves
from mcsim.compiler.tracer.machine._emit import Emitter

#: Each takes an emitter, its operands (results first), its sizes, and its detail by keyword.
KERNELS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        *(_loops.loop, _moves.take, _moves.sort),
        *(_algebra.invert, _algebra.cholesky, _algebra.diagonalise, _algebra.lapack),
        *(_draws.draw, _draws.draw_below, _draws.draw_binomial, _draws.draw_permutation),
        *(_control.gather, _control.skip, _control.answer),
    )
}


class Kernel(NamedTuple):
    name: str
    #: For each operand, whether it holds constants and not lanes.
    constant: tuple[bool, ...]
    #: The values of its keyword-only arguments, in order.
    detail: tuple = ()


_LOCK = threading.Lock()
_ADDRESSES: dict[tuple[Kernel, int], int] = {}
_SERIAL = itertools.count()


def addresses(kernels: Sequence[Kernel], width: int) -> list[int]:
    with _LOCK:
        missing = {kernel for kernel in kernels if (kernel, width) not in _ADDRESSES}
        if missing:
            module = ir.Module()
            names = {kernel: f"mcsim_{kernel.name}_{next(_SERIAL)}" for kernel in missing}
            for kernel, name in names.items():
                _write(module, name, kernel, width)
            engine = _compile(module)
            for kernel, name in names.items():
                _ADDRESSES[kernel, width] = engine.get_function_address(name)
    return [_ADDRESSES[kernel, width] for kernel in kernels]


def _write(module: ir.Module, name: str, kernel: Kernel, width: int) -> None:
    if kernel.name == "entry":
        _control.entry(Emitter(module, name, 4, width), series=kernel.detail[0])
        return
    function, emit = KERNELS[kernel.name], Emitter(module, name, 1, width)
    (instruction,) = emit.arguments
    rows = [
        _control.rows_at(emit, instruction + _control.TRIPLE * position, constant)
        for position, constant in enumerate(kernel.constant, 1)
    ]
    declared = inspect.getfullargspec(function)
    sizes = [emit.load(instruction + 8 * k) for k in range(1, len(declared.args) - 1)]
    detail = dict(zip(declared.kwonlyargs, kernel.detail, strict=True))
    further = function(emit, rows, *sizes, **detail)
    emit.finish(_control.TRIPLE * (1 + len(rows) + (0 if further is None else further)))


def _target() -> Any:
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(name, features, opt=2, codemodel="jitdefault", jit=True)


@functools.cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())


def _compile(module: ir.Module) -> Any:
    target = _target()
    module.triple, module.data_layout = target.triple, str(target.target_data)
    parsed = llvm.parse_assembly(str(module))
    parsed.verify()
    builder = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(1))
    builder.getModulePassManager().run(parsed, builder)
    engine = _engine()
    engine.add_module(parsed)
    engine.finalize_object()
    return engine
