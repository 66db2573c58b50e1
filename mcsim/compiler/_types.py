"""numba types for SIMD lanes.

A lane value is one LLVM vector, so kernels are vectorised by construction and keep their sums in
registers. Only IEEE operations are emitted, never fused or reordered, which is why every
processor and every width gives the same bits.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.extending import models, register_model

DOUBLE = ir.DoubleType()
INT64 = ir.IntType(64)
INT32 = ir.IntType(32)


class VectorType(types.Type):
    scalar: Any
    element: Any
    #: The scalar types that stand for the same value in every lane.
    broadcasts: tuple[type, ...]

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"{type(self).__name__.removesuffix('Type')}({width})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(self.element, self.width)

    def accepts(self, other: Any) -> bool:
        return other == self or isinstance(other, self.broadcasts)

    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return Conversion.safe if self.accepts(other) else None

    def unify(self, typingctx: Any, other: Any) -> Any:
        # Lets `total = 0.0` grow into lanes inside a loop.
        return self if self.accepts(other) else None


class LanesType(VectorType):
    scalar, element, broadcasts = types.float64, DOUBLE, (types.Float, types.Integer, types.Boolean)


class WordsType(VectorType):
    scalar, element, broadcasts = types.uint64, INT64, (types.Integer,)


class MaskType(VectorType):
    scalar, element, broadcasts = types.boolean, ir.IntType(1), (types.Boolean,)


class BlockType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        self.row = LanesType(width)
        super().__init__(f"Block({width})")


@register_model(LanesType)
@register_model(WordsType)
@register_model(MaskType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, vector.llvm)


@register_model(BlockType)
class BlockModel(models.StructModel):
    def __init__(self, manager: Any, block: BlockType) -> None:
        members = [
            ("meminfo", types.MemInfoPointer(types.voidptr)),  # Null for the engine's buffers.
            ("data", types.CPointer(types.float64)),
            ("rows", types.intp),
        ]
        super().__init__(manager, block, members)
