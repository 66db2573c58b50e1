"""Finds how many series a process returns, by calling it before the run."""

import dataclasses
import warnings

import numpy as np

from mcsim._errors import ConfigError
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._parameters import argument_names
from mcsim.compiler._generators import generators_restored

MOST_COLUMNS = 100
_TRIALS = 20
# A recursion in plain Python is slow, and its columns rarely depend on n.
_SHORT = 2000


def returned_columns(process: Bound, burn_in: int) -> int | None:
    """The k of a NumPy process that returns shape (n, k), and None for one series.

    A process that fails only now and then passes: the run counts those replications.
    """
    fault, shocks = "", process.shocks
    for n in dict.fromkeys((min(process.n, _SHORT), process.n)):
        trial = dataclasses.replace(process, n=n)
        length = n + trial.hook(trial.definition.presample)
        lengths = length, burn_in + length
        rng = np.random.default_rng(0)
        for _ in range(_TRIALS):
            try:
                shape = _call(trial, rng, burn_in + length, shocks)
            except (Exception, SystemExit) as error:
                # Without `shocks` it is taken for one series, and the run reports the error.
                if shocks is not None:
                    fault = f"fails on normal shocks, with {type(error).__name__}: {error}"
                continue
            if _is_one_series(shape, lengths, shocks):
                return None
            if len(shape) == 2 and shape[0] in lengths and 1 <= shape[1] <= MOST_COLUMNS:
                return shape[1]
            fault = _wrong_shape(shape, lengths)
    if fault:
        raise ConfigError(f"process: {process.name} {fault}")
    return None


def _call(
    process: Bound, rng: np.random.Generator, steps: int, shocks: int | None
) -> tuple[int, ...]:
    definition = process.definition
    values = {
        name: value.copy() if isinstance(value, np.ndarray) else value
        for name, value in process.arguments().items()
    }
    values |= {"rng": rng, "normals": rng.standard_normal(steps)}
    values |= {name: np.zeros(0) for name in definition.channels}
    values[definition.data_names[0]] = rng.standard_normal((steps, shocks) if shocks else steps)
    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        generators_restored(definition.function),
    ):
        returned = definition.function(
            **{name: values[name] for name in argument_names(definition.function)}
        )
    if returned is None:
        raise TypeError(f"{process.name} returned None")
    return np.asarray(returned, dtype=float).shape


def _is_one_series(shape: tuple[int, ...], lengths: tuple[int, int], shocks: int | None) -> bool:
    if shocks is None:  # It may come as a row or as a column.
        return sum(size != 1 for size in shape) <= 1 and np.prod(shape) in lengths
    return len(shape) == 1 and shape[0] in lengths


def _wrong_shape(shape: tuple[int, ...], lengths: tuple[int, int]) -> str:
    steps = lengths[1]
    fault = (
        f"returns shape {shape} from {steps} steps of noise. It must return ({steps},) for one "
        f"series, or ({steps}, k) for k series, with k at most {MOST_COLUMNS}."
    )
    if len(shape) == 2 and shape[1] in lengths:
        fault += " Each series is a column: join them with np.column_stack."
    return fault
