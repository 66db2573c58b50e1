"""The catalogue's tests and estimators on a user's own series."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim._errors import ConfigError, suggest
from mcsim._messages import notice, warn
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Definition, error_name
from mcsim.catalogue._nulls import USUAL_LEVELS, Null
from mcsim.catalogue._parameters import Parameter, at_least, within
from mcsim.catalogue._registry import available, find
from mcsim.catalogue._surface import Surface
from mcsim.inference._checks import assumptions_of, breaches, doubts_on_p_values
from mcsim.inference._dar_fit import DarFitResult, with_checks
from mcsim.inference._outcomes import CriticalValues, FitResult, TestResult
from mcsim.inference._reference import Reference, find_reference
from mcsim.inference._sample import Column, Observed, observe
from mcsim.resampling._advice import advice_on
from mcsim.study._overrides import parse_overrides
from mcsim.study._statistic_keys import with_bootstrap

#: A name, a decorated function, or either with its options: as a dict, or as a config writes it.
Named: TypeAlias = str | Callable[..., object] | Mapping[str, object]
#: "simulated", another name, a surface or its file, or a critical value for each level.
CriticalSource: TypeAlias = str | os.PathLike[str] | Surface | Mapping[float, float]

_DRAWS = Parameter("monte_carlo", None, "int", (within(1, 10**7),))
_SEED = Parameter("seed", 1, "int", (at_least(0),))
_RESAMPLES = 999


def test(
    y: ArrayLike,
    statistic: str | Callable[..., object] | Definition,
    /,
    *,
    column: Column = None,
    critical_values: CriticalSource | None = None,
    monte_carlo: int | None = None,
    null: Named | None = None,
    bootstrap: Named | None = None,
    seed: int = 1,
    **options: object,
) -> TestResult:
    """Apply a test, built-in or your own, to your data.

    The result says what its p-value assumes. Where the data plainly break that, a `McsimWarning`
    gives the remedy.

    Parameters
    ----------
    y : array, list, Series or DataFrame
        One series, or several as columns. Missing values at the ends are trimmed.
    statistic : str or callable
        A name from `mcsim list`, or a function decorated with `mcsim.statistic`.
    column : int, str or a list of these, optional
        The columns of `y` to use: positions from 0, or the names in a DataFrame.
    critical_values : str, Surface or dict, optional
        ``"simulated"`` simulates the test's null at the length of your series. A surface, its
        file or a table such as ``{0.05: 3.84}`` takes the place of the test's own distribution.
    monte_carlo : int, optional
        Simulate the null, this many times. Tests that simulate by default take 49,999 draws, and
        fewer for a series of over 2,000 values.
    null : str, dict or callable, optional
        The process to simulate in place of the test's own, as in ``{"name": "ar1_ar1", "theta":
        0.5}`` or ``{"process": "random_walk", "innovations": "student_t"}``.
    bootstrap : str, dict or callable, optional
        Take the p-value from resamples of your series, as in ``"wild"`` or ``{"name": "iid",
        "differences": True, "draws": 9999}``. There are 999 by default, and with "warp".
    seed : int, default 1
        The seed of the simulation or the bootstrap.
    options : optional
        The test's own options, by name.

    Returns
    -------
    TestResult
        The statistic, its p-value and its critical values.

    Raises
    ------
    DataError
        If the series is too short or constant, or has a gap.
    ConfigError
        If the test or an option does not exist, or an option's value is not allowed.

    Examples
    --------
    >>> walk = np.random.default_rng(1).standard_normal(200).cumsum()
    >>> statistic, pvalue = mcsim.test(walk, "dickey_fuller_demeaned")
    >>> pvalue > 0.05
    True
    >>> wild = {"name": "wild", "differences": True}
    >>> mcsim.test(walk, "dickey_fuller_demeaned", bootstrap=wild).distribution
    '999 resamples of the changes by the wild bootstrap'
    """
    definition = find("statistic", statistic, "statistic")
    if definition.tail is None:
        raise ConfigError(f"{definition.name} is {definition.noun}, not a test: use `fit`.")
    draws, seed = _DRAWS.check(monte_carlo, "monte_carlo"), _SEED.check(seed, "seed")
    if "bootstrap" in definition.parameters and bootstrap is not None:
        options["bootstrap"], bootstrap = bootstrap, None
    observed = observe(definition, y, options, seed, column)
    bound = _with_resamples(observed.statistic, _spelled(bootstrap))
    observed = replace(observed, statistic=bound)
    reference = find_reference(observed, critical_values, draws, _spelled(null), seed)
    warnings = [*reference.warnings, *doubts_on_p_values(observed, reference)]
    if math.isnan(observed.outputs[bound.outputs[0]]):
        warnings.append(f"{bound.name} is undefined for this series.")
    warnings += breaches(observed, reference)
    for text in warnings:
        warn(text)
    if advice := advice_on(bound):  # It was given as a warning when the bootstrap was read.
        warnings.insert(0, advice)
    return _test_result(observed, reference, warnings)


test.__test__ = False  # type: ignore[attr-defined]  # Or pytest would collect it.


def _spelled(given: Named | None) -> object:
    """Text in braces is read as on the command line, so that one piece of advice serves both."""
    if isinstance(given, str) and given.lstrip().startswith("{"):
        return parse_overrides([f"given={given.strip()}"])[0].value
    return given


def _with_resamples(statistic: Bound, bootstrap: object) -> Bound:
    """Warp pools one resample from each replication, so a single series must supply them all."""
    bound = with_bootstrap(statistic, bootstrap, "bootstrap", draws=_RESAMPLES)
    if bound.bootstrap is None or bound.bootstrap.draws != "warp":
        return bound
    notice(f"One series has no replications for warp to pool, so it gets {_RESAMPLES} resamples.")
    return replace(bound, bootstrap=replace(bound.bootstrap, draws=_RESAMPLES))


def _test_result(observed: Observed, reference: Reference, warnings: Sequence[str]) -> TestResult:
    bound, values = observed.statistic, observed.outputs
    first, extras = bound.outputs[0], bound.definition.tests.extras
    parts = [name for name in values if name and name not in extras]
    p_values = {name: reference.p_value(name, value) for name, value in values.items()}
    rule = reference.nulls.get(first, Null("right"))
    words = bound.hook(bound.definition.tests.hypotheses, bound.arguments()) or ("", "")
    reported: dict[str, float | str] = {
        name: int(values[name]) if values[name].is_integer() else values[name] for name in extras
    }
    if (
        bound.definition.builtin
        and "break" in extras
        and not isinstance(observed.index, pd.RangeIndex)
    ):
        reported["break_date"] = str(observed.index[int(values["break"])]).removesuffix(" 00:00:00")
    return TestResult(
        name=bound.name,
        statistic=values[first],
        pvalue=p_values[first],
        critical_values=_critical_values(rule),
        null_hypothesis=words[0],
        alternative_hypothesis=words[1],
        nobs=bound.n,
        distribution=rule.name if rule.known else "none is known",
        pvalue_mcse=reference.standard_error(first, p_values[first]),
        parts={name: (values[name], p_values[name]) for name in parts},
        part_critical_values={
            name: _critical_values(reference.nulls[name])
            for name in parts
            if name in reference.nulls
        },
        extras=reported,
        pvalue_floor=reference.floor(first),
        mcse_at_5_percent=reference.standard_error(first, 0.05),
        assumptions=tuple(each.text for each in assumptions_of(bound, reference)),
        warnings=tuple(warnings),
    )


def _critical_values(null: Null) -> CriticalValues:
    if not null.known:
        return {}
    found: dict[str, float | tuple[float, float]] = {}
    for level in USUAL_LEVELS:
        with contextlib.suppress(ConfigError):  # A table may lack the level.
            low, high = null.bounds(level)
            if null.is_p_value:
                low = level
            elif null.is_discrete:  # The bounds leave room for rounding, which is not for show.
                low, high = round(low, 6), round(high, 6)
            one_sided = low if null.tail == "left" else high
            found[f"{level:.0%}"] = (low, high) if null.tail == "both" else one_sided
    return found


def find_model(model: str | Callable[..., object] | Definition) -> Definition:
    estimators = (each for each in available("statistic").values() if each.tail is None)
    usable = [each for each in estimators if each.computes.applies_to_data]
    names = {name: each for each in usable for name in each.estimates.models}
    names |= {each.name: each for each in usable}
    if isinstance(model, str) and model not in names:
        raise ConfigError(f"There is no model {model!r}. {suggest(model, names)}")
    definition = names[model] if isinstance(model, str) else find("statistic", model, "model")
    if definition.tail is not None:
        raise ConfigError(f"{definition.name} is a test, not an estimator: use `test`.")
    return definition


@overload
def fit(
    y: ArrayLike, model: Literal["dar"], /, *, column: Column = None, **options: object
) -> DarFitResult: ...
@overload
def fit(
    y: ArrayLike,
    model: str | Callable[..., object] | Definition,
    /,
    *,
    column: Column = None,
    **options: object,
) -> FitResult: ...
def fit(
    y: ArrayLike,
    model: str | Callable[..., object] | Definition,
    /,
    *,
    column: Column = None,
    **options: object,
) -> FitResult:
    """Apply an estimator or a confidence interval, built-in or your own, to your data.

    Parameters
    ----------
    y : array, list, Series or DataFrame
        One series, or several as columns. Missing values at the ends are trimmed.
    model : str or callable
        "ar", "ar1_ar1", "arx_tracking", "dar", "two_sided", any estimator's name, or a function
        decorated with `mcsim.estimator` or `mcsim.interval`.
    column : int, str or a list of these, optional
        The columns of `y` to use: positions from 0, or the names in a DataFrame.
    options : optional
        The estimator's own options, by name, such as an interval's `level`.

    Returns
    -------
    FitResult
        The estimates and their standard errors. Those of an interval are `low` and `high`.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> list(mcsim.fit(noise, "ar", order=2).params.index)
    ['const', 'ar1', 'ar2', 'sigma2']
    """
    observed = observe(find_model(model), y, options, column=column)
    bound, outputs = observed.statistic, observed.outputs
    errors = {name: error_name(name) for name in outputs}
    estimates = {name: value for name, value in outputs.items() if name not in errors.values()}
    if any(map(math.isnan, estimates.values())):
        warn(f"{bound.name} is undefined for this series.")
    if bound.definition.estimates.interval and outputs["low"] > outputs["high"]:
        warn(f"{bound.name} is empty for this series: its low end is above its high end.")
    for text in breaches(observed, Reference({})):
        warn(text)
    names = [name or bound.name for name in estimates]
    residuals, variance, places = _residuals(observed, estimates)
    terms = np.log(2 * np.pi * variance) + residuals**2 / variance
    result = FitResult(
        bound.name,
        pd.Series(list(estimates.values()), names),
        pd.Series([outputs.get(errors[name], math.nan) for name in estimates], names),
        -0.5 * float(terms.sum()) if len(terms) else math.nan,
        pd.Series(residuals, observed.index[places]),
        pd.Series(residuals / np.sqrt(variance), observed.index[places]),
        bound.n,
    )
    if bound.definition.builtin and bound.name == "dar_qmle":
        return with_checks(result, pd.Series(observed.series["y"], observed.index))
    return result


def _residuals(
    observed: Observed, estimates: Mapping[str, float]
) -> tuple[np.ndarray, np.ndarray | float, np.ndarray]:
    """The residuals, their variance and their places in the series."""
    bound, declared = observed.statistic, observed.statistic.definition.estimates.residuals
    if declared is None:
        return np.zeros(0), 1.0, np.zeros(0, int)
    values = {**bound.arguments(), **observed.series, "estimates": estimates}
    residuals, variance, *given = bound.hook(declared, values)
    places = given[0] if given else np.arange(bound.n - len(residuals), bound.n)
    return residuals, np.mean(residuals**2) if variance is None else variance, places
