"""Finds what shape a process, law or bootstrap scheme returns, by calling it before the run."""

import dataclasses
import warnings
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from mcsim._errors import ConfigError
from mcsim._messages import showing_crashes
from mcsim.catalogue._binding import MOST_COLUMNS, Bound
from mcsim.catalogue._parameters import argument_names
from mcsim.compiler._generators import generators_restored

_TRIALS = 20
# A recursion in plain Python is slow, and its columns rarely depend on n.
_SHORT = 2000


Shape = tuple[int, ...]


def returned_columns(process: Bound, burn_in: int) -> int | None:
    """The k of a NumPy process that returns shape (n, k), and None for one series.

    A process that fails only now and then passes: the run counts those replications.
    """
    fault, shocks = "", process.shocks
    for n in dict.fromkeys((min(process.n, _SHORT), process.n)):
        trial = dataclasses.replace(process, n=n)
        length = n + trial.hook(trial.definition.generates.presample)
        lengths = length, burn_in + length
        for shape in _trials(trial, burn_in + length, shocks):
            if isinstance(shape, BaseException):
                # Without `shocks` it is taken for one series, and the run reports the error.
                if shocks is not None:
                    fault = f"fails on normal shocks, with {type(shape).__name__}: {shape}"
            elif _is_one_series(shape, lengths, shocks):
                return None
            elif len(shape) == 2 and shape[0] in lengths and 1 <= shape[1] <= MOST_COLUMNS:
                return shape[1]
            else:
                fault = _wrong_shape(shape, lengths)
    if fault:
        raise ConfigError(f"process: {process.name} {fault}")
    return None


def check_scheme(scheme: Bound, key: str) -> None:
    """Refuses a bootstrap scheme that takes no stream, or never returns the shape it is given."""
    if scheme.definition.lanes:
        return
    if not {"rng", "normals"} & {*argument_names(scheme.definition.function)}:
        raise ConfigError(
            f"{key}: {scheme.name} must take an argument called rng and draw from it, as in "
            "rng.permutation(y). Otherwise its resamples would all be the same."
        )
    fault = ""
    for n in dict.fromkeys((min(scheme.n, _SHORT), scheme.n)):
        given = (n, scheme.columns) if scheme.columns else (n,)
        for shape in _trials(dataclasses.replace(scheme, n=n), n, scheme.columns):
            if isinstance(shape, BaseException):
                continue
            if _squeezed(shape) == _squeezed(given):
                return
            fault = f"returns shape {shape} from a series of shape {given}"
    if fault:
        raise ConfigError(f"{key}: {scheme.name} {fault}. A resample must have the same shape.")


def check_law(law: Bound, steps: int) -> None:
    """Refuses a law that never returns as many draws as it is asked for."""
    if law.definition.lanes:
        return
    fault = ""
    for size in dict.fromkeys((min(steps, _SHORT), steps)):
        for shape in _trials(law, size, None):
            if isinstance(shape, BaseException):
                continue
            if _squeezed(shape) == _squeezed((size,)):
                return
            fault = f"returns shape {shape} for size = {size}"
    if fault:
        raise ConfigError(
            f"innovations: {law.name} {fault}. A law returns `size` draws of one series. For "
            "several shocks it is called once for each."
        )


def _trials(bound: Bound, steps: int, columns: int | None) -> Iterator[Shape | BaseException]:
    """The shapes that the function returns for standard normal input, or what it raises."""
    definition, rng = bound.definition, np.random.default_rng(0)
    for _ in range(_TRIALS):
        values = {
            name: value.copy() if isinstance(value, np.ndarray) else value
            for name, value in bound.arguments().items()
        }
        values |= {"rng": rng, "normals": rng.standard_normal(steps)}
        values |= {name: np.zeros(0) for name in definition.inputs.channels}
        noise = rng.standard_normal((steps, columns) if columns else steps)
        data = (rng, steps) if definition.kind == "law" else (noise,)
        values |= dict(zip(definition.data_names, data, strict=True))
        yield _shape_from(definition.function, values)


def _shape_from(function: Callable, values: Mapping[str, object]) -> Shape | BaseException:
    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        generators_restored(function),
        showing_crashes(),
    ):
        try:
            returned = function(**{name: values[name] for name in argument_names(function)})
            return TypeError("it returned None") if returned is None else np.shape(returned)
        except (Exception, SystemExit) as error:
            return error


def _squeezed(shape: Shape) -> list[int]:
    """One series may come as a row or as a column."""
    return [size for size in shape if size != 1]


def _is_one_series(shape: Shape, lengths: tuple[int, int], shocks: int | None) -> bool:
    if shocks is None:
        return any(_squeezed(shape) == _squeezed((length,)) for length in lengths)
    return len(shape) == 1 and shape[0] in lengths


def _wrong_shape(shape: Shape, lengths: tuple[int, int]) -> str:
    steps = lengths[1]
    fault = (
        f"returns shape {shape} from {steps} steps of noise. It must return ({steps},) for one "
        f"series, or ({steps}, k) for k series, with k at most {MOST_COLUMNS}."
    )
    if len(shape) == 2 and shape[1] in lengths:
        fault += " Each series is a column: join them with np.column_stack."
    return fault
