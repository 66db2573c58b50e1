"""Says what a p-value assumes, and warns where the series plainly breaks that."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Assumption
from mcsim.catalogue._nulls import USUAL_LEVELS, Null
from mcsim.engine._span import Span
from mcsim.inference._reference import Reference
from mcsim.inference._sample import Observed
from mcsim.statistics import _assumptions as signs
from mcsim.statistics._assumptions import LargeSample, OfShocks
from mcsim.study._null_cell import null_cell

_NORMAL_SHOCKS = (
    "The simulated null assumes independent normal shocks. For other cases, use `bootstrap` or "
    "give a `null` of your own."
)
_SHORTEST_CHECKED, _LONGEST_SIMULATED, _MOST_STEPS = 12, 20_000, 8_000_000
#: A test at 5% is warned of where it rejects a true null less or more often than this.
_SIZES = 0.015, 0.1
_sizes: dict[str, float] = {}


def assumptions_of(test: Bound, reference: Reference) -> list[Assumption]:
    """Those of the test that its p-value still rests on, given where that comes from."""
    kept = [each for each in test.assumptions if _holds_for(each, test, reference)]
    if test.bootstrap is not None:
        scheme = test.bootstrap.scheme
        of = "its changes" if test.bootstrap.differences else "it"
        text = f"Under the null, the series is like those that the {scheme.name} bootstrap makes"
        _, says, imposed = scheme.definition.summary.partition("Imposes ")
        return [
            *kept,
            Assumption(f"{text} from {of}." + (f" That imposes {imposed}" if says else "")),
        ]
    if reference.source == "own null":
        return [*kept, Assumption("Under the null, the series follows the process that you gave.")]
    unsaid = test.definition.builtin and not any("simulated null" in each.text for each in kept)
    if reference.source == "simulated" and unsaid:
        kept.append(Assumption(_NORMAL_SHOCKS))
    return kept


def _holds_for(assumption: Assumption, test: Bound, reference: Reference) -> bool:
    if isinstance(assumption, LargeSample):
        return reference.source == "table"
    if test.bootstrap is not None and isinstance(assumption, OfShocks):
        scheme = test.bootstrap.scheme
        return scheme.definition.builtin and scheme.name in assumption.shared_by
    of_shocks = isinstance(assumption, OfShocks) or "simulated null" in assumption.text
    return not of_shocks or reference.source in ("table", "simulated")


def breaches(observed: Observed, reference: Reference) -> list[str]:
    """A warning, with its remedy, for each assumption that the series plainly breaks."""
    test, y = observed.statistic, observed.series["y"]
    stated = [*test.assumptions, *_of_standard(test)]
    relevant = [each for each in stated if _holds_for(each, test, reference)]
    options = {**observed.outputs, **test.values}
    found = []
    with np.errstate(all="ignore"):
        for each in relevant:
            long_enough = len(y) >= _SHORTEST_CHECKED or not test.definition.builtin
            if each.check and long_enough and (text := each.check(y, options)):
                found.append(f"{test.name} {text}" if text[0].islower() else text)
        if found:  # A series that breaks the model says nothing of the size under it.
            return found
        for each in relevant:
            if isinstance(each, LargeSample):
                found += _wrong_size(test, each, y, reference.nulls[test.outputs[0]])
    return found


def _of_standard(test: Bound) -> Sequence[Assumption]:
    """The checks of the built-ins that are written as users would, and state theirs as text."""
    if not test.definition.builtin:
        return []
    options = test.options
    found: list[Assumption] = []
    if test.name in ("adf", "dfgls", "phillips_perron", "engle_granger", "johansen"):
        found.append(signs.STEADY_CHANGES)
        if options["trend"] != "ct":
            found.append(signs.NO_DRIFT)
        if options["trend"] == "n":
            found.append(signs.starts_near_zero('Use trend="c".'))
    if test.name in ("adf", "dfgls") and options["lags"] == 0:
        found.append(signs.uncorrelated_changes('Use lags="aic".'))
    elif test.name == "phillips_perron":
        found.append(signs.uncorrelated_changes('Use dfgls with lags="maic".', only_negative=True))
    elif test.name in ("sadf", "gsadf"):
        found.append(signs.STEADY_CHANGES)
        if options["lags"] == 0:
            found.append(signs.uncorrelated_changes("Use lags=1 or more."))
    elif test.name == "sup_wald":
        found += signs.IID_AROUND_BREAK
    elif test.name == "arch_lm":
        found.append(signs.UNCORRELATED)
        if not options["demean"]:
            found.append(signs.mean_zero("Use demean=True."))
    elif test.name in ("dar_wald", "dar_qmle", "dar_exponent"):
        found.append(signs.mean_zero("Subtract it first, or take the series' changes."))
    if test.name == "dar_wald" and test.hook(test.definition.tests.null_process):
        found.append(LargeSample("The series is long enough for the chi-square to fit."))
    return found


def _wrong_size(test: Bound, limit: LargeSample, y: np.ndarray, rule: Null) -> Iterator[str]:
    fitted = limit.fitted_null(y, test.values) if limit.fitted_null else None
    if test.n > _LONGEST_SIMULATED or rule.distribution is None:
        return
    if limit.fitted_null and fitted is None:
        return
    size = _size(test, fitted, rule)
    if size < _SIZES[0] or size > _SIZES[1]:
        setting, remedy = f"{test.n} values", 'critical_values="simulated"'
        if isinstance(fitted, Mapping):
            process = ", ".join(f"{key}: {value}" for key, value in fitted.items())
            setting += f" and the fitted theta = {fitted['theta']}"
            remedy = f'null="{{{process}}}"'
        yield (
            f"{test.name} has an unreliable p-value here: with {setting}, it rejects a true null "
            f"{size:.{1 if size < 0.1 else 0}%} of the time at the 5% level. {limit.instead}"
            f"To simulate the p-value, use {remedy}."
        )


def _size(test: Bound, null: object, rule: Null) -> float:
    """The share of simulated series, of those with a statistic, that the test rejects at 5%."""
    key = f"{test.identity} {null} {rule.name}"
    if key not in _sizes:
        count = min(4000, _MOST_STEPS // test.n)
        source = null_cell(test, 0, "size", null).source
        values = Span(source, {"size": test}, 0, count).run().batch.values[0][0]
        low, high = rule.bounds(0.05)
        values = values[np.isfinite(values)]
        _sizes[key] = np.mean((values < low) | (values > high)) if len(values) else math.nan
    return _sizes[key]


def doubts_on_p_values(observed: Observed, reference: Reference) -> list[str]:
    """For a function that returns a p-value of its own."""
    found = []
    for output, rule in reference.nulls.items():
        value, name = observed.outputs[output], f"{observed.statistic.name} {output}".strip()
        if rule.is_p_value and (value < 0 or value > 1):
            found.append(
                f'{name} is declared with null="p_value", but returned {value:.6g}, which is not '
                "from 0 to 1. If it returns a statistic, give its null distribution instead."
            )
        elif rule.is_p_value and value in (*USUAL_LEVELS, 0.001, 0.025):
            found.append(
                f"{name} returned a p-value of exactly {value}, which is often the end of a table "
                "and not the true value. If so, return the statistic and give it a null_process."
            )
    return found
