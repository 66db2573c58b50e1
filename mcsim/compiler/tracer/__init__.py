"""Runs ordinary NumPy on the lanes, by recording what a function does to a stand-in series.

`_trace` runs a copy of the function (`_namespace`, `_rewrite`) on `_array.Traced` values. The
`rules` turn each NumPy call into nodes of a `_graph`, and `machine` makes those a program.
"""

from mcsim.compiler.tracer._graph import Budget
from mcsim.compiler.tracer._refusal import CannotTrace, TooLong
from mcsim.compiler.tracer._trace import LaneArray, LaneRandom, trace
from mcsim.compiler.tracer.machine._program import Program, Record

__all__ = [
    "Budget",
    "CannotTrace",
    "LaneArray",
    "LaneRandom",
    "Program",
    "Record",
    "TooLong",
    "trace",
]
