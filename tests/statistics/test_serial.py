import numpy as np
import plain
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, acorr_ljungbox
from statsmodels.stats.stattools import durbin_watson
from statsmodels.tsa.ar_model import AutoReg
from support import assert_near, autoregression, row, run

import mcsim
from mcsim.theory import ar1_ar1_covariance, ar1_ar1_limits

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
SERIES = st.builds(autoregression, st.integers(0, 999), st.integers(30, 120), st.floats(0.3, 0.8))


@given(SERIES, st.sampled_from([-0.4, 0.25]), st.booleans())
def test_the_papers_statistics_match_their_formulas(y, rho0, keep_first):
    expected = plain.bercu_proia(y, rho0, keep_first)
    residuals = "ar1_x0" if keep_first else "ar1"
    found = mcsim.fit(y, "ar1_ar1", residuals=residuals).params.to_dict()
    for name in expected.keys() - found.keys():
        options = {"rho0": rho0} if name.endswith(("rho", "stage")) else {}
        found[name] = mcsim.test(y, name, residuals=residuals, **options).statistic
        expected[name] = expected[name] if expected[name] >= 0 else np.nan
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-12, nan_ok=True)


@given(SERIES, st.integers(1, 6))
def test_tests_on_regression_residuals_match_statsmodels(y, lags):
    x = np.random.default_rng(len(y)).standard_normal((len(y), 2))
    fit = sm.OLS(y, np.column_stack([np.ones(len(y)), np.arange(len(y)), x])).fit()
    peer = acorr_ljungbox(fit.resid, [lags], boxpierce=True).iloc[0]
    options = {"trend": "ct", "regressors": x}
    for name, expected in {
        "ljung_box": (peer["lb_stat"], peer["lb_pvalue"]),
        "box_pierce": (peer["bp_stat"], peer["bp_pvalue"]),
        "breusch_godfrey": tuple(acorr_breusch_godfrey(fit, lags))[:2],
    }.items():
        assert tuple(mcsim.test(y, name, lags=lags, **options)) == pytest.approx(expected, rel=1e-7)
    assert mcsim.stats.durbin_watson(y, **options).statistic == pytest.approx(
        durbin_watson(fit.resid)
    )


@given(SERIES)
def test_tests_on_an_ar1_with_a_constant_match_statsmodels(y):
    fit = sm.OLS(y[1:], sm.add_constant(y[:-1])).fit()
    found = mcsim.stats.breusch_godfrey(y, residuals="ar1", trend="c", lags=3)
    assert found.statistic == pytest.approx(acorr_breusch_godfrey(fit, 3)[0])
    rest = 1 - len(y) * fit.bse[1] ** 2 * fit.df_resid / fit.nobs
    expected = (1 - durbin_watson(fit.resid) / 2) ** 2 * len(y) / rest if rest > 0 else np.nan
    assert mcsim.stats.durbin_h(y, trend="c").statistic == pytest.approx(expected, nan_ok=True)


def test_least_squares_matches_statsmodels():
    y, x = autoregression(1, 90), autoregression(2, 90)
    found, peer = (
        mcsim.fit(y, "ar", order=2, trend="ct", regressors=x),
        AutoReg(y, 2, "ct", exog=x).fit(),
    )
    names = ["const", "trend", "ar1", "ar2", "x1"]
    np.testing.assert_allclose(found.params[names], peer.params)
    np.testing.assert_allclose(found.std_err[names] * np.sqrt(83 / 88), peer.bse)
    np.testing.assert_allclose(found.resid, peer.resid)
    assert found.loglikelihood == pytest.approx(peer.llf)


def test_durbin_watson_has_its_size_with_regressors():
    test = {"name": "durbin_watson", "trend": "ct", "regressors": autoregression(1, 30, 0.9)}
    study = {"process": "arma", "n": 30, "statistics": [test], "replications": 50_000}
    assert_near(run(study).summary, 0.05)


@pytest.mark.parametrize(("theta", "rho"), [(0.7, 0.1), (-0.7, 0.2)])
def test_limits_and_covariance_hold_at_a_large_n(theta, rho):
    n, count = 20_000, 3000
    statistics = ["ar1_ar1_ls", {"name": "ar1_ar1_roots", "theta_larger": theta > rho}]
    study = {"process": {"name": "ar1_ar1", "theta": theta, "rho": rho}, "statistics": statistics}
    result = run(study, n=n, replications=count, measures=["bias", "coverage"])
    assert_near(result.summary.query("measure == 'bias'"), 0)
    assert_near(result.summary.query("measure == 'coverage'"), 0.95)
    draws = result.draws()[[f"ar1_ar1_ls.{name}" for name in ("theta", "rho", "d")]]
    errors = np.sqrt(n) * (draws.to_numpy() - ar1_ar1_limits(theta, rho))
    products = errors[:, :, None] * errors[:, None, :]
    gaps = abs(products.mean(axis=0) - ar1_ar1_covariance(theta, rho))
    assert (gaps < 4 * products.std(axis=0) / np.sqrt(count)).all()


@pytest.mark.parametrize(
    ("rho", "test"),
    [
        (0, "bercu_proia"),
        (0, "durbin_h"),
        (0, {"name": "breusch_godfrey", "lags": 3}),
        (-0.5, "bercu_proia_critical"),
        (-0.2, {"name": "bercu_proia_rho", "rho0": -0.2}),
        (0.8, {"name": "bercu_proia_two_stage", "rho0": 0.8}),
    ],
    ids=str,
)
def test_each_test_has_its_size_at_a_large_n(rho, test):
    study = {"process": {"name": "ar1_ar1", "rho": rho}, "n": 20_000, "statistics": [test]}
    assert_near(row(run(study, replications=4000)), 0.05)
