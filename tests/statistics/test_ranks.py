import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from support import assert_near, autoregression, run

import mcsim
from mcsim.statistics.ranks._lags import lag_arguments
from mcsim.theory import local_power

SCORES = ["van_der_waerden", "wilcoxon", "laplace", "spearman"]
SERIES = st.builds(autoregression, st.integers(0, 999), st.integers(12, 260))
NULLS = [
    ([0.8], [0.5]),
    ([1.0, -0.25], []),  # A repeated root.
    ([0.5, -0.7], [-0.3]),  # Complex roots.
    ([0.6], [-0.6]),  # A root that the two operators share.
    ([], [0.2]),
]


@given(SERIES, st.sampled_from(NULLS), st.integers(0, 3), st.sampled_from(SCORES))
def test_the_quadratic_test_and_its_parts_match_the_formula(y, null, extra, scores):
    parts = plain.rank_quadratic(y, *null, extra, scores)
    found = mcsim.stats.rank_quadratic(y, ar0=null[0], ma0=null[1], extra=extra, scores=scores)
    assert [found.parts[name][0] for name in ("unweighted", "weighted")] == pytest.approx(parts)
    df = extra + len(null[0]) + len(null[1])
    assert tuple(found) == pytest.approx((sum(parts), stats.chi2.sf(sum(parts), df)))


@given(SERIES, st.sampled_from(SCORES), st.booleans())
def test_autocorrelations_match_the_formula_with_and_without_ties(y, scores, tied):
    y = np.round(y) if tied else y
    expected = plain.rank_autocorrelations(y, scores)
    for lag in (1, len(y) // 2 + 1, len(y) - 1):
        found = mcsim.stats.rank_autocorrelation(y, lag=lag, scores=scores)
        assert found.statistic == pytest.approx(expected[lag - 1], abs=1e-9)
    found = mcsim.stats.rank_portmanteau(y, lags=5, scores=scores)
    assert found.statistic == pytest.approx(np.sum(expected[:5] ** 2))


@given(SERIES, st.floats(-0.95, 0.95))
def test_the_seven_tests_of_an_ar1_coefficient(y, rho0):
    n, z = len(y), plain.arma_residuals(y, [rho0], [])
    weights = rho0 ** np.arange(n - 1) * np.sqrt((1 - rho0**2) / (1 - rho0 ** (2 * n - 2)))
    scaled = np.sqrt(n - np.arange(1, n)) * np.correlate(z, z, "full")[n:] / (z @ z)
    expected = {name: (weights @ plain.rank_autocorrelations(z, name)) ** 2 for name in SCORES}
    expected |= {"dufour_king": (weights @ scaled) ** 2, "first_autocorrelation": scaled[0] ** 2}
    ranks = stats.rankdata(z)
    ratio = np.sum(np.diff(ranks) ** 2) / np.sum((ranks - ranks.mean()) ** 2)
    variance = 4 * (n - 2) * (5 * n**2 - 2 * n - 9) / (5 * n * (n + 1) * (n - 1) ** 2)
    expected["bartels"] = (ratio - 2) / np.sqrt(variance)
    found = {name: mcsim.test(y, name, rho0=rho0).statistic for name in expected}
    assert found == pytest.approx(expected, abs=1e-9)


def test_a_slowly_fading_null_goes_through_the_fourier_transform():
    y = autoregression(1, 1000)
    assert lag_arguments(1000, 999)["roots"].size
    found = mcsim.stats.rank_quadratic(y, ar0=0.99, scores="wilcoxon").statistic
    assert found == pytest.approx(sum(plain.rank_quadratic(y, [0.99], [], 1, "wilcoxon")))


def test_the_linear_test_matches_the_formula():
    y = autoregression(1, 150)
    impulse = np.eye(1, 149)[0]
    weights = signal.lfilter([1, -2], [1, -0.6], impulse) + signal.lfilter([3], [1, 0.4], impulse)
    scaled = plain.rank_autocorrelations(plain.arma_residuals(y, [0.6], [0.4]), "wilcoxon")
    found = mcsim.stats.rank_linear(y, ar0=0.6, ma0=0.4, gamma=[1, -2], delta=3, scores="wilcoxon")
    assert found.statistic == pytest.approx(weights @ scaled / np.linalg.norm(weights))


@mcsim.process
def permutation(noise, rng):
    return rng.permutation(np.array([0.0, 1.0, 2.0, 3.0, 3.0, 4.0]))


@pytest.mark.parametrize("scores", SCORES)
def test_moments_are_exact_over_all_permutations(scores):
    for lag in range(1, 5):
        orders = plain.every_order(5)
        values = [
            mcsim.stats.rank_autocorrelation(y, lag=lag, scores=scores).statistic for y in orders
        ]
        assert (np.mean(values), np.var(values)) == pytest.approx((0, 1), abs=1e-12)


def test_moments_stay_exact_with_ties():
    study = {"process": permutation, "n": 6, "statistics": "rank_autocorrelation"}
    summary = run(study, grid={"lag": [1, 4]}, measures=["mean", "sd"], replications=40_000).summary
    assert_near(summary, (summary["measure"] == "sd") * 1)


def test_bartels_matches_randtests():
    y = [12362, 12739, 13057, 13955, 14123, 15698, 17523, 18610, 19842, 20310, 22500, 23080, 21916]
    assert mcsim.stats.bartels(y).statistic == pytest.approx(-3.6453, abs=5e-5)


@pytest.mark.parametrize(
    ("scores", "density"), [("van_der_waerden", "normal"), ("spearman", "logistic")]
)
def test_local_power_is_the_noncentral_chi_square(scores, density):
    process = {"name": "arma", "ar": ["0.4 + 1.5 / sqrt(n)", "1 / sqrt(n)"]}
    options = {"ar0": [0.4], "scores": scores}
    tests = [
        {"name": "rank_quadratic", **options},
        {"name": "rank_linear", "gamma": [1.5, 1], **options},
    ]
    study = {"process": process, "innovations": density, "n": 4000, "statistics": tests}
    summary = run(study, replications=2500).summary.set_index("statistic")
    for name, linear in (("rank_quadratic", False), ("rank_linear", True)):
        expected = local_power([0.4], gamma=[1.5, 1], scores=scores, density=density, linear=linear)
        assert_near(summary.loc[name], expected)


@pytest.mark.parametrize(
    ("options", "word"), [({"ar0": [1.0]}, "stable"), ({"ma0": [2]}, "invertible")]
)
def test_an_unstable_null_is_refused(options, word):
    with pytest.raises(mcsim.ConfigError, match=f"not {word}"):
        mcsim.stats.rank_quadratic(autoregression(1, 50), **options)
