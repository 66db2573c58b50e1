"""What each NumPy, SciPy and Python function records. Importing a module registers its rules."""

from typing import Any

from mcsim.compiler.tracer.rules import (  # noqa: F401
    counting,
    distributions,
    eigen,
    fourier,
    indexing,
    least_squares,
    matrices,
    ordering,
    polynomials,
    products,
    python,
    reductions,
    samples,
    shapes,
    ufuncs,
)
from mcsim.compiler.tracer.rules.table import Rule, look_up, name_of

stand_in_for = distributions.stand_in_for
__all__ = ["find", "name_of", "stand_in_for"]


def find(function: Any) -> Rule | None:
    return look_up(function) or distributions.special_rule(function)
