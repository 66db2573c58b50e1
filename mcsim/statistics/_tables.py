"""The null distributions that ship as tables."""

import functools
from pathlib import Path

from mcsim.catalogue._nulls import Null
from mcsim.catalogue._surface import Surface

_LEVELS = (0.5, 0.2, 0.1, 0.05, 0.025, 0.01)
# Ling (2004), Table 1, without and with the mean removed. Its last row is simulated at n = 5000.
_LING = {
    (False, 100): (1.509, 3.369, 4.761, 6.125, 7.572, 9.328),
    (False, 250): (1.529, 3.408, 4.770, 6.189, 7.605, 9.522),
    (False, 500): (1.534, 3.417, 4.824, 6.195, 7.552, 9.327),
    (False, 5000): (1.545, 3.440, 4.851, 6.238, 7.680, 9.523),
    (True, 100): (3.367, 6.086, 7.886, 9.554, 11.247, 13.321),
    (True, 250): (3.390, 6.138, 7.937, 9.690, 11.354, 13.555),
    (True, 500): (3.406, 6.173, 8.009, 9.769, 11.495, 13.646),
    (True, 5000): (3.441, 6.233, 8.118, 9.827, 11.604, 13.686),
}


@functools.cache
def surface(name: str) -> Surface:
    """`make surfaces` rebuilds these."""
    return Surface.load(Path(__file__).with_name("surfaces") / f"{name}.parquet")


def ling(n: int, demeaned: bool) -> Null:
    """The row whose size is nearest in 1/n."""
    size = min((100, 250, 500, 5000), key=lambda size: abs(1 / size - 1 / (n - 1)))
    return Null("right", table=dict(zip(_LEVELS, _LING[demeaned, size], strict=True)))
