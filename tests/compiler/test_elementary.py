import math

import numpy as np
import pytest
from support import run

import mcsim
from mcsim.compiler import _elementary
from mcsim.compiler._elementary import exp, expm1, log, sin_cos

RNG = np.random.default_rng(1)


def worst_ulp(function, reference, points):
    return max(abs(function(x) - reference(x)) / math.ulp(reference(x)) for x in points)


@pytest.mark.parametrize(
    ("function", "reference", "points"),
    [
        (log, math.log, np.append(RNG.random(4000), np.exp(RNG.uniform(-700, 700, 2000)))),
        (log, math.log, 1 + RNG.uniform(-1, 1, 1000) * 1e-9),
        (lambda x: sin_cos(x)[0], math.sin, RNG.uniform(-1, 1, 5000) * math.pi / 4),
        (lambda x: sin_cos(x)[1], math.cos, RNG.uniform(-1, 1, 5000) * math.pi / 4),
        (exp, math.exp, RNG.uniform(-700, 700, 5000)),
        (expm1, math.expm1, RNG.uniform(-1, 1, 5000) * 10.0 ** RNG.integers(-12, 2, 5000)),
    ],
    ids=["log", "log near 1", "sin", "cos", "exp", "expm1"],
)
def test_polynomials_are_within_a_few_ulp_of_libm(function, reference, points):
    assert worst_ulp(function, reference, points) <= 3


def test_special_values():
    with np.errstate(all="ignore"):
        assert [log(np.float64(x)) for x in (0, 1, math.inf)] == [-math.inf, 0, math.inf]
        assert math.isnan(log(np.float64(-1)))
        assert [exp(np.float64(x)) for x in (-1e4, 0, 1e4)] == [0, 1, math.inf]
    assert _elementary.split_exponent(np.float64(12.0)) == (1.5, 3)


@mcsim.estimator(outputs=("x", "log", "exp", "sin", "cos", "mixed"), lanes=True)
def operations(y):
    x = y[-1]
    sine, cosine = sin_cos(x / 8)
    mixed = mcsim.lanes.where((x > 0) & ~(x >= 1), x**2, max(-x, 0.5) / min(x, -0.25))
    return x, log(abs(x)), exp(x), sine, cosine, mixed + y[1:][-1] * len(y[:-2])


def test_compiled_lanes_give_the_bits_of_plain_python():
    draws = run({"process": "arma", "n": 3, "statistics": operations, "replications": 500}).draws()
    found = draws.drop(columns="replication").to_numpy()
    expected = [operations(np.full(3, x)) for x in found[:, 0]]
    np.testing.assert_array_equal(found, expected)
