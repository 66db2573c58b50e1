"""The stand-in for `rng`. It gives the draws that NumPy's Generator gives on the same stream."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, INT, Traced, as_traced, plain
from mcsim.compiler.tracer._graph import ONE, ZERO
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.machine._draws import STATE_WORDS
from mcsim.compiler.tracer.machine._native import distribution
from mcsim.compiler.tracer.rules.core import (
    add_node,
    apply,
    bounded,
    compute,
    floats,
    require,
    run_of,
)
from mcsim.compiler.tracer.rules.table import rule

#: A stream starts from three words. SFC64's counter then starts at 1.
STREAM_WORDS = 3
# Samplers of the same name in NumPy's C interface, with their parameters and defaults.
_SAMPLERS: dict[str, dict[str, Any]] = {
    **{name: {} for name in ("standard_normal", "standard_exponential", "standard_cauchy")},
    **{name: {"df": None} for name in ("standard_t", "chisquare")},
    **{name: {"loc": 0.0, "scale": 1.0} for name in ("laplace", "logistic", "gumbel")},
    **{name: {"a": None} for name in ("pareto", "weibull")},
    "standard_gamma": {"shape": None},
    "gamma": {"shape": None, "scale": 1.0},
    "lognormal": {"mean": 0.0, "sigma": 1.0},
    "beta": {"a": None, "b": None},
    "f": {"dfnum": None, "dfden": None},
    "poisson": {"lam": 1.0},
}
_OTHERS = {
    *("random", "uniform", "normal", "exponential", "integers", "binomial", "choice"),
    *("permutation", "shuffle", "multivariate_normal"),
}


def _shape(size: Any, *parameters: Any) -> tuple[int, ...]:
    shapes = [np.shape(parameter) for parameter in parameters]
    if size is None:
        return np.broadcast_shapes(*shapes)
    shape = tuple(np.atleast_1d(plain(size)).tolist())
    if np.broadcast_shapes(shape, *shapes) != shape:
        raise ValueError("the parameters do not fit the size")
    return shape


def _result(value: Any, size: Any) -> Any:
    """Without a size, NumPy returns one of Python's own numbers."""
    value = as_traced(value)
    return Traced(value.cells, value.dtype, weak=size is None and not value.ndim)


class _Stream:
    def __init__(self, start: np.ndarray) -> None:
        counter = current().graph.number(np.int64(1).view(float).item())
        self._state = np.array([*start, counter, ZERO])

    def _draw(self, kernel: str, shape: tuple[int, ...], *parameters: Any, **fields: Any) -> Any:
        recording, length = current(), STATE_WORDS + math.prod(shape)
        state = recording.graph.run(self._state)
        cells = add_node(kernel, length, state, *map(run_of, parameters), **fields)
        after = cells[:STATE_WORDS]
        if recording.condition != ONE:
            after = apply("where", np.int64(recording.condition), after, self._state)
        self._state = after
        return cells[STATE_WORDS:].reshape(shape)[()]

    def _standard(self, sampler: str, shape: tuple[int, ...], *parameters: float) -> Traced:
        if sampler == "standard_uniform":
            return Traced(self._draw("draw_uniform", shape), FLOAT)
        if distribution(sampler) is None:
            raise ValueError("this build of NumPy does not offer it to compiled code")
        whole = sampler == "poisson"
        return Traced(
            self._draw("draw", shape, *parameters, detail=(sampler, whole)), INT if whole else FLOAT
        )

    def _below(self, limit: int, shape: tuple[int, ...]) -> Traced:
        if limit == 1:
            return as_traced(np.zeros(shape, int))  # NumPy draws nothing.
        if not 0 < limit < 2**32 or distribution("bounded_uint64") is None:
            raise ValueError(f"integers below {limit} are not traced")
        return bounded(Traced(self._draw("draw_below", shape, sizes=(limit,)), INT), 0, limit - 1)

    def sample(self, name: str, *args: Any, **options: Any) -> Any:
        names = [*_SAMPLERS[name], "size"]
        given = {**_SAMPLERS[name], "size": None, **dict(zip(names, args, strict=False)), **options}
        *parameters, size = (plain(given.pop(each)) for each in names)
        if given or len(args) > len(names) or any(map(np.ndim, parameters)):
            raise ValueError("only single numbers are traced as its parameters")
        getattr(np.random.default_rng(0), name)(*parameters)  # NumPy checks the parameters.
        return _result(self._standard(name, _shape(size), *map(float, parameters)), size)

    def random(self, size: Any = None) -> Any:
        return _result(self._standard("standard_uniform", _shape(size)), size)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        width = floats(high) - low
        require((width >= 0) & (width < math.inf))
        return _result(
            low + width * self._standard("standard_uniform", _shape(size, low, high)), size
        )

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        require(floats(scale) >= 0)
        draws = self._standard("standard_normal", _shape(size, loc, scale))
        return _result(floats(loc) + floats(scale) * draws, size)

    def exponential(self, scale: Any = 1.0, size: Any = None) -> Any:
        require(floats(scale) >= 0)
        return _result(
            floats(scale) * self._standard("standard_exponential", _shape(size, scale)), size
        )

    def integers(
        self, low: Any, high: Any = None, size: Any = None, *, endpoint: bool = False
    ) -> Any:
        low, high = (0, plain(low)) if high is None else plain((low, high))
        draws = self._below(int(high) + endpoint - int(low), _shape(size))
        return draws + int(low) if low else draws

    def binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        n, p = int(plain(n)), float(plain(p))
        np.random.default_rng(0).binomial(n, p)
        if distribution("binomial") is None:
            raise ValueError("this build of NumPy does not offer it to compiled code")
        draws = Traced(self._draw("draw_binomial", _shape(size), p, sizes=(n,)), INT)
        return _result(bounded(draws, 0, n), size)

    def choice(self, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        count = len(a) if np.ndim(a) else int(a)
        if not replace:
            raise ValueError("replace=False is not traced, but rng.permutation is")
        if p is None:
            index = self._below(count, _shape(size))
        else:
            np.random.default_rng(0).choice(count, p=plain(p))
            shares = np.cumsum(plain(p), dtype=float)
            index = np.searchsorted(shares[:-1] / shares[-1], self.random(_shape(size)), "right")
        if not np.ndim(a):
            return _result(index, size)
        values = as_traced(a)
        if values.shape == (2,):  # A select is much cheaper than a look-up in each lane.
            return compute("where", index, values[1], values[0], dtype=values.dtype)
        return np.copy(values[index])[()]

    def permutation(self, x: Any) -> Any:
        count = len(x) if np.ndim(x) else int(x)
        if distribution("interval") is None:
            raise ValueError("this build of NumPy does not offer it to compiled code")
        order = bounded(Traced(self._draw("draw_permutation", (count,)), INT), 0, count - 1)
        return as_traced(x)[order] if np.ndim(x) else order

    def shuffle(self, x: Any) -> None:
        x[...] = self.permutation(x)

    def multivariate_normal(
        self, mean: Any, cov: Any, size: Any = None, *, method: Any = "svd"
    ) -> Any:
        covariance, count = np.asarray(plain(cov), float), len(mean)
        np.random.default_rng(0).multivariate_normal(np.zeros(count), covariance, method=method)
        if method == "cholesky":
            factor = np.linalg.cholesky(covariance)
        elif method == "eigh":
            values, vectors = np.linalg.eigh(covariance)
            factor = vectors * np.sqrt(abs(values))
        else:
            vectors, values, _ = np.linalg.svd(covariance)
            factor = vectors * np.sqrt(values)
        return floats(mean) + self._standard("standard_normal", (*_shape(size), count)) @ factor.T


for _name in ("sample", *_OTHERS):
    rule(getattr(_Stream, _name), always=True)(getattr(_Stream, _name))


class TracedGenerator:
    def __init__(self, start: np.ndarray) -> None:
        self._stream = _Stream(start)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _SAMPLERS and name not in _OTHERS:
            refuse(f"rng.{name}")
        leading = (
            (_Stream.sample, self._stream, name)
            if name in _SAMPLERS
            else (getattr(_Stream, name), self._stream)
        )
        return lambda *args, **options: current().call(*leading, *args, **options)

    def __reduce_ex__(self, protocol: Any) -> Any:
        refuse("a copy of `rng`")
