import math

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from support import assert_near, autoregression, row, run

import mcsim
from mcsim.inference._confidence import solve_all
from mcsim.statistics.two_sided._fisher_tail import fisher_tail

SERIES = st.builds(autoregression, st.integers(0, 999), st.integers(40, 90), st.floats(-1, 1.05))


def two_sided_fits(y, order, x=None):
    """A constant, x at t to t + order, and the sums: statsmodels on each subsample."""
    for first in range(order + 1):
        t = np.arange(order + first, len(y) - order, order + 1)
        leads = [] if x is None else [x[t + lead] for lead in range(order + 1)]
        sums = [y[t - lag] + y[t + lag] for lag in range(1, order + 1)]
        yield sm.OLS(y[t], np.column_stack([np.ones(len(t)), *leads, *sums])).fit()


def assert_same(found, fits, matrix, values):
    peers = [fit.f_test((np.array(matrix, float), np.array(values, float))) for fit in fits]
    for part, peer in zip(found.parts.values(), peers, strict=True):
        assert part == pytest.approx((peer.fvalue, peer.pvalue), rel=1e-6, abs=1e-9)
    induced = min(1, len(peers) * min(peer.pvalue for peer in peers))
    assert found.pvalue == pytest.approx(induced, rel=1e-6, abs=1e-9)


@given(SERIES, st.floats(-0.9, 0.9), st.floats(-2, 2))
def test_f_tests_match_statsmodels(y, ar0, b0):
    x = autoregression(len(y) + 1000, len(y))
    fits, beta0 = list(two_sided_fits(y, 1, x)), ar0 / (1 + ar0**2)
    on_ar, on_b = [[0, ar0, 1, 0], [0, 0, 0, 1]], [[0, 0, 1, b0]]
    assert_same(mcsim.stats.two_sided(y, ar0=ar0, regressors=x), fits, on_ar, [0, beta0])
    assert_same(mcsim.stats.two_sided(y, b0=b0, regressors=x), fits, on_b, [0])
    doubled = mcsim.stats.two_sided(y, b0=2 * b0, restrictions=[[0, 2]], regressors=x)
    assert_same(doubled, fits, on_b, [0])
    both = mcsim.stats.two_sided(y, ar0=ar0, b0=b0, regressors=x)
    assert_same(both, fits, [*on_ar, [0, 1, 0, 0]], [0, beta0, b0 / (1 + ar0**2)])
    estimates = mcsim.fit(y, "two_sided", regressors=x, subsample=2)
    np.testing.assert_allclose(estimates.params[:4], fits[1].params, rtol=1e-7)
    np.testing.assert_allclose(estimates.std_err[:4], fits[1].bse, rtol=1e-7)
    np.testing.assert_allclose(estimates.resid, fits[1].resid, atol=1e-9)


@given(SERIES)
def test_the_order_test_matches_statsmodels(y):
    found = mcsim.stats.two_sided_order(y, order0=1, order=3)
    assert_same(found, two_sided_fits(y, 3), np.eye(4)[2:], [0, 0])


@given(st.floats(0, 200), st.integers(1, 12), st.integers(1, 5000))
def test_the_f_tail_matches_scipy(f, numerator, denominator):
    with np.errstate(all="ignore"):
        log_beta = special.betaln(numerator / 2, denominator / 2)
        found = fisher_tail(np.float64(f), numerator, denominator, log_beta)
    assert found == pytest.approx(stats.f.sf(f, numerator, denominator), rel=1e-9, abs=1e-290)


def assert_exact(summary):
    single = summary["statistic"].str.contains(".f", regex=False)
    assert_near(summary[single], 0.05, errors=4.5)
    induced = summary[~single]
    assert (induced["estimate"] < 0.05 + 4 * induced["mcse"]).all()
    assert not summary["undefined"].any()


@pytest.mark.parametrize("ar_errors", [False, True])
def test_sizes_are_exact_for_stationary_unit_root_and_explosive_series(ar_errors):
    overrides = f"process.ar_errors={ar_errors}", "grid.n=[25]"
    assert_exact(run("dufour_torres/exact_size", *overrides, replications=20_000).summary)


@pytest.mark.parametrize("ar_errors", [False, True])
def test_sizes_are_exact_at_order_2(ar_errors):
    process = {
        "name": "autoregression",
        "ar": [0.6, 0.3],
        "trend": "c",
        "periods": [5.5],
        "b": [1, 2],
    }
    x = np.random.default_rng(1).standard_normal(70)
    process |= {"regressors": x, "b": [1, 3, 2], "ar_errors": ar_errors}
    tests = [
        {"name": "two_sided", "label": "ar", "ar0": [0.6, 0.3]},
        {"name": "two_sided", "label": "b", "b0": [3, 2], "order": 2},
        {"name": "two_sided_order", "order0": 2, "order": 3},
    ]
    assert_exact(run({"process": process, "n": 70, "statistics": tests}).summary)


def test_the_mirror_peak_at_2_has_the_size_of_the_null():
    result = run("dufour_torres/figure2", "grid.ar=[0.5,2]", "~pairs", replications=20_000)
    assert_exact(result.summary)


def test_without_the_shocks_the_mirror_peak_gives_no_rate():
    test = {"name": "two_sided", "ar0": 0.5, "trend": "n"}
    with pytest.warns(mcsim.McsimWarning, match="rounding destroyed two_sided"):
        result = mcsim.run({"process": {"name": "dar", "phi": 2}, "n": 100, "statistics": [test]})
    assert result.summary["estimate"].isna().all()


def test_coverage_is_exact_for_one_subsample_and_at_least_nominal_for_all():
    result = run("dufour_torres/coverage", "grid.n=[25]", replications=20_000)
    summary = result.summary.set_index("statistic")
    assert_near(summary.loc["b_one_subsample.covers"], 0.95)
    joint = summary.loc[["ar.covers", "b.covers"]]
    assert (joint["estimate"] > 0.95 - 4 * joint["mcse"]).all()
    assert row(result, statistic="ar.empty", ar=1)["estimate"] > 0


@pytest.mark.parametrize("coefficient", [0, 1])
def test_a_series_own_set_agrees_with_the_simulated_indicators(coefficient):
    x = autoregression(5, 30)
    process = {"name": "autoregression", "ar": 0.8, "trend": "c", "regressors": x, "b": [0, 1]}
    options = {"confidence": 0.4, "coefficient": coefficient}
    result = run(
        {"process": process, "n": 30, "statistics": [{"name": "two_sided_set", **options}]}
    )
    seen = set()
    for replication in range(60):
        found = mcsim.replay(result, replication)
        own = mcsim.stats.confidence_set(found.series, regressors=x, **options)
        outcome = (1.0 if coefficient else 0.8) in own, not own.intervals
        assert outcome == tuple(found.statistics.values())
        seen.add(outcome)
    assert len(seen) == 3


def test_a_set_holds_what_the_test_does_not_reject():
    y = autoregression(2, 60, 0.3)
    found = mcsim.stats.confidence_set(y, trend="n")
    assert len(found.intervals) >= 2
    for value in np.linspace(-3, 8, 45):
        assert (value in found) == (mcsim.stats.two_sided(y, ar0=value, trend="n").pvalue > 0.05)


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (0.6, 0.7, []),
        (0.5, 0.7, [(1, 1)]),
        (-0.7, -0.5, [(-1, -1)]),
        (0.4, 0.7, [(0.5, 2)]),
        (0, 0.4, [(0, 0.5), (2, math.inf)]),
        (-0.4, 0.4, [(-math.inf, -2), (-0.5, 0.5), (2, math.inf)]),
        (-0.6, 0.6, [(-math.inf, math.inf)]),
    ],
)
def test_the_cases_of_table_1(low, high, expected):
    found = solve_all([(low, -1, low), (-high, 1, -high)])
    np.testing.assert_allclose(found, expected)


def test_b_of_a_constant_alone_is_refused():
    with pytest.raises(mcsim.ConfigError, match="give ar0 as well"):
        mcsim.stats.two_sided(autoregression(1, 40), b0=0)
