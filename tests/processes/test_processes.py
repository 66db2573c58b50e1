import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_generate_sample
from support import noise, run, series_of

import mcsim

COEFFICIENTS = st.lists(st.floats(-0.9, 0.9), max_size=3)


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-10)


@pytest.mark.slow
@given(st.floats(-1.2, 1.2), st.floats(0.1, 5), st.sampled_from([0, 0.01, 1.5]), st.floats(-5, 5))
def test_dar(phi, omega, alpha, mean):
    expected = [0.0]
    for shock in noise(31)[1:]:
        expected.append(phi * expected[-1] + shock * np.sqrt(omega + alpha * expected[-1] ** 2))
    process = {"name": "dar", "phi": phi, "omega": omega, "alpha": alpha, "mean": mean}
    close(series_of(process, 30), np.add(expected, mean))


def test_dar_without_its_start_and_with_a_burn_in():
    close(series_of({"name": "dar", "keep_start": False, "burn_in": 7}, 20), noise(27).cumsum()[7:])


def test_ar1_ar1_drops_50_values():
    expected = lfilter([1], [1, -0.7], lfilter([1], [1, 0.4], noise(80)))
    close(series_of({"name": "ar1_ar1", "theta": 0.7, "rho": -0.4}, 30), expected[50:])


@pytest.mark.slow
@given(COEFFICIENTS, COEFFICIENTS)
def test_arma_matches_statsmodels(ar, ma):
    shocks = noise(45)
    polynomials = np.append(1, np.negative(ar)), np.append(1, ma)
    expected = arma_generate_sample(*polynomials, 40, distrvs=lambda size: shocks, burnin=5)
    close(series_of({"name": "arma", "ar": ar, "ma": ma, "burn_in": 5}, 40), expected)


@pytest.mark.parametrize("ar_errors", [False, True])
def test_autoregression(ar_errors):
    t, x = np.arange(1, 31), np.random.default_rng(1).standard_normal(30)
    mean = 1 + 0.5 * t - 2 * x + 3 * np.sin(2 * np.pi * t / 7)
    process = {"name": "autoregression", "ar": [0.5, 0.3], "trend": "ct", "regressors": x}
    process |= {"periods": [7], "b": [1, 0.5, -2, 3], "ar_errors": ar_errors, "start": 2.0}
    values = [2.0, 2.0]
    for shock in noise(30) + mean * (not ar_errors):
        values.append(shock + 0.5 * values[-1] + 0.3 * values[-2])
    close(series_of(process, 30), values[2:] + mean * ar_errors)


@mcsim.process(lanes=True)
def second_stream(y, normals):
    for t in range(len(y)):
        y[t] = normals[t]


@pytest.mark.parametrize("theta", [[1.5], [1, 0.5, 0.25], [0.5, 0, 0, 0.2, 0, 0, -0.4]])
def test_tracking_and_its_statistics_match_the_plain_recursion(theta):
    n, learning, nu = 90, 20, 1.5
    length = len(theta) + 1 + learning + n
    reference = np.resize([1.0, -2.0], learning + n) / np.arange(1, learning + n + 1) ** 0.5
    excitation = nu * series_of(second_stream, length)
    x, u, estimate = plain.track(noise(length), excitation, np.array(theta), 0.3, reference)
    process = {"name": "arx_tracking", "theta": theta, "rho": 0.3, "nu": nu, "learning": learning}
    process |= {"reference": [1, -2], "decay": 0.5}
    tests = [{"name": name, "rho0": 0.1} for name in ("tracking_dw", "tracking_dw_null")]
    study = {"process": process, "n": n, "statistics": [*tests, "tracking_ls"], "replications": 1}
    found = mcsim.replay(run(study, common_random_numbers=True), 0)
    np.testing.assert_allclose(found.series, x, rtol=1e-7, atol=1e-8)
    expected = plain.tracking_statistics(x, u, estimate, n, nu, 0.1)
    expected |= {f"tracking_ls.theta{k}": v for k, v in enumerate(expected.pop("theta"), 1)}
    expected["tracking_ls.rho"] = -estimate[-1]
    assert {name: found.statistics[name] for name in expected} == pytest.approx(expected, rel=1e-6)
    options = {"control": u, "order": len(theta), "nu": nu, "learning": learning, "ridge": 1}
    own = mcsim.stats.tracking_dw(x, rho0=0.1, **options)
    assert own.statistic == pytest.approx(expected["tracking_dw"], rel=1e-6)
