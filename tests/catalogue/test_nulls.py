import numpy as np
import pytest
import scipy.stats

import mcsim
from mcsim.catalogue._nulls import Null, make_null

pytestmark = pytest.mark.usefixtures("as_a_user")
DISCRETE = [scipy.stats.binom(10, 0.5), scipy.stats.poisson(3.5), scipy.stats.randint(-10, 10)]


def summed_p_value(law, tail, value):
    support = np.arange(-20, 200)
    left, right = law.pmf(support[support <= value]).sum(), law.pmf(support[support >= value]).sum()
    return {"left": left, "right": right, "both": min(1, 2 * min(left, right))}[tail]


@pytest.mark.parametrize("tail", ["left", "right", "both"])
@pytest.mark.parametrize("law", DISCRETE)
@pytest.mark.parametrize("rounding", [0, -1e-13, 1e-13])
def test_a_discrete_null_counts_the_observed_value(law, tail, rounding):
    values = np.arange(-11, 13, 0.5)
    exact = np.array([summed_p_value(law, tail, value) for value in values])
    null, computed = Null(tail, law), values + rounding
    assert null.p_value(computed) == pytest.approx(exact, abs=1e-12)
    on_support = law.pmf(values) > 0
    for level in (0.01, 0.05, 0.1, 0.3):  # The uniform law attains the last three exactly.
        low, high = null.bounds(level)
        rejects = (computed < low) | (computed > high)
        assert (rejects == (exact <= level + 1e-12))[on_support].all()


def test_the_sign_test_is_scipys():
    @mcsim.statistic(null=lambda n: scipy.stats.binom(n=n, p=0.5))
    def positives(y):
        return np.sum(y > 0)

    result = mcsim.test([1, 2, 3, 4, 5, 6, 7, 8, -1, -2], positives)
    assert result.pvalue == pytest.approx(56 / 1024)
    assert result.distribution == "binom(n=10, p=0.5)"


def test_a_p_value_that_rounds_past_the_level_rejects():
    low, _ = make_null("p_value", "right", 10).bounds(0.05)
    assert 0.05 < 1 - 0.95 < low < 0.05 + 1e-9


def test_a_null_that_reads_an_unknown_option_is_refused():
    @mcsim.statistic(null=lambda lag: scipy.stats.chi2(lag))
    def misspelt(y, lags=2):
        return y[0]

    with pytest.raises(mcsim.ConfigError, match=r"`null` reads 'lag'.*Did you mean 'lags'"):
        mcsim.plan({"process": "arma", "n": 10, "statistics": misspelt})
