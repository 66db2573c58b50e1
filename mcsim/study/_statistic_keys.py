"""The keys `column` and `bootstrap`, which any statistic takes."""

from dataclasses import replace
from typing import Literal

from mcsim._errors import ConfigError
from mcsim._messages import warn
from mcsim.catalogue._binding import Binder, Bootstrap, Bound
from mcsim.catalogue._parameters import Parameter, at_least, brief, within
from mcsim.resampling._advice import advice_on
from mcsim.study._expressions import Scope, resolve_options
from mcsim.study._shape import check_scheme
from mcsim.study._spec import read_spec

MOST_RESAMPLES = 10**6
USUAL_RESAMPLES = 199
_COLUMN = Parameter("column", 0, "int", (at_least(0),))
_DRAWS = Parameter("draws", USUAL_RESAMPLES, "int", (within(1, MOST_RESAMPLES),))
_DIFFERENCES = Parameter("differences", False, "bool")


def with_column(
    statistic: Bound, given: object, columns: int | None, key: str, owner: str
) -> Bound:
    """The statistic on the series of `owner`, which has `columns`, or on the one that is given."""
    name, takes, count = statistic.name, statistic.definition.computes.columns, columns or 1
    picked = _picked(given, count, key, owner)
    seen = len(picked) or count
    has = f"{key} names {seen}" if picked else f"{owner} has {seen}"
    if takes == "several" and seen < 2:
        raise ConfigError(f"{name} needs at least two series, and {has}.")
    if takes == "one" and seen > 1:
        raise ConfigError(
            f"{name} takes one series, and {has}. Choose one with `column`, "
            f"as in {{name: {name}, column: 0}}."
        )
    if columns is None or (not picked and takes != "one"):
        return replace(statistic, columns=columns)
    if seen > 1:
        return replace(statistic, column=picked, columns=seen)
    return replace(statistic, column=picked[0] if picked else 0)


def _picked(given: object, count: int, key: str, owner: str) -> tuple[int, ...]:
    if given is None:
        return ()
    listed = given if isinstance(given, list | tuple) and given else [given]
    picked = tuple(_COLUMN.check(column, key) for column in listed)
    if max(picked) >= count:
        has = f"{count} columns, numbered 0 to {count - 1}" if count > 1 else "only column 0"
        raise ConfigError(f"{key} = {brief(given)} is not allowed: {owner} has {has}.")
    if len(set(picked)) < len(picked):
        raise ConfigError(f"{key} = {brief(given)} names a column twice.")
    return picked


def asks_for_bootstrap(given: object) -> bool:
    return given not in (None, False, "none", "no", "off")


def with_bootstrap(
    statistic: Bound,
    given: object,
    key: str,
    scope: Scope | None = None,
    *,
    binder: Binder | None = None,
    draws: int = USUAL_RESAMPLES,
) -> Bound:
    """The statistic with the bootstrap that is given, if any. `draws` is the default."""
    if not asks_for_bootstrap(given):
        return statistic
    if statistic.definition.tail is None:
        raise ConfigError(
            f"{key} is not allowed: {statistic.name} is {statistic.definition.noun}, not a test."
        )
    if statistic.definition.inputs.needs:
        raise ConfigError(
            f"{key} is not allowed: {statistic.name} also reads the "
            f"{statistic.definition.inputs.needs[0]}, which would not fit a resampled series."
        )
    spec = read_spec("bootstrap", given, key)
    options, own = dict(spec.options), spec.definition.parameters
    asked = draws if "draws" in own else options.pop("draws", draws)
    differenced = False if "differences" in own else options.pop("differences", False)
    differences = _DIFFERENCES.check(differenced, f"{key}.differences")
    places = {name: f"{key}.{name}" for name in (*options, *own, "draws", "differences")}
    length = statistic.n - 1 if differences else statistic.n
    options = resolve_options(options, own, scope or {"n": statistic.n}, places)
    scheme = (binder or Binder())(spec.definition, options, length, places)
    scheme = replace(scheme, columns=statistic.columns)
    scheme.arguments()  # Checks the options together.
    check_scheme(scheme, key)
    test = replace(statistic, bootstrap=Bootstrap(scheme, _draws(asked, key), differences))
    if advice := advice_on(test):
        warn(advice)
    return test


def _draws(given: object, key: str) -> int | Literal["warp"]:
    if isinstance(given, str) and given == "warp":
        return "warp"
    try:
        return _DRAWS.check(given, key)
    except ConfigError:
        raise ConfigError(
            f"{key}.draws = {brief(given)} is not allowed: it must be warp, or {_DRAWS.allowed}."
        ) from None
