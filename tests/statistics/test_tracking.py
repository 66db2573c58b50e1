import numpy as np
import pytest
from scipy.signal import lfilter
from support import assert_near, row, run, series_of

import mcsim
from mcsim.theory import tracking_variance


@pytest.mark.parametrize(("theta", "rho", "nu"), [([1.5], 0.6, 1.0), ([1, 0.5, 0.25], -0.3, 2.0)])
def test_tau_squared_and_the_size_hold_at_a_large_n(theta, rho, nu):
    n = 8000
    tests = [{"name": name, "rho0": rho} for name in ("tracking_dw", "tracking_dw_null")]
    process = {"name": "arx_tracking", "theta": theta, "rho": rho, "nu": nu}
    study = {
        "process": process,
        "n": n,
        "statistics": [*tests, "tracking_ls"],
        "replications": 3000,
    }
    result = run(study, measures=["rejection", "sd", "bias", "coverage"])
    spread = np.sqrt(tracking_variance(rho, len(theta), nu) / n)
    assert_near(row(result, statistic="tracking_ls.rho_residual", measure="sd"), spread)
    assert_near(row(result, statistic="tracking_ls.d", measure="sd"), 2 * spread)
    for measure, expected in (("rejection", 0.05), ("bias", 0), ("coverage", 0.95)):
        assert_near(result.summary.query(f"measure == {measure!r}"), expected)


def test_tau_squared_without_correlation():
    assert tracking_variance(0.0, 2, nu=0.5, variance=3.0) == pytest.approx((3 + 0.25) / 0.25)


def test_the_statistics_need_a_control():
    with pytest.raises(mcsim.ConfigError, match="needs a control, which dar lacks"):
        run({"process": "dar", "n": 50, "statistics": [{"name": "tracking_dw", "nu": 1}]})
    with pytest.raises(mcsim.ConfigError, match="give `control`"):
        mcsim.stats.tracking_dw(np.arange(50), nu=1)


@pytest.mark.parametrize("theta", [[1.5], [-1, 2]])
def test_the_control_changes_where_the_test_accepts(theta):
    p, shared = len(theta), {"theta": theta, "rho": 0.3, "nu": 2.0, "learning": 10}
    switch, outcomes = p + 1 + 10 + 40, set()
    for replication in range(6):
        y = series_of({"name": "arx_switching", "tested": 40} | shared, 30, replication)
        excited = series_of({"name": "arx_tracking"} | shared, 70, replication)
        shocks = series_of({"name": "arma", "burn_in": 0}, len(y), replication)[p + 1 :]
        noise = np.r_[np.zeros(p + 1), lfilter([1], [1, -0.3], shocks)]
        lags = np.column_stack([np.roll(excited, k) for k in range(1, p + 1)])
        control = np.r_[(excited - lags @ theta - noise)[1:], 0]
        control[:p] = 0
        options = {"order": p, "nu": 2.0, "learning": 10, "ridge": 1.0}
        test = mcsim.test(excited[:switch], "tracking_dw", control=control[:switch], **options)
        outcomes.add(test.pvalue > 0.05)
        expected = excited.copy()
        for t in range(switch, len(y) if test.pvalue > 0.05 else 0):
            X = np.array([expected[s - p : s][::-1] for s in range(p + 1, t + 1)])
            targets = expected[p + 1 : t] - control[p : t - 1]
            estimate = np.linalg.solve(X[:-1].T @ X[:-1] + np.eye(p), X[:-1].T @ targets)
            control[t - 1] = -estimate @ X[-1]
            expected[t] = theta @ X[-1] + control[t - 1] + noise[t]
        np.testing.assert_allclose(y, expected, atol=1e-8)
    assert outcomes == {True, False}


def test_the_cost_of_tracking_under_each_control():
    study = {"process": "arx_switching", "n": 500, "statistics": "tracking_cost"}
    result = run(study, grid={"test_level": [0, 1]}, measures="mean", replications=400)
    assert_near(row(result, test_level=0), 1)
    assert_near(row(result, test_level=1), 5)
