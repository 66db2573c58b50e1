import math

import numpy as np
import pytest
from scipy import stats
from support import assert_near, noise, row, run

import mcsim
from mcsim.lanes import where

SIZE = 400_000


def standardised(law):
    return lambda x: law.cdf(law.mean() + x * law.std())


def contaminated(x):
    x = x * math.sqrt(0.9 + 0.1 * 9)
    return 0.9 * stats.norm.cdf(x) + 0.1 * stats.norm.cdf(x / 3)


LAWS = [
    ("normal", stats.norm.cdf),
    ("uniform", standardised(stats.uniform())),
    ("logistic", standardised(stats.logistic())),
    ("laplace", standardised(stats.laplace())),
    ("exponential", standardised(stats.expon())),
    ({"name": "student_t", "df": 7.5}, standardised(stats.t(7.5))),
    ({"name": "skew_normal", "shape": -3}, standardised(stats.skewnorm(-3))),
    ({"name": "contaminated_normal", "share": 0.1, "scale": 3}, contaminated),
]


@pytest.mark.parametrize(("law", "cdf"), LAWS, ids=lambda law: str(law)[:30] * (not callable(law)))
def test_each_law_has_its_distribution_mean_0_and_variance_1(law, cdf):
    draws = noise(SIZE // 4, innovations=law)
    assert stats.kstest(draws, cdf).pvalue > 1e-4
    for values, expected in ((draws, 0), (draws**2, 1), (draws[1:] * draws[:-1], 0)):
        assert abs(values.mean() - expected) < 4 * stats.sem(values)


@mcsim.estimator(outputs=("beyond4", "beyond5", "above4"), lanes=True)
def tail_counts(y):
    four = five = above = 0.0
    for t in range(len(y)):
        four += where(abs(y[t]) > 4, 1.0, 0.0)
        five += where(abs(y[t]) > 5, 1.0, 0.0)
        above += where(y[t] > 4, 1.0, 0.0)
    return four, five, above


@pytest.mark.slow
def test_normal_tails_beyond_4_and_5_sigma():
    study = {"process": {"name": "arma", "burn_in": 0}, "n": 2000, "statistics": tail_counts}
    result = run(study, replications=SIZE, measures="mean")
    shares = {
        "beyond4": 2 * stats.norm.sf(4),
        "beyond5": 2 * stats.norm.sf(5),
        "above4": stats.norm.sf(4),
    }
    for name, share in shares.items():
        assert_near(row(result, statistic=f"tail_counts.{name}"), 2000 * share)


def test_garch_follows_its_recursion():
    shocks, expected, variance = noise(60), [], 1.0
    for shock in shocks:
        expected.append(shock * math.sqrt(variance))
        variance = 0.1 + 0.2 * expected[-1] ** 2 + 0.7 * variance
    law = {"name": "garch", "alpha": 0.2, "beta": 0.7, "warm_up": 11}
    np.testing.assert_allclose(noise(49, innovations=law), expected[11:], rtol=1e-12)


def test_garch_without_a_finite_variance_is_refused():
    with pytest.raises(mcsim.ConfigError, match="alpha \\+ beta"):
        noise(10, innovations={"name": "garch", "alpha": 0.5, "beta": 0.5})
