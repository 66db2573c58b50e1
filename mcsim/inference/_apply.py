"""The catalogue's tests and estimators on a user's own series."""

import contextlib
import math
from typing import Any

import numpy as np
import pandas as pd

from mcsim._errors import ConfigError, suggest
from mcsim._messages import warn
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Definition
from mcsim.catalogue._nulls import USUAL_LEVELS, Null
from mcsim.catalogue._parameters import Parameter, within
from mcsim.catalogue._registry import available, find
from mcsim.inference._monte_carlo import empirical, p_value_error, simulate_null
from mcsim.inference._outcomes import FitResult, TestResult
from mcsim.inference._sample import observe

_DRAWS = Parameter("monte_carlo", None, "int", (within(1, 10**7),))


def test(
    y: Any,
    statistic: Any,
    /,
    *,
    monte_carlo: int | None = None,
    null: Any = None,
    seed: int = 1,
    critical_values: Any = None,
    **options: Any,
) -> TestResult:
    """Applies a test, given by name or as a decorated function, to an array, list or Series.

    With `monte_carlo` replications the p-value is simulated under the process `null`, which most
    built-in tests can do without. `critical_values` is as in a config.
    """
    definition = find("statistic", statistic, "statistic")
    if definition.tail is None:
        raise ConfigError(f"{definition.name} is an estimator, not a test: use `fit`.")
    replications = _DRAWS.check(monte_carlo, "monte_carlo") or (9999 if null is not None else 0)
    observed = observe(definition, y, options, seed)
    bound, values = observed.statistic, dict(observed.outputs)
    arguments = bound.arguments()
    nulls = _nulls(bound, arguments, critical_values, quiet=replications > 0)
    if replications:
        process, draws = simulate_null(bound, null, replications, seed)
        nulls = {k: Null(rule.tail, empirical(draws[k], process)) for k, rule in nulls.items()}
    p_values = {name: _p_value(nulls.get(name), value) for name, value in values.items()}
    first = bound.outputs[0]
    value, rule = values.pop(first), nulls[first]
    if math.isnan(value):
        warn(f"{bound.name} is undefined for this series.")
    words = bound.hook(definition.hypotheses, arguments) or ("", "")
    return TestResult(
        bound.name,
        value,
        p_values[first],
        _critical_values(rule),
        words[0],
        words[1],
        bound.n,
        rule.name if rule.known else "none is known",
        p_value_error(p_values[first], rule.tail, replications) if replications else None,
        {name: (values[name], p_values[name]) for name in values},
    )


test.__test__ = False  # type: ignore[attr-defined]  # Or pytest would collect it.


def _nulls(bound: Bound, arguments: dict[str, Any], choice: Any, quiet: bool) -> dict[str, Null]:
    try:
        return bound.nulls(arguments, choice)
    except ConfigError as error:
        if choice is not None:
            raise
        if not quiet:
            warn(f"{error} There is no p-value, but a Monte Carlo one works at any size.")
        return {bound.outputs[0]: Null(bound.definition.tail or "right")}


def _p_value(null: Null | None, value: float) -> float:
    unknown = null is None or null.distribution is None or math.isnan(value)
    return math.nan if unknown or null is None else min(1.0, float(null.p_value(value)))


def _critical_values(null: Null) -> dict[str, Any]:
    found = {}
    for level in USUAL_LEVELS if null.known else ():
        with contextlib.suppress(ConfigError):  # A table may lack the level.
            low, high = null.bounds(level)
            found[f"{level:.0%}"] = {"left": low, "right": high, "both": (low, high)}[null.tail]
    return found


def find_model(model: Any) -> Definition:
    estimators = (each for each in available("statistic").values() if each.tail is None)
    usable = [each for each in estimators if each.applies_to_data]
    names = {name: each for each in usable for name in each.models} | {e.name: e for e in usable}
    if isinstance(model, str) and model not in names:
        raise ConfigError(f"There is no model {model!r}. {suggest(model, names)}")
    definition = names[model] if isinstance(model, str) else find("statistic", model, "model")
    if definition.tail is not None:
        raise ConfigError(f"{definition.name} is a test, not an estimator: use `test`.")
    return definition


def fit(y: Any, model: Any, /, **options: Any) -> FitResult:
    """Applies an estimator, by name or as a decorated function, to an array, list or Series."""
    observed = observe(find_model(model), y, options)
    bound, outputs = observed.statistic, observed.outputs
    errors = {name: f"{name}_se".lstrip("_") for name in outputs}
    estimates = {name: value for name, value in outputs.items() if name not in errors.values()}
    if any(map(math.isnan, estimates.values())):
        warn(f"{bound.name} is undefined for this series.")
    names = [name or bound.name for name in estimates]
    residuals, variance, places = np.zeros(0), 1.0, np.zeros(0, int)
    if bound.definition.residuals:
        values = bound.arguments() | dict(observed.series) | {"estimates": estimates}
        residuals, variance, *given = bound.hook(bound.definition.residuals, values)
        variance = np.mean(residuals**2) if variance is None else variance
        places = given[0] if given else np.arange(bound.n - len(residuals), bound.n)
    terms = np.log(2 * np.pi * variance) + residuals**2 / variance
    return FitResult(
        bound.name,
        pd.Series(list(estimates.values()), names),
        pd.Series([outputs.get(errors[name], math.nan) for name in estimates], names),
        -0.5 * float(terms.sum()) if len(terms) else math.nan,
        pd.Series(residuals, observed.index[places]),
        pd.Series(residuals / np.sqrt(variance), observed.index[places]),
        bound.n,
    )
