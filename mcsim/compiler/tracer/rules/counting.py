"""Counts of values, by bin."""

from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, as_traced, plain
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.core import floats, require, require_between, require_finite
from mcsim.compiler.tracer.rules.selections import no_fixed_length
from mcsim.compiler.tracer.rules.table import rule

# The lanes pass over the values once for each bin, and NumPy once in all.
_MOST_BINS = 128


def _check_bins(count: int) -> None:
    if count > _MOST_BINS:
        refuse(f"counting in over {_MOST_BINS} bins, which NumPy does as fast,")


@rule(np.bincount)
def _bincount(x: Any, *, minlength: int = 0) -> Any:
    x = as_traced(x)
    if x.dtype == FLOAT or x.ndim != 1:
        raise TypeError("only a series of integers can be counted")
    if not minlength:
        no_fixed_length()
    _check_bins(minlength)
    require_between(x, 0, minlength - 1)
    return np.equal.outer(np.arange(minlength), x).sum(1)


@rule(np.histogram)
def _histogram(x: Any, bins: Any = 10, range: Any = None) -> Any:
    x = np.ravel(floats(x))
    require_finite(x)
    if np.ndim(bins):
        edges = np.copy(as_traced(bins))
    else:
        low, high = (np.min(x), np.max(x)) if range is None else floats(range)
        edges = np.append(np.arange(plain(bins)) * ((high - low) / bins) + low, high)
    _check_bins(len(edges) - 1)
    require(edges[:-1] < edges[1:])
    # Only the last bin holds its upper edge.
    below = np.append(np.greater.outer(edges[:-1], x).sum(1), np.sum(x <= edges[-1]))
    return np.diff(below), edges
