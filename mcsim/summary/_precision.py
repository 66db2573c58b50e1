"""How many replications a cell needs for a target standard error.

The schedule reads only the cell's own draws, so it is the same for any workers and after a resume.
"""

import math
from collections.abc import Sequence

from mcsim.study._measures import RATES
from mcsim.study._study import Design
from mcsim.summary._summarise import Row

_FIRST, _UNIT, _MOST_GROWTH = 1000, 100, 8


def first_total(design: Design) -> int:
    return min(_FIRST, design.replications) if design.target_mcse else design.replications


def shortfall(rows: Sequence[Row], design: Design) -> float:
    """The largest standard error as a multiple of the target; 0 without a target."""
    errors = (_cautious_error(row) for row in rows if math.isfinite(row.estimate))
    return max(errors, default=0.0) / design.target_mcse if design.target_mcse else 0.0


def next_total(rows: Sequence[Row], total: int, design: Design) -> int:
    """`total` itself where the cell is done."""
    ratio = shortfall(rows, design)
    if ratio <= 1:
        return total
    wanted = total * min(1.02 * ratio * ratio, _MOST_GROWTH)
    return min(design.replications, math.ceil(wanted / _UNIT) * _UNIT)


def _cautious_error(row: Row) -> float:
    error = math.inf if math.isnan(row.mcse) else row.mcse
    # A rate that has seen no event yet has a standard error of 0, but is not known exactly.
    return max(error, math.sqrt(2) / row.replications) if row.measure in RATES else error
