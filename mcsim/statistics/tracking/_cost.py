"""How well a control law holds the output at zero."""

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import Count, Order


@define(
    "statistic",
    display="Tracking cost",
    lanes=False,
    inherits=("order", "learning"),
    min_length=lambda order, learning: order + learning + 2,
    applies_to_data=False,
)
def tracking_cost(y: np.ndarray, order: Order = 1, learning: Count = 0) -> float:
    r"""The output's mean square over the sample, which is the cost of tracking zero.

    Under the excited control it tends to $\sigma^2 + \nu^2$, by (3.11). No control can bring it
    under the innovations' variance $\sigma^2$.
    """
    return np.mean(y[order + 1 + learning :] ** 2)
