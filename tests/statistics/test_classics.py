"""The classical tests' formulas, against arch, statsmodels and plain loops."""

import numpy as np
import pytest
from arch.unitroot import ADF, DFGLS, KPSS, PhillipsPerron
from arch.unitroot.cointegration import engle_granger as arch_engle_granger
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import het_arch
from statsmodels.tsa import stattools
from statsmodels.tsa.vector_ar.vecm import coint_johansen

from mcsim import regression
from mcsim.statistics.breaks._bubbles import gsadf, sadf
from mcsim.statistics.breaks._sup_wald import sup_wald
from mcsim.statistics.cointegration._engle_granger import engle_granger
from mcsim.statistics.cointegration._johansen import johansen
from mcsim.statistics.serial._arch_lm import arch_lm
from mcsim.statistics.unit_root._adf import adf, dfgls
from mcsim.statistics.unit_root._kpss import kpss
from mcsim.statistics.unit_root._phillips_perron import phillips_perron

pytestmark = pytest.mark.filterwarnings("ignore:The test statistic is outside")
few = settings(max_examples=20)


def arma(seed, n, phi, theta, columns=()):
    noise = np.random.default_rng(seed).standard_normal((n, *columns))
    return 3 + lfilter([1, theta], [1, -phi], noise, axis=0)


def series(shortest=30, longest=200, columns=st.just(())):  # noqa: B008
    lengths, roots = st.integers(shortest, longest), st.sampled_from([0, 0.7, 1, 1, 1.02])
    return st.builds(arma, st.integers(0, 999), lengths, roots, st.floats(-0.8, 0.8), columns)


SEVERAL = series(50, columns=st.sampled_from([(2,), (3,), (4,)]))
TRENDS = st.sampled_from(["n", "c", "ct"])
RULES = st.sampled_from([0, 3, "aic", "bic", "maic"])


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-9)


def arch_options(lags):
    return {"lags": lags} if isinstance(lags, int) else {"method": lags}


@given(series(), TRENDS, RULES, st.sampled_from([None, 0, 5]))
def test_adf_matches_arch(y, trend, lags, most):
    peer = ADF(y, trend=trend, max_lags=most, **arch_options(lags))
    assert adf(y, trend, lags, most) == close((peer.stat, peer.lags))


@few
@given(series(), TRENDS, st.sampled_from(["aic", "bic"]))
def test_adf_matches_statsmodels(y, trend, lags):
    peer = stattools.adfuller(y, regression=trend, autolag=lags)
    assert adf(y, trend, lags) == close((peer[0], peer[2]))


@pytest.mark.parametrize("n", range(9, 22))
def test_a_short_series_limits_the_lags_as_in_arch(n):
    y = arma(n, n, 1, 0.3)
    for ours, peer in ((adf, ADF(y)), (dfgls, DFGLS(y))):
        assert ours(y) == close((peer.stat, peer.lags))


@given(series(), st.sampled_from(["c", "ct"]), RULES)
def test_dfgls_matches_arch(y, trend, lags):
    peer = DFGLS(y, trend=trend, **arch_options(lags))
    assert dfgls(y, trend, lags) == close((peer.stat, peer.lags))


def test_dfgls_without_a_trend_is_adf():
    y = arma(1, 80, 1, 0.5)
    assert dfgls(y, "n") == adf(y, "n")


@few
@given(series(), TRENDS, st.sampled_from([None, 0, 4]))
def test_phillips_perron_matches_arch(y, trend, lags):
    peer = PhillipsPerron(y, lags, trend)
    assert phillips_perron(y, trend, lags) == close((peer.stat, peer.lags))


@given(series(), st.sampled_from(["c", "ct"]), st.sampled_from([None, 0, 4]))
def test_kpss_matches_statsmodels(y, trend, lags):
    peer = stattools.kpss(y, trend, "auto" if lags is None else lags)
    assert kpss(y, trend, lags) == close((peer[0], peer[2]))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_kpss_matches_arch(trend):
    y = arma(2, 150, 0.7, 0.2)
    peer = KPSS(y, trend=trend)
    assert kpss(y, trend) == close((peer.stat, peer.lags))


@few
@given(series(), st.sampled_from([None, 1, 4]))
def test_arch_lm_matches_statsmodels(y, lags):
    assert arch_lm(y, lags)[0] == close(het_arch(y, lags)[0])
    assert arch_lm(y, lags, demean=True)[0] == close(het_arch(y - y.mean(), lags)[0])


@few
@given(SEVERAL, TRENDS, RULES)
def test_engle_granger_matches_arch(y, trend, lags):
    peer = arch_engle_granger(y[:, 0], y[:, 1:], trend, **arch_options(lags))
    assert engle_granger(y, trend, lags) == close((peer.stat, peer.lags))


@few
@given(SEVERAL, TRENDS)
def test_engle_granger_has_the_defaults_of_statsmodels(y, trend):
    assert engle_granger(y, trend)[0] == close(stattools.coint(y[:, 0], y[:, 1:], trend)[0])


@few
@given(SEVERAL, st.sampled_from([-1, 0, 1]), st.integers(1, 3), st.integers(0, 1))
def test_johansen_matches_statsmodels(y, order, lags, rank):
    peer = coint_johansen(y, order, lags)
    found = johansen(y, ["n", "c", "ct"][order + 1], lags, rank)
    assert found == close((peer.lr1[rank], peer.lr2[rank]))


@few
@given(SEVERAL)
def test_johansen_without_lags_uses_the_lagged_level(y):
    # statsmodels takes the current level here, so the textbook's determinants are the oracle.
    changes, levels = np.diff(y, axis=0), y[:-1]
    errors = changes - levels @ np.linalg.lstsq(levels, changes)[0]
    ratio = np.linalg.det(changes.T @ changes) / np.linalg.det(errors.T @ errors)
    assert johansen(y, "n", 0)[0] == close(len(changes) * np.log(ratio))


def ssr(y, X):
    return np.sum((y - X @ np.linalg.lstsq(X, y)[0]) ** 2)


@few
@given(series() | SEVERAL, st.sampled_from([10, 15, 29]))
def test_sup_wald_matches_separate_fits(y, percent):
    n, table = len(y), y.reshape(len(y), -1)
    z, X = table[:, 0], np.column_stack([np.ones(n), table[:, 1:]])
    wald = {}
    for k in range(percent * n // 100, (100 - percent) * n // 100 + 1):
        split = ssr(z[:k], X[:k]) + ssr(z[k:], X[k:])
        wald[k] = (ssr(z, X) - split) / (split / (n - 2 * X.shape[1]))
    assert sup_wald(y, percent / 100) == close((max(wald.values()), max(wald, key=wald.get)))


def plain_adf(y, lags):
    changes, rows = np.diff(y), range(lags, len(y) - 1)
    X = np.array([[1, *changes[t - lags : t], y[t]] for t in rows])
    Q, R = np.linalg.qr(X)
    effects = Q.T @ changes[lags:]
    errors = changes[lags:] - Q @ effects
    return np.sign(R[-1, -1]) * effects[-1] / np.sqrt(errors @ errors / (len(X) - lags - 2))


@settings(max_examples=10)
@given(series(25, 45), st.sampled_from([None, 8]), st.integers(0, 2))
def test_bubble_tests_match_a_fit_to_each_window(y, window, lags):
    n = len(y)
    values = (window or int((0.01 + 1.8 / np.sqrt(n)) * n)) + lags + 1
    fits = [[plain_adf(y[s:e], lags) for e in range(s + values, n + 1)] for s in range(n)]
    assert sadf(y, window, lags) == close(max(fits[0]))
    assert gsadf(y, window, lags) == close(max(max(row) for row in fits if row))


@pytest.mark.parametrize("lags", [0, 1])
def test_an_explosive_series_keeps_its_digits(lags):
    y = arma(4, 200, 1.1, 0)  # It ends near 1e8, where the normal equations have no digit left.
    expected = [plain_adf(y[:end], lags) for end in range(30 + lags + 1, 201)]
    assert sadf(y, 30, lags) == pytest.approx(max(expected), rel=1e-6)
    from_each_start = max(sadf(y[start:], 30, lags) for start in range(170 - lags))
    assert gsadf(y, 30, lags) == pytest.approx(from_each_start, rel=1e-6)
    assert adf(y, "c", lags)[0] == pytest.approx(expected[-1], rel=1e-6)


def test_repeated_values_at_the_start_of_a_window_do_no_harm():
    y = np.round(arma(5, 40, 1, 0))
    y[:3] = y[0]
    expected = max(plain_adf(y[s:e], 1) for s in range(40) for e in range(s + 14, 41))
    assert gsadf(y, 12, 1) == close(expected)


def test_the_bubble_tests_pass_over_a_flat_stretch():
    y = np.r_[np.zeros(15), np.cumsum(np.random.default_rng(1).standard_normal(25))]
    expected = [[plain_adf(y[s:e], 0) for e in range(max(s + 9, 17), 41)] for s in range(32)]
    assert sadf(y, 8) == close(max(expected[0]))
    with np.errstate(all="ignore"):
        assert gsadf(y, 8) == close(max(map(max, expected)))


ONE = [adf, dfgls, phillips_perron, kpss, sup_wald, sadf, gsadf]


@pytest.mark.parametrize("test", [*ONE, engle_granger, johansen])
def test_the_level_and_the_units_do_not_matter(test):
    y = arma(6, 60, 1, 0.4, () if test in ONE else (2,))
    for changed in (y + 1e7, y * 1e-12, y * 1e12):
        assert test(changed) == pytest.approx(test(y), rel=1e-6)


@pytest.mark.parametrize("test", [adf, dfgls, phillips_perron, kpss, sup_wald, arch_lm])
def test_a_constant_series_has_no_statistic(test):
    with pytest.raises(np.linalg.LinAlgError):
        test(np.full(60, 0.1))


@pytest.mark.parametrize("test", [engle_granger, johansen, sup_wald])
def test_a_repeated_column_has_no_statistic(test):
    with pytest.raises(np.linalg.LinAlgError, match="collinear"):
        test(arma(7, 60, 1, 0, (2,))[:, [0, 1, 1]] * [1, 1, 0.3])


@given(series(5, 40), st.integers(0, 5))
def test_the_long_run_variance_is_the_weighted_sum_of_autocovariances(e, lags):
    terms = [(1 - j / (lags + 1)) * (e[j:] @ e[:-j]) for j in range(1, lags + 1)]
    assert regression.long_run_variance(e, lags) == close((e @ e + 2 * sum(terms)) / len(e))


@few
@given(series(10, 30, st.just((3,))))
def test_recursive_fits_match_a_fit_to_each_sample(table):
    y, X = table[:, 0], table[:, 1:]
    expected = [ssr(y[:end], X[:end]) for end in range(1, len(y) + 1)]
    assert regression.recursive_fits(y, X)[0] == close(expected)


@given(series(10, 30), st.integers(0, 5))
def test_lag_products_are_those_of_the_lag_matrix(x, lags):
    table = np.column_stack([x, regression.lag_matrix(x, lags)])[lags:]
    np.testing.assert_allclose(regression.lag_products(x, lags), table.T @ table, atol=1e-9)


def test_the_pieces_name_a_bad_argument():
    y = arma(8, 30, 1, 0)
    for call, cause in (
        (lambda: regression.detrend(y, "t"), "trend"),
        (lambda: regression.lag_matrix(y, -1), "lags"),
        (lambda: regression.long_run_variance(y, 31), "lags"),
        (lambda: regression.choose_lags(y, "c", "hq", 2), "criterion"),
        (lambda: regression.dickey_fuller_t(y, "c", 3, 2), "max_lags"),
        (lambda: regression.dickey_fuller_t(y, "c", 14), "degree of freedom"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()
