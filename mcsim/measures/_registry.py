"""Finds measures by name."""

from mcsim.measures._definition import Definition
from mcsim.measures._frequency import Frequency
from mcsim.measures._intervals import Coverage, Length
from mcsim.measures._moments import (
    Bias,
    Mean,
    MeanStandardError,
    RootMeanSquaredError,
    StandardDeviation,
)
from mcsim.measures._quantiles import Median, MedianAbsoluteDeviation, Quantile
from mcsim.measures._rejection import Rejection, SizeAdjustedPower

BUILTIN: dict[str, Definition] = {
    each.name: each
    for each in (
        Rejection(),
        SizeAdjustedPower(),
        Quantile(),
        Mean(),
        StandardDeviation(),
        Median(),
        MedianAbsoluteDeviation(),
        Bias(),
        RootMeanSquaredError(),
        MeanStandardError(),
        Coverage(),
        Length(),
        Frequency(),
    )
}
_OWN: dict[str, Definition] = {}
_ATTRIBUTE = "_mcsim_measure"


def register(definition: Definition, function: object) -> None:
    _OWN[definition.name] = definition
    setattr(function, _ATTRIBUTE, definition)


def available() -> dict[str, Definition]:
    return BUILTIN | _OWN


def find(reference: object) -> Definition | None:
    """The measure that a name or a decorated function stands for."""
    if isinstance(reference, str):
        return available().get(reference)
    return getattr(reference, _ATTRIBUTE, None)


def display_name(name: str) -> str:
    """The display name. A stored result may name a measure that is not loaded."""
    return available()[name].display if name in available() else name


def rate_names() -> tuple[str, ...]:
    return tuple(name for name, each in BUILTIN.items() if each.is_rate)
