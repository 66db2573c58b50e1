"""Users' own measures, whose standard errors come from resampling the replications."""

import inspect
import math
import re
from collections.abc import Callable
from typing import SupportsFloat, TypeVar, overload

import numpy as np

from mcsim._errors import ConfigError, RunError
from mcsim._messages import showing_crashes
from mcsim.catalogue import _binding
from mcsim.measures._definition import NUMBER, TRUTH, Definition, Estimate
from mcsim.measures._doubts import Doubt, few_draws
from mcsim.measures._registry import BUILTIN, register
from mcsim.measures._subject import Level, Subject
from mcsim.measures._values import Reader

Function = TypeVar("Function", bound=Callable[..., SupportsFloat])

#: A user's measure holds a cell's draws in memory, with a resample and its indices.
MOST_DRAWS = 10**8
# The standard error is then known to 5%, and past a million draws to 10% at worst.
_RESAMPLES, _FEWEST_RESAMPLES, _RESAMPLED_DRAWS = 200, 50, 2 * 10**8
_SUPPLIED = ("truth", "level")


class OwnMeasure(Definition):
    def __init__(self, function: Callable[..., SupportsFloat], name: str, display: str) -> None:
        self.function, self.name, self.display = function, name, display
        self.__doc__ = function.__doc__ or display
        _, *others = inspect.signature(function).parameters.values()
        self.supplied = [each.name for each in others if each.name in _SUPPLIED]
        if "truth" in self.supplied:
            self.needs = (NUMBER, TRUTH)
        for each in others:
            has_default = each.default is not each.empty and each.default is not None
            if each.name == "level":
                self.level_check = _binding.NUMBER
                if has_default:
                    self.levels = (self.level_check.check(each.default, f"{name}.level"),)
            elif each.name != "truth" and each.default is each.empty:
                raise ConfigError(
                    f"The measure {name} takes '{each.name}', which a study cannot supply. After "
                    "the draws it may take `truth` and `level`; give anything else a default."
                )

    def levels_for(self, subject: Subject, asked: Level) -> list[Level]:
        if asked is None and self.level_check and not self.levels:
            raise ConfigError(
                f"measures.{self.name} needs a level, as in measures: {{{self.name}: [0.9]}}."
            )
        return list(super().levels_for(subject, asked))

    def needs_draws(self, subject: Subject) -> str:
        return "your function is given all of a cell's draws"

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        known = {"truth": subject.truth, "level": level}
        arguments = {name: known[name] for name in self.supplied}
        draws = reader.array(subject.values)
        value = self._call(draws.copy(), arguments)  # The function may sort in place.
        if not math.isfinite(value):
            problem = "your function gives no finite number"
            return Estimate(value, math.nan, (Doubt(problem, f"it gave {value}", "Check it."),))
        # The same seed in every cell, so that the error depends on the draws alone.
        rng, size = np.random.default_rng(0), len(draws)
        count = max(_FEWEST_RESAMPLES, min(_RESAMPLES, _RESAMPLED_DRAWS // size))
        resampled = np.array(
            [self._try(draws[rng.integers(size, size=size)], arguments) for _ in range(count)]
        )
        estimate = Estimate(value, float(resampled.std(ddof=1)) if size > 1 else math.nan)
        doubt = few_draws(size, "defined draws") or _resampling_doubt(value, resampled, draws)
        return estimate.doubted(doubt)

    def _call(self, draws: np.ndarray, arguments: dict[str, float | None]) -> float:
        try:
            with showing_crashes():
                result = self.function(draws, **arguments)
        except (Exception, SystemExit) as error:
            raise RunError(
                f"The measure {self.name} raised {type(error).__name__}: {error}. With an output "
                "folder the draws are kept, so a corrected measure needs no new simulation."
            ) from error
        array = np.asarray(result, object if isinstance(result, list | tuple) else None)
        if array.ndim or array.dtype.kind not in "biuf":
            shape = f" of shape {array.shape}" if array.ndim else ""
            raise RunError(
                f"The measure {self.name} must return one number, not {type(result).__name__}"
                f"{shape}."
            )
        return float(result)

    def _try(self, draws: np.ndarray, arguments: dict[str, float | None]) -> float:
        try:
            return self._call(draws, arguments)
        except RunError:
            return math.nan


def _resampling_doubt(value: float, resampled: np.ndarray, draws: np.ndarray) -> Doubt | None:
    if failed := np.count_nonzero(~np.isfinite(resampled)):
        return Doubt(
            "your function fails on some resamples of the draws, so it has no standard error",
            f"{failed} of {len(resampled)}",
            "Raise replications, if it rests on rare draws.",
        )
    # A resample holds any one draw with probability 0.63, so a maximum mostly repeats itself.
    repeats = np.count_nonzero(resampled == value)
    if len(resampled) / 2 < repeats < len(resampled) and len(np.unique(draws)) > len(draws) / 2:
        return few_draws(1, "draws that decide it")
    return None


@overload
def measure(function: Function, /) -> Function: ...
@overload
def measure(
    *, name: str | None = None, display: str | None = None
) -> Callable[[Function], Function]: ...
def measure(
    function: Function | None = None, /, *, name: str | None = None, display: str | None = None
) -> Function | Callable[[Function], Function]:
    """Declares `function(draws)`, which gives one number from the draws of a cell.

    A study then lists it under `measures`. Its Monte Carlo standard error is the standard
    deviation of the function over 200 resamples of the draws.

    Parameters
    ----------
    function : callable
        It receives one output's defined draws as a one-dimensional array. If it has an argument
        `truth` it receives the true value, and applies only to outputs that have one. If it has
        an argument `level` it receives each level that the study gives, or else its default.
    name : str, optional
        The name in studies and in the summary. By default it is the function's.
    display : str, optional
        The name in tables and plots.

    Returns
    -------
    callable
        The function itself.

    Examples
    --------
    >>> import mcsim
    >>> @mcsim.measure(display="Median bias")
    ... def median_bias(draws, truth):
    ...     return float(np.median(draws) - truth)
    >>> median_bias(np.array([0.0, 1.0, 5.0]), truth=0.75)
    0.25
    """

    def decorate(decorated: Function) -> Function:
        if not callable(decorated) or not inspect.signature(decorated).parameters:
            raise ConfigError("@mcsim.measure needs a function that takes the draws first.")
        chosen = name or getattr(decorated, "__name__", "")
        if not re.fullmatch(r"\w+", chosen):
            raise ConfigError(f"The name {chosen!r} must be letters, digits and underscores.")
        if chosen in BUILTIN:
            # A stored summary names its measures only, and tables read those names.
            raise ConfigError(f"There is a built-in measure '{chosen}': give yours another name.")
        register(OwnMeasure(decorated, chosen, display or chosen), decorated)
        return decorated

    return decorate if function is None else decorate(function)
