import runpy

import numpy as np
import pandas as pd
import pytest
from arch.univariate import ARX, GARCH
from scipy.stats import chi2
from support import ROOT, series_of

import mcsim
from mcsim.statistics.dar._checks import dar_gradients, portmanteau

DAR = {"name": "dar", "phi": 0.4, "alpha": 0.5}


def paths(count, n, phi, alpha, second_lag=0.0):
    y = np.random.default_rng(1).standard_normal((n, count))
    for t in range(2, n):
        y[t] = phi * y[t - 1] + y[t] * np.sqrt(
            1 + alpha * y[t - 1] ** 2 + second_lag * y[t - 2] ** 2
        )
    return y.T


def test_the_portmanteau_statistic_is_the_quadratic_form():
    y = series_of(DAR, 200)
    fit = mcsim.fit(y, "dar")
    eta = fit.std_resid.to_numpy()
    gradient = dar_gradients(y[:-1], (fit.resid / fit.std_resid).to_numpy() ** 2)[0]
    past = np.column_stack([np.r_[np.zeros(k), eta[:-k] - eta.mean()] for k in (1, 2, 3)])
    left, lags = (x - gradient @ np.linalg.lstsq(gradient, x)[0] for x in (eta - eta.mean(), past))
    form = left @ lags @ np.linalg.solve(lags.T @ lags, lags.T @ left)
    assert portmanteau(eta, gradient, 3) == pytest.approx(form / np.mean(left**2))
    found = fit.portmanteau(3).loc[3]
    assert found["q"] == pytest.approx(form / np.mean(left**2))
    assert found["q_pvalue"] == pytest.approx(chi2.sf(found["q"], 3))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
def test_the_checks_have_their_size_and_find_a_missing_lag():
    checks = pd.concat(mcsim.fit(y, "dar").portmanteau(3) for y in paths(300, 400, 0.4, 0.5))
    for name in ("q", "q2"):
        assert checks[name].mean() == pytest.approx(3, abs=4 * np.sqrt(6 / 300))
    (y,) = paths(1, 2000, 0.2, 0.2, second_lag=0.4)
    assert mcsim.fit(y, "dar").portmanteau(3)["q2_pvalue"].item() < 1e-4


def test_forecast_intervals_cover_their_share_and_keep_the_dates():
    y = pd.Series(series_of(DAR, 4999), pd.period_range("2000-01-01", periods=5000, freq="D"))
    fit = mcsim.fit(y, "dar")
    bands = fit.forecast_intervals(0.9)
    covered = y.iloc[1:].between(bands["low"], bands["high"]).mean()
    assert covered == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / 5000))
    phi, omega, alpha, _ = fit.params
    reach = 1.959964 * np.sqrt(omega + alpha * y.iloc[-1] ** 2)
    assert list(fit.forecast()) == pytest.approx(phi * y.iloc[-1] + np.array([0, -reach, reach]))
    assert "Q2" in fit.summary()


def test_bad_lags_and_levels_are_refused():
    fit = mcsim.fit(series_of(DAR, 14), "dar")
    assert list(fit.portmanteau().index) == [3, 6]
    with pytest.raises(mcsim.ConfigError, match="from 1 to 7"):
        fit.portmanteau(8)
    with pytest.raises(mcsim.ConfigError, match="level = 95"):
        fit.forecast(95)


def test_the_garch_comparison_matches_arch():
    fit_garch = runpy.run_path(ROOT / "experiments" / "ling" / "treasury_bills.py")["fit_garch"]
    y = series_of({"name": "dar", "phi": 0.4}, 1000, innovations="garch")
    found, likelihood = fit_garch(y)
    model = ARX(y, lags=1, constant=False, volatility=GARCH())
    start = np.mean((y[1:] - found["estimate"]["phi"] * y[:-1]) ** 2)
    peer = model.fit(disp="off", backcast=start)
    assert found["estimate"].to_numpy() == pytest.approx(peer.params.to_numpy(), abs=2e-3)
    assert likelihood == pytest.approx(peer.loglikelihood, abs=1e-3)
