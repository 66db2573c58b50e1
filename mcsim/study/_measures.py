"""Which measures a study asks for, and what each needs of a statistic."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._binding import LEVEL
from mcsim.catalogue._parameters import brief
from mcsim.study._cell import Output


class Measure(NamedTuple):
    name: str
    level: float | None = None


class _Kind(NamedTuple):
    default_levels: tuple[float, ...] = ()
    needs: tuple[str, ...] = ()


MEASURES = {
    "rejection": _Kind((0.05,), ("null",)),
    "size_adjusted_power": _Kind((0.05,), ("tail",)),
    "quantile": _Kind((0.9, 0.95, 0.99)),
    "mean": _Kind(),
    "sd": _Kind(),
    "median": _Kind(),
    "mad": _Kind(),
    "bias": _Kind((), ("truth",)),
    "rmse": _Kind((), ("truth",)),
    "mean_se": _Kind((), ("se",)),
    "coverage": _Kind((0.95,), ("truth", "se")),
}
RATES = ("rejection", "size_adjusted_power", "coverage")
PAIRED = ("rejection", "size_adjusted_power")

_WANTS = {
    "null": "a test with a null distribution (`null=` on its decorator, or `critical_values`)",
    "tail": "a test",
    "truth": "an estimator with a true value (give it `truth`)",
    "se": "an estimator that returns standard errors",
}


def read_measures(given: Any) -> list[Measure] | None:
    """None stands for each statistic's defaults."""
    if given is None:
        return None
    measures = []
    for item in given if isinstance(given, list) else [given]:
        for name, levels in item.items() if isinstance(item, Mapping) else [(item, True)]:
            measures += _read_one(name, levels)
    if not measures:
        raise ConfigError(f"measures = {brief(given)} names no measure. {suggest('', MEASURES)}")
    return list(dict.fromkeys(measures))


def _read_one(name: Any, levels: Any) -> list[Measure]:
    if not isinstance(name, str) or name not in MEASURES:
        raise ConfigError(f"measures: there is no measure {name!r}. {suggest(name, MEASURES)}")
    defaults = MEASURES[name].default_levels
    if levels is False:
        return []
    if levels is True or levels in (None, [], {}):
        return [Measure(name, level) for level in defaults or [None]]
    if not defaults:
        raise ConfigError(f"measures.{name} = {brief(levels)} takes no levels: write true.")
    levels = levels if isinstance(levels, list) else [levels]
    return [Measure(name, LEVEL.check(level, f"measures.{name}")) for level in levels]


def lacks(output: Output, measure: str) -> str | None:
    """What the output would need to be for the measure to apply, if it does not."""
    has = {
        "null": output.null is not None and output.null.known,
        "tail": output.null is not None,
        "truth": output.truth is not None,
        "se": output.error_row is not None,
    }
    return next((_WANTS[need] for need in MEASURES[measure].needs if not has[need]), None)


def measures_of(output: Output, asked: list[Measure] | None) -> list[Measure]:
    if asked is not None:
        return [measure for measure in asked if not lacks(output, measure.name)]
    if output.null is not None:
        names = ["rejection" if output.null.known else "quantile"]
    else:
        names = ["mean", "sd"] if output.truth is None else ["bias", "sd", "rmse"]
    return [measure for name in names for measure in _read_one(name, True)]
