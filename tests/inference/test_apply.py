import inspect

import numpy as np
import pandas as pd
import pytest
from support import autoregression

import mcsim
from mcsim.stats import _standard

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
Y = autoregression(4, 120, 0.6)
CONTROL = autoregression(5, 120, 0)
NAMES = [name for name in mcsim.stats.__all__ if name != "confidence_set"]
STANDARD = [name for name in dir(_standard) if name in NAMES]
# How each estimate grows with the series' unit.
POWERS = {"omega": 2, "sigma2": 2, "const": 1}


def apply(name, scale=1.0):
    options = {"control": scale * CONTROL, "nu": scale} if name.startswith("tracking") else {}
    y = np.column_stack([Y, CONTROL]) if name in ("engle_granger", "johansen") else Y
    if name in STANDARD:
        options["monte_carlo"] = 99
    return getattr(mcsim.stats, name)(scale * y, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_each_statistic_is_a_function_that_ignores_the_units(name):
    base = apply(name)
    assert str(base).startswith(name)
    for scale in (1e-8, 1e8):
        found = apply(name, scale)
        if hasattr(base, "pvalue"):
            assert 0 <= base.pvalue <= 1
            assert base.null_hypothesis
            assert tuple(found) == pytest.approx(tuple(base), rel=1e-7)
        else:
            units = [scale ** POWERS.get(estimate, 0) for estimate in base.params.index]
            assert base.params.notna().all()
            np.testing.assert_allclose(found.params / units, base.params, rtol=1e-6)
            np.testing.assert_allclose(found.std_err / units, base.std_err, rtol=1e-6)


def test_signatures_show_the_options():
    assert {"root", "robust", "monte_carlo"} <= inspect.signature(mcsim.stats.lm).parameters.keys()


def test_lists_arrays_and_series_agree_and_residuals_keep_their_dates():
    dates = pd.period_range("1990Q1", periods=122, freq="Q")
    series = pd.Series([None, *Y, None], dates, dtype="Float64")
    fits = [mcsim.fit(y, "dar") for y in (Y, Y.tolist(), Y[:, None], series, series.to_frame())]
    assert len({tuple(fit.params) for fit in fits}) == 1
    assert fits[3].resid.index.equals(dates[2:-1])
    assert fits[3].nobs == 120


@pytest.mark.parametrize(
    ("y", "words"),
    [
        ([1, 2], "Too few observations: lm needs 4, and the series has 2"),
        ([], "the series has 0"),
        ([3] * 30, "constant: every value is 3"),
        ([*Y, np.inf, 1], "1 infinite value, the first at index 120"),
        ([1, np.nan, np.nan, *Y], "2 missing values, the first at index 1"),
        (["a", "b"], "array, list or Series of numbers"),
        (pd.Series(pd.date_range("2000", periods=30)), "dates"),
        (np.ones((30, 2)), "one series"),
        (Y * 1e200, "rounding has destroyed"),
    ],
    ids=range(9),
)
def test_each_bad_series_has_its_own_message(y, words):
    with pytest.raises(mcsim.DataError, match=words):
        mcsim.stats.lm(y)


def test_bad_regressors_are_named():
    with pytest.raises(mcsim.ConfigError, match="x2 is a combination"):
        mcsim.stats.ljung_box(Y, regressors=np.column_stack([CONTROL, 2 * CONTROL]))
    with pytest.raises(mcsim.DataError, match="different indexes"):
        mcsim.stats.ljung_box(pd.Series(Y), regressors=pd.Series(CONTROL, range(1, 121)))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("dickey_fuller", {}),
        ("lm_demeaned", {}),
        ("durbin_watson", {}),
        ("two_sided", {"null": "autoregression"}),
    ],
)
def test_a_monte_carlo_p_value_agrees_with_an_exact_null(name, options):
    y = autoregression(3, 60, 0 if name == "durbin_watson" else 0.97)
    exact, found = mcsim.test(y, name), mcsim.test(y, name, monte_carlo=19_999, **options)
    if exact.parts:
        exact, found = (result.parts["f1"][1] for result in (exact, found))
    else:
        exact, found = exact.pvalue, found.pvalue
    assert abs(found - exact) < 4 * np.sqrt(exact * (2 - exact) / 19_999)


def test_a_monte_carlo_p_value_counts_the_sample_itself():
    null = {"process": {"name": "ar1_ar1", "theta": 0.5}, "innovations": "laplace"}
    y = autoregression(1, 300, 0.8)
    found = mcsim.stats.bercu_proia(
        np.convolve(y, 0.8 ** np.arange(30))[:300], monte_carlo=99, null=null
    )
    assert (found.pvalue, found.distribution) == (0.01, "99 simulations of ar1_ar1")
    with pytest.raises(mcsim.ConfigError, match="give `null`"):
        mcsim.stats.bercu_proia(y, monte_carlo=99)


def test_a_series_shorter_than_the_table_gets_its_statistic_and_a_way_to_a_p_value():
    with pytest.warns(mcsim.McsimWarning, match="a Monte Carlo one works"):
        assert np.isnan(mcsim.stats.lm(Y[:10]).pvalue)
    assert 0 < mcsim.stats.lm(Y[:10], monte_carlo=99).pvalue <= 1
