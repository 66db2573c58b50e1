"""Where a p-value on a user's series comes from: tables, simulations and bootstraps."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.stattools import adfuller
from support import autoregression

import mcsim
from mcsim.inference._reference import empirical

pytestmark = pytest.mark.usefixtures("as_a_user")
NOISE = np.random.default_rng(3).standard_normal((100, 3))
WALKS = NOISE.cumsum(axis=0)


def near(found, expected, draws):
    return abs(found - expected) < 4 * np.sqrt(expected * (1 - expected) / draws)


def test_a_discrete_null_counts_the_observed_value():
    positives = mcsim.statistic(name="positives", null=scipy.stats.binom(10, 0.5))(
        lambda y: np.sum(y > 0)
    )
    found = mcsim.test([1, 2, 3, 4, 5, 6, 7, 8, -1, -2], positives)
    assert found.pvalue == pytest.approx(56 / 1024)
    assert found.critical_values["5%"] == 8  # Nine or more reject.


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=30), st.integers(-3, 3))
def test_draws_that_differ_by_rounding_alone_are_ties(counts, observed):
    tails = empirical(np.sort([0.1 * count * 3 for count in counts]), "")
    value, size = 0.3 * observed, len(counts) + 1
    assert tails.sf(value) == (1 + sum(count >= observed for count in counts)) / size
    assert tails.cdf(value) == (1 + sum(count <= observed for count in counts)) / size


def test_a_p_value_beyond_a_surface_prints_as_a_bound():
    found = mcsim.stats.dickey_fuller_demeaned(NOISE[:, 0])
    assert found.pvalue == pytest.approx(found.pvalue_floor)
    assert "< 0.0001" in found.summary()
    assert "<" not in mcsim.stats.dickey_fuller_demeaned(WALKS[:, 0]).summary()


@pytest.mark.parametrize(
    ("returned", "words", "p_value"), [(-9.0, "not from 0 to 1", np.nan), (0.1, "end of a", 0.1)]
)
def test_a_returned_p_value_that_is_impossible_or_clipped_is_flagged(returned, words, p_value):
    own = mcsim.statistic(name="own", null="p_value")(lambda y: returned)
    with pytest.warns(mcsim.McsimWarning, match=words):
        assert mcsim.test(NOISE[:, 0], own).pvalue == pytest.approx(p_value, nan_ok=True)


def test_a_standard_test_simulates_its_null_and_says_so():
    found = mcsim.stats.adf(WALKS[:, 0], lags=0)
    assert found.distribution == "49,999 simulations of random_walk"
    assert found.mcse_at_5_percent < 0.001
    assert near(found.pvalue, mcsim.stats.dickey_fuller_demeaned(WALKS[:, 0]).pvalue, 49_999)
    peer = adfuller(WALKS[:, 0], 0, autolag=None)[4]
    assert found.critical_values["5%"] == pytest.approx(peer["5%"], abs=0.03)
    assert found.extras == {"lags": 0}
    assert all(words in " ".join(found.assumptions) for words in ("normal shocks", "bootstrap"))


def test_simulated_critical_values_are_those_of_the_sample_size():
    y = autoregression(1, 25, 0.9)
    found = mcsim.stats.van_der_waerden(y, rho0=0.9, critical_values="simulated")
    assert found.critical_values["5%"] == pytest.approx(0.48, abs=0.03)
    assert not found.warnings


def test_monte_carlo_takes_the_draws_of_a_study_with_that_seed():
    study = {"process": "dar", "n": 99, "statistics": "lm", "replications": 199, "seed": 5}
    draws = mcsim.run(study, progress=False).draws()["lm"]
    found = mcsim.stats.lm(WALKS[:, 0], monte_carlo=199, seed=5)
    assert found.pvalue == (1 + np.sum(draws >= found.statistic)) / 200


@pytest.mark.filterwarnings("ignore:durbin_h is undefined for this series")
def test_undefined_draws_are_counted_and_left_out_of_both_sides():
    null = {"name": "ar1_ar1", "theta": 0.1}
    with pytest.warns(mcsim.McsimWarning, match=r"undefined in \d+ of 999"):
        found = mcsim.stats.durbin_h(autoregression(2, 30, 0.5), monte_carlo=999, null=null)
    lost = int(found.distribution.split(", ")[1].split()[0])
    assert found.pvalue_floor == 1 / (1000 - lost)


def test_warp_on_one_series_is_the_ordinary_bootstrap(capsys):
    scheme = {"name": "iid", "differences": True}
    found = mcsim.stats.lm(WALKS[:, 0], bootstrap=scheme | {"draws": "warp"})
    assert "999 resamples" in capsys.readouterr().err
    assert found == mcsim.stats.lm(WALKS[:, 0], bootstrap=scheme)


def test_a_bootstrap_that_misses_the_null_is_flagged_once_and_in_the_result():
    with pytest.warns(mcsim.McsimWarning, match="differences: true") as caught:
        found = mcsim.stats.dickey_fuller_demeaned(WALKS[:, 0], bootstrap="iid")
    assert found.warnings == tuple(str(each.message) for each in caught)
    assert found.pvalue == 1
    assert found.pvalue_mcse == pytest.approx(0.001)


def test_the_wild_bootstrap_agrees_with_a_plain_loop():
    y = np.cumsum(NOISE[:, 1] * np.where(np.arange(100) < 20, 5, 1))
    scheme = "{name: wild, differences: true, draws: 9999, centre: false}"
    found = mcsim.stats.dickey_fuller_demeaned(y, bootstrap=scheme)
    signs = np.random.default_rng(1).choice([-1, 1], (2000, 99))
    paths = np.cumsum(np.column_stack([np.zeros(2000), signs * np.diff(y)]), axis=1)
    lagged, changes = (x - x.mean(1, keepdims=True) for x in (paths[:, :-1], np.diff(paths)))
    r = np.sum(lagged * changes, 1) / np.sqrt(np.sum(lagged**2, 1) * np.sum(changes**2, 1))
    assert near(found.pvalue, np.mean(r * np.sqrt(97 / (1 - r * r)) <= found.statistic), 1600)
    assert not found.warnings


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bootstrap": "iid", "monte_carlo": 99}, "gives its own p-value"),
        ({"bootstrap": "wilde"}, "Did you mean 'wild'"),
        ({"column": 1}, "numbered from 0 to 0"),
        ({"seed": -1}, "seed = -1"),
    ],
)
def test_options_that_cannot_serve_are_refused(options, words):
    with pytest.raises(mcsim.ConfigError, match=words):
        mcsim.stats.ljung_box(NOISE[:, 0], **options)


def test_columns_are_chosen_by_name_or_position_before_gaps_are_sought():
    frame = pd.DataFrame(WALKS, columns=["a", "b", "c"]).copy()
    frame.loc[50, "a"] = np.nan
    alone = mcsim.stats.lm(WALKS[:, 1]).statistic
    assert mcsim.stats.lm(frame, column="b").statistic == alone
    assert mcsim.stats.lm(WALKS, column=1).statistic == alone
    with pytest.raises(mcsim.DataError, match="needs at least two series"):
        mcsim.stats.johansen(frame, column="b")


@pytest.mark.slow
def test_each_output_of_a_test_on_several_columns_has_its_own_null():
    found = mcsim.stats.johansen(WALKS, column=[2, 0], trend="n", monte_carlo=4999)
    assert found.critical_values["5%"] == pytest.approx(12.32, abs=0.8)
    assert found.part_critical_values["max_eigenvalue"]["5%"] < found.critical_values["5%"]
    assert 0 < found.parts["max_eigenvalue"][1] < 1


def test_a_users_outputs_intervals_and_parameters_named_like_keys():
    @mcsim.statistic(outputs=("first", "other"), null=scipy.stats.norm())
    def means(y, column=0, bootstrap=1.0):
        return 10 * y[:, 0].mean(), bootstrap * y[:, column].mean()

    found = mcsim.test(NOISE, means, column=2, bootstrap=10.0)
    z = 10 * NOISE.mean(axis=0)
    assert found.parts["first"] == tuple(found)
    assert found.parts["other"] == pytest.approx((z[2], scipy.stats.norm.sf(z[2])))

    @mcsim.interval(truth=0.0)
    def reach(y, level=0.95):
        return y.mean() - level, y.mean() + level

    ends = mcsim.fit(NOISE, reach, column=0, level=0.5).params
    assert ends.to_dict() == pytest.approx({"low": z[0] / 10 - 0.5, "high": z[0] / 10 + 0.5})
    with pytest.raises(mcsim.ConfigError, match="is an interval, not a test"):
        mcsim.test(NOISE, reach)


def test_a_break_is_reported_with_its_date():
    dates = pd.period_range("2000Q1", periods=100, freq="Q")
    y = pd.Series(NOISE[:, 0] + 9 * (np.arange(100) >= 40), dates)
    assert mcsim.stats.sup_wald(y, monte_carlo=99).extras == {"break": 40, "break_date": "2010Q1"}
