"""The t tests of Dickey and Fuller (1979)."""

from mcsim.catalogue._decorators import define
from mcsim.compiler._primitives import Block, Constant, Lanes, any_lane, sqrt, where
from mcsim.statistics._guards import status_of, unless
from mcsim.statistics._tables import surface


def _dickey_fuller(y: Block, constants: int) -> Lanes:
    n, demeaned = len(y) - 1, constants > 0
    origin = where(demeaned, y[0], 0.0)  # Keeps a large level out of the sums.
    previous = y[0] - origin
    total = levels = cross = changes = 0.0
    for t in range(1, n + 1):
        current = y[t] - origin
        change = current - previous
        total += previous
        levels += previous * previous
        cross += previous * change
        changes += change * change
        previous = current
    scale = levels + n * origin * origin
    mean, drift = where(demeaned, total / n, 0.0), where(demeaned, previous / n, 0.0)
    levels, cross = levels - n * mean * mean, cross - n * mean * drift
    slope = cross / levels
    residual = changes - n * drift * drift - slope * cross
    # Where the fit takes nearly all of the changes, that difference has cancelled.
    cancelled = residual < 1e-4 * changes
    if any_lane(cancelled):
        direct = 0.0
        for t in range(1, n + 1):
            direct += (y[t] - y[t - 1] - drift - slope * (y[t - 1] - origin - mean)) ** 2
        residual = where(cancelled, direct, residual)
    status = unless(status_of(levels, scale), status_of(residual, scale))
    return unless(status, slope * sqrt(levels / residual * (n - 1 - constants)))


def _define(name: str, demeaned: bool, description: str) -> None:
    define(
        "statistic",
        name,
        description=description,
        fixed={"constants": Constant(demeaned)},
        tail="left",
        null=lambda: surface(name),
        null_process={"name": "dar"},
        hypotheses=("a unit root", f"stationary around {'a constant' if demeaned else 'zero'}"),
        min_length=3 + demeaned,
    )(_dickey_fuller)


_define("dickey_fuller", False, "Dickey-Fuller t test with no constant.")
_define("dickey_fuller_demeaned", True, "Dickey-Fuller t test with a constant.")
