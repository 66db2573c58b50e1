import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_near, autoregression, row, run, series_of

import mcsim
from mcsim.statistics.dar._likelihood import normal_exponent
from mcsim.theory import dar_exponent

NAMES = ["phi", "omega", "alpha"]


def dar(phi, alpha):
    return {"name": "dar", "phi": phi, "alpha": alpha, "keep_start": False}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("phi", "alpha"), [(0, 3), (0.5, 0.5), (1.2, 1), (0.9, 0), (1, 0.01)])
def test_no_search_finds_a_higher_likelihood(phi, alpha):
    for replication in range(4):
        y = series_of(dar(phi, alpha), 150, replication)
        fit = mcsim.fit(y, "dar")
        assert fit.loglikelihood == pytest.approx(plain.dar_loglikelihood(y, *fit.params[NAMES]))
        assert fit.loglikelihood >= plain.dar_maximum(y) - 1e-7


def test_standard_errors_kappa_and_wald_follow_2_2():
    y = series_of(dar(1, 0.5), 300)
    fit = mcsim.fit(y, "dar")
    covariance, kappa = plain.dar_covariance(y, *fit.params[NAMES])
    np.testing.assert_allclose(fit.std_err[NAMES], np.sqrt(np.diag(covariance)), rtol=1e-9)
    assert fit.params["kappa"] == pytest.approx(kappa)
    normal = mcsim.fit(y, "dar", robust=False).std_err[NAMES] / fit.std_err[NAMES]
    np.testing.assert_allclose(normal**2, [1, 2 / kappa, 2 / kappa])
    null = np.array([0.9, 1.2, 0.4])
    for tested in ([0], [2], [1, 2], [0, 1, 2]):
        gap = (fit.params[NAMES].to_numpy() - null)[tested]
        expected = gap @ np.linalg.solve(covariance[np.ix_(tested, tested)], gap)
        found = mcsim.stats.dar_wald(y, **{f"{NAMES[k]}0": null[k] for k in tested})
        assert found.statistic == pytest.approx(expected)


def test_alpha_on_its_boundary_is_zero_and_the_fit_is_least_squares():
    fits = [(y, mcsim.fit(y, "dar")) for y in (autoregression(seed, 80) for seed in range(8))]
    y, fit = next((y, fit) for y, fit in fits if fit.params["alpha"] == 0)
    assert fit.params["phi"] == pytest.approx(y[1:] @ y[:-1] / (y[:-1] @ y[:-1]))


def test_theorem_1_holds_with_an_infinite_variance():
    study = {"process": dar(1, 0.5), "n": 5000, "statistics": ["dar_qmle", "dar_wald"]}
    result = run(study, measures=["coverage", "rejection"], replications=3000)
    for name in NAMES:
        assert_near(row(result, statistic=f"dar_qmle.{name}"), 0.95)
    assert_near(row(result, statistic="dar_wald"), 0.05)


@given(st.floats(-2, 2), st.floats(1e-4, 4))
def test_the_exponent_in_lanes_matches_quadrature(phi, alpha):
    with np.errstate(all="ignore"):
        found = normal_exponent(np.float64(phi), np.float64(alpha))
    assert found == pytest.approx(dar_exponent(phi, alpha), abs=1e-7)


def test_stationary_only_counts_the_other_fits_as_undefined():
    statistics = [{"name": "dar_qmle", "stationary_only": True}, "dar_exponent"]
    result = run({"process": dar(1.2, 1), "n": 100, "statistics": statistics, "replications": 500})
    outside = (result.draws()["dar_exponent"] >= 0).sum()
    assert row(result, statistic="dar_qmle.phi", measure="bias")["undefined"] == outside > 0
