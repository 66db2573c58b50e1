"""Compiles each kernel for the processor that numba targets, and keeps it in the cache folder."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import xxhash
from llvmlite import ir

from mcsim._errors import McsimError
from mcsim._files import write_atomically
from mcsim.compiler import _elementary
from mcsim.compiler._cache import cache_folder, machine_key, processor
from mcsim.compiler.tracer.machine import _algebra, _control, _draws, _loops, _moves, _regression
from mcsim.compiler.tracer.machine._emit import Emitter
from mcsim.compiler.tracer.machine._native import address_of

#: Each takes an emitter, its operands (results first), its sizes, and its detail by keyword.
KERNELS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        *(_loops.loop, _moves.take, _moves.sort),
        *(_algebra.invert, _algebra.cholesky, _algebra.diagonalise, _algebra.lapack),
        *(_draws.draw, _draws.draw_below, _draws.draw_binomial, _draws.draw_permutation),
        *(_draws.draw_uniform, _regression.dots, _regression.triangularise),
        *(_regression.reflection_pivots,),
        *(_control.gather, _control.skip, _control.answer),
    )
}


class Kernel(NamedTuple):
    name: str
    #: For each operand, whether it holds constants and not lanes.
    constant: tuple[bool, ...]
    #: The values of its keyword-only arguments, in order.
    detail: tuple = ()


_ADDRESSES: dict[tuple[Kernel, int], int] = {}
_DIGEST_BYTES = 16


def addresses(kernels: Sequence[Kernel], width: int) -> list[int]:
    if any((kernel, width) not in _ADDRESSES for kernel in kernels):
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:  # numba and the tracer share one LLVM.
            for kernel in kernels:
                if (kernel, width) not in _ADDRESSES:
                    _ADDRESSES[kernel, width] = _load(kernel, width)
    return [_ADDRESSES[kernel, width] for kernel in kernels]


def _load(kernel: Kernel, width: int) -> int:
    name = f"mcsim_{xxhash.xxh3_128_hexdigest(repr((_toolchain(), kernel, width)).encode())}"
    path = cache_folder() / "traced" / name
    content = _read(path)
    if content is None:
        content = _compile(name, kernel, width)
        with contextlib.suppress(McsimError), write_atomically(path) as file:  # It only saves time.
            file.write(xxhash.xxh3_128_digest(content) + content)
    symbols, _, machine_code = content.partition(b"\n")
    for symbol in symbols.decode().split():
        llvm.add_symbol(symbol, address_of(symbol))
    _engine().add_object_file(llvm.ObjectFileRef.from_data(machine_code))
    _engine().finalize_object()
    return _engine().get_function_address(name)


def _read(path: Path) -> bytes | None:
    """None where the file is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if digest == xxhash.xxh3_128_digest(content) else None


@functools.cache
def _toolchain() -> str:
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "_graph.py", Path(_elementary.__file__)]
    return machine_key(llvm.llvm_version_info, [source.read_bytes() for source in sources])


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


@functools.cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())


def _target() -> Any:
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(name, features, opt=2, codemodel="jitdefault", jit=True)


_compiling_target = functools.cache(_target)  # The engine takes its own for itself.


def _compile(name: str, kernel: Kernel, width: int) -> bytes:
    """A line that names the functions which the kernel calls, and then its machine code."""
    target, module = _compiling_target(), ir.Module()
    module.triple, module.data_layout = target.triple, str(target.target_data)
    _write(module, name, kernel, width)
    parsed = llvm.parse_assembly(str(module))
    # The kernels are written in their final form, so LLVM's full pipeline only costs time.
    _tidy(parsed, target)
    called = [each for each in module.globals if each != name and not each.startswith("llvm.")]
    return " ".join(called).encode() + b"\n" + target.emit_object(parsed)


def _tidy(module: llvm.ModuleRef, target: llvm.TargetMachine) -> None:
    passes = llvm.create_new_module_pass_manager()
    if not hasattr(passes, "add_sroa_pass"):  # numba 0.61's llvmlite has it in the old manager.
        passes = llvm.create_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combining_pass()
        passes.add_loop_rotate_pass()
        passes.run(module)
        return
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_loop_rotate_pass()
    passes.run(module, llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(1)))
