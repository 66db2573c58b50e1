"""What the built-in tests' p-values assume, and the signs that a series plainly breaks that.

Each check gives a warning with its remedy, or None. Its threshold is set so that about one series
in 500 that meets the assumption is warned of, or fewer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcsim.catalogue._definition import Assumption, Options, ProcessSource

WILD_CHANGES = 'bootstrap="{name: wild, differences: true}"'


@dataclass(frozen=True)
class OfShocks(Assumption):
    """An assumption on the shocks, which a bootstrap or a user's own null process replaces."""

    #: The built-in bootstraps that make the same assumption, and so are no remedy.
    shared_by: tuple[str, ...] = ()


_UNCORRELATED_DRAWS, _STEADY_DRAWS = ("iid", "wild"), ("iid", "sieve", "block")


@dataclass(frozen=True)
class LargeSample(Assumption):
    """That a limiting distribution fits. A small simulation at the series' own size checks it."""

    #: For a null that leaves parameters open: the process at their estimates from the series.
    fitted_null: Callable[[np.ndarray, Options], ProcessSource | None] | None = None
    #: A test that does better, as a sentence.
    instead: str = ""


def _columns(y: np.ndarray) -> np.ndarray:
    return y.reshape(len(y), -1).T


def _residuals(target: np.ndarray, *regressors: np.ndarray) -> np.ndarray:
    """Of least squares with a constant."""
    table = np.column_stack(regressors)
    table, target = table - table.mean(axis=0), target - target.mean()
    return target - table @ np.linalg.lstsq(table, target)[0]


def _slope_and_t(target: np.ndarray, x: np.ndarray) -> tuple[float, float]:
    """For centred series. The standard error is the larger of the usual one and White's."""
    slope = target @ x / (x @ x)
    errors = target - slope * x
    variance = max(np.mean(errors**2) * (x @ x), np.sum((errors * x) ** 2)) / (x @ x) ** 2
    return slope, slope / np.sqrt(variance)


def _mean_is_not_zero(x: np.ndarray) -> bool:
    """A t test that counts a persistent series as fewer independent values, and at least one."""
    n, centred = len(x), x - x.mean()
    root = centred[1:] @ centred[:-1] / (centred @ centred)
    # An upper bound on the root: least squares is biased down, and noisy in a short series.
    root += (1 + 3 * root) / n + 1.5 * math.sqrt((1 - root * root) / n)
    root = min(max(root, 0.0), 1.0)
    independent = max(n * (1 - root) / (1 + root), 1.0)
    return abs(x.mean()) / x.std() * math.sqrt(independent) > 3.5 + 5 / math.sqrt(independent)


def mean_zero(remedy: str = 'Use trend="c" to remove it.') -> Assumption:
    def check(y: np.ndarray, options: Options) -> str | None:
        if not _mean_is_not_zero(y):
            return None
        return f"assumes a mean of zero, but the series' mean is {y.mean():.4g}. {remedy}"

    return Assumption("The series has mean zero.", check)


def starts_near_zero(remedy: str) -> Assumption:
    def check(y: np.ndarray, options: Options) -> str | None:
        for x in _columns(y):
            far = abs(x[0]) > max(3.5 * x.std(), 5 * np.diff(x).std())
            if far or (_mean_is_not_zero(x) and abs(x[0]) > 2 * x.std()):
                return f"assumes a series that starts near zero, not at {x[0]:.4g}. {remedy}"
        return None

    return Assumption("The series starts near zero.", check)


def _drift(y: np.ndarray, options: Options) -> str | None:
    for changes in np.diff(_columns(y)):
        if _mean_is_not_zero(changes):
            remedy = 'trend="ct"' if "trend" in options else 'adf with trend="ct"'
            return (
                f"assumes no drift, but the series moves by {changes.mean():.3g} a step on "
                f"average. Use {remedy}."
            )
    return None


NO_DRIFT = Assumption("The series does not drift.", _drift)


def _lagged_change(y: np.ndarray, root: float = 1) -> tuple[float, float]:
    """The coefficient of the last change and its t ratio, given the last level."""
    changes, levels = y[1:] - root * y[:-1], y[1:-1]
    return _slope_and_t(_residuals(changes[1:], levels), _residuals(changes[:-1], levels))


def uncorrelated_changes(remedy: str, only_negative: bool = False) -> Assumption:
    def check(y: np.ndarray, options: Options) -> str | None:
        slope, t = _lagged_change(y, options.get("root", 1))
        if abs(t) > 3.2 + 15 / len(y) and (slope < -0.15 or (slope > 0.15 and not only_negative)):
            return (
                "assumes uncorrelated shocks, but each change depends on the last, with the "
                f"coefficient {slope:.2f}. {remedy}"
            )
        return None

    return OfShocks("The changes are uncorrelated.", check, _UNCORRELATED_DRAWS)


def _heavy_tails(y: np.ndarray, options: Options) -> str | None:
    shocks = _residuals(y[1:], y[:-1])
    n, kurtosis = len(shocks), np.mean(shocks**4) / np.mean(shocks**2) ** 2
    if kurtosis > max(3 + 3 * math.sqrt(24 / n) + 70 / n, 3.5):
        resampled = (
            ', or bootstrap="{name: iid, differences: true}"' if options["root"] == 1 else ""
        )
        return (
            f"assumes normal shocks, whose kurtosis is 3, but these have {kurtosis:.1f}. Heavy "
            f"tails make it reject too often. Use robust=True{resampled}."
        )
    return None


NORMAL_TAILS = OfShocks("The shocks are normal, or at least have a kurtosis of 3.", _heavy_tails)


def _variance_shift(shocks: np.ndarray) -> str | None:
    """A CUSUM test on the shocks' sizes, where their squares are also far from evenly spread."""
    n, sizes = len(shocks), abs(shocks)
    sums = abs(np.cumsum(sizes - sizes.mean()))[:-1]
    uneven = abs(np.cumsum(sizes**2) / (sizes @ sizes) - np.arange(1, n + 1) / n).max()
    if sums.max() > 1.85 * sizes.std() * math.sqrt(n) and uneven > 0.2:
        at = int(sums.argmax()) + 1
        before, after = (math.sqrt(np.mean(part**2)) for part in (shocks[:at], shocks[at:]))
        return (
            f"assumes a constant variance, but the shocks' SD goes from {before:.3g} to "
            f"{after:.3g} after about {at / n:.0%} of the sample."
        )
    return None


def _changing_variance(y: np.ndarray, options: Options) -> str | None:
    for x in _columns(y):
        if found := _variance_shift(_residuals(x[2:], x[1:-1], x[:-2])):
            # The changes of a series can only be resampled under a null of unit roots alone.
            unit_roots = options.get("root", 1) == 1 and not options.get("rank")
            return f"{found} Use {WILD_CHANGES if unit_roots else 'a shorter sample'}."
    return None


STEADY_CHANGES = OfShocks("The shocks have a constant variance.", _changing_variance, _STEADY_DRAWS)


def _clustered_variance(y: np.ndarray, options: Options) -> str | None:
    if options.get("regressors") is not None or options.get("residuals", "ols") != "ols":
        return None
    errors = _residuals(y[2:], y[1:-1], y[:-2], np.arange(len(y) - 2.0))
    sizes, squares = abs(errors) - abs(errors).mean(), errors**2 / np.mean(errors**2)
    # The variance of the first autocorrelation, as a multiple of what the test takes it to be.
    inflation = np.mean(squares[1:] * squares[:-1])
    if inflation > 1.4 and sizes[1:] @ sizes[:-1] / (sizes @ sizes) * math.sqrt(len(y)) > 3.3:
        return (
            "assumes a constant variance, but large errors come in clusters, which makes it "
            'reject too often. Use bootstrap="wild".'
        )
    return None


STEADY_ERRORS = OfShocks(
    "The errors have a constant variance.", _clustered_variance, ("iid", "sieve")
)


def _autocorrelation(x: np.ndarray) -> str | None:
    x = x - x.mean()
    slope, t = _slope_and_t(x[1:], x[:-1])
    if abs(t) > 3.3 + 25 / len(x) and abs(slope) > 0.15:
        return f"assumes uncorrelated errors, but their first autocorrelation is {slope:.2f}."
    return None


def _not_residuals(y: np.ndarray, options: Options) -> str | None:
    found = _autocorrelation(y)
    return found and f'{found} Test the residuals of a fit, such as mcsim.fit(y, "ar").resid.'


UNCORRELATED = Assumption("The series is uncorrelated.", _not_residuals)


def _errors_around_break(y: np.ndarray, options: Options) -> np.ndarray:
    """Those of separate fits, since a break itself looks like autocorrelation."""
    parts = np.split(_columns(y), [int(options["break"])], axis=1)
    return np.concatenate(
        [_residuals(part[0], np.zeros(part.shape[1]), *part[1:]) for part in parts]
    )


def _correlated_around_break(y: np.ndarray, options: Options) -> str | None:
    found = _autocorrelation(_errors_around_break(y, options))
    remedy = 'Use bootstrap="sieve".' if y.ndim == 1 else "Add the first column's lag as a column."
    return found and f"{found} {remedy}"


def _unsteady_around_break(y: np.ndarray, options: Options) -> str | None:
    errors = _errors_around_break(y, options)
    found = _variance_shift(_residuals(errors[1:], errors[:-1]))
    remedy = 'Use bootstrap="wild".' if y.ndim == 1 else "Rescale the rows."
    return found and f"{found} {remedy}"


IID_AROUND_BREAK = (
    OfShocks("The errors are uncorrelated.", _correlated_around_break, _UNCORRELATED_DRAWS),
    OfShocks("The errors have a constant variance.", _unsteady_around_break, _STEADY_DRAWS),
)
