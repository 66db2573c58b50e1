"""What the lane form of a process, law or statistic is written with. See docs/own-code.md."""

from mcsim.compiler._elementary import exp, isfinite, log
from mcsim.compiler._primitives import LOST, UNDEFINED, any_lane, sqrt, where, zeros
from mcsim.random._streams import normal_pair, open_stream, uniform

__all__ = [
    "LOST",
    "UNDEFINED",
    "any_lane",
    "exp",
    "isfinite",
    "log",
    "normal_pair",
    "open_stream",
    "sqrt",
    "uniform",
    "where",
    "zeros",
]
