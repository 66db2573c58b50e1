"""`trend` frees the tests that assume a mean of zero from the series' level and slope."""

import numpy as np
import pytest
import statsmodels.api as sm
from support import autoregression

import mcsim

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
Y = autoregression(2, 150, 0.5)
TIME = np.arange(150)
FILTERING = [
    ("rank_quadratic", {"ma0": [-0.8]}),
    ("rank_portmanteau", {"ar0": [0.4], "lags": 3}),
    ("rank_linear", {"ar0": [0.4], "ma0": [0.2]}),
    ("rank_autocorrelation", {"ma0": [0.5]}),
    *((name, {"rho0": 0.5}) for name in ("wilcoxon", "bartels", "dufour_king")),
    ("first_autocorrelation", {"rho0": 0.5}),
]
FITTING = [
    ("bercu_proia", {}),
    ("bercu_proia", {"residuals": "ar1_x0"}),
    ("bercu_proia_rho", {"rho0": -0.2}),
    ("bercu_proia_critical", {}),
    ("bercu_proia_two_stage", {"rho0": 0.2}),
    ("durbin_h", {"residuals": "ar1_x0"}),
    ("ljung_box", {"residuals": "ar1_x0"}),
]


@pytest.mark.parametrize(("name", "options"), FILTERING + FITTING)
@pytest.mark.parametrize(("trend", "shift"), [("c", 100), ("ct", 100 - 3 * TIME)], ids=["c", "ct"])
def test_the_level_drops_out(name, options, trend, shift):
    plain, shifted = (mcsim.test(y, name, trend=trend, **options) for y in (Y, Y + shift))
    assert shifted.statistic == pytest.approx(plain.statistic, rel=1e-8)


@pytest.mark.parametrize(("name", "options"), FILTERING)
def test_the_trend_is_removed_before_the_filter(name, options):
    rest = sm.OLS(Y, sm.add_constant(TIME)).fit().resid
    found = mcsim.test(Y, name, trend="ct", **options)
    assert found.statistic == pytest.approx(mcsim.test(rest, name, **options).statistic)


def test_the_fit_with_a_constant_is_least_squares_with_one():
    peer = sm.OLS(Y[1:], sm.add_constant(Y[:-1])).fit()
    fit = mcsim.fit(Y + 100, "ar1_ar1", trend="c")
    assert fit.params["theta"] == pytest.approx(peer.params[1])
    assert fit.resid.mean() == pytest.approx(0, abs=1e-9)


def test_the_rounding_errors_of_a_straight_line_are_not_ranked():
    assert np.isnan(mcsim.stats.wilcoxon(0.1 * TIME + 3, trend="ct").statistic)
