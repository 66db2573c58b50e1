"""A broken assumption gets a warning whose remedy ends it, and ordinary data get none."""

import ast
import re

import numpy as np
import pytest
import scipy.signal
from support import autoregression

import mcsim
from mcsim.catalogue._registry import builtins
from mcsim.statistics import _assumptions as signs

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
NOISE = np.random.default_rng(0).standard_normal(200)
WALK, AR = NOISE.cumsum(), autoregression(1, 200, 0.6)
HEAVY = np.random.default_rng(1).standard_t(3, 200).cumsum()
CALMER = np.cumsum(NOISE * np.where(np.arange(200) < 40, 5, 1))
CLUSTERED = NOISE * np.exp(autoregression(2, 200, 0.9) / 2)
FEW = {"monte_carlo": 19}


@pytest.mark.parametrize(
    ("name", "y", "options", "cause"),
    [
        ("rank_quadratic", 100 + np.convolve(NOISE, [1, -0.8], "valid"), {"ma0": [-0.8]}, "mean"),
        ("dufour_king", 100 + NOISE, {}, "mean of zero"),
        ("first_autocorrelation", 100 + AR, {"rho0": 0.6, "demean": True}, "mean of zero"),
        ("bercu_proia", 100 + AR, {}, "mean of zero"),
        ("durbin_h", 100 + AR, {}, "mean of zero"),
        ("lm", 100 + WALK, {}, "starts near zero"),
        ("lm_centred", 100 + NOISE, {}, "starts near zero"),
        ("dickey_fuller", 100 + WALK, {}, "starts near zero"),
        ("lm_centred", HEAVY, {}, "kurtosis"),
        ("dickey_fuller_demeaned", CALMER, {}, "constant variance"),
        ("dickey_fuller_demeaned", AR.cumsum(), FEW, "each change depends"),
        ("adf", WALK + np.arange(200), FEW, "no drift"),
        ("arch_lm", 100 + NOISE, FEW, "mean of zero"),
        ("ljung_box", CLUSTERED, {}, "clusters"),
        ("sup_wald", AR, {}, "autocorrelation"),
        ("bercu_proia", NOISE, {}, "unreliable"),
        ("bercu_proia_two_stage", autoregression(1, 200, 0.3), {"rho0": 0.2}, "unreliable"),
        ("dar_wald", AR[:50], {"phi0": 0.5, "alpha0": 0.3}, "unreliable"),
        ("wilcoxon", autoregression(1, 25, 0.9), {"rho0": 0.9}, "unreliable"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_following_the_warning_ends_it(name, y, options, cause):
    with pytest.warns(mcsim.McsimWarning, match=cause):
        (warning,) = mcsim.test(y, name, **options).warnings
    key, value, other = re.search(r'[Uu]se (?:(\w+)=("[^"]*"|True)|(\w+))', warning).groups()
    remedy = {key: ast.literal_eval(value)} if key else {}
    assert not mcsim.test(y, other or name, **options | remedy).warnings


@pytest.mark.parametrize(
    ("y", "useless", "cause", "remedy"),
    [(CALMER, "iid", "constant variance", "wild"), (AR.cumsum(), "wild", "uncorrelated", "sieve")],
    ids=["variance", "correlation"],
)
def test_a_bootstrap_ends_only_the_warnings_that_it_answers(y, useless, cause, remedy):
    def warnings(name):
        scheme = {"name": name, "differences": True, "draws": 19}
        return mcsim.stats.dickey_fuller_demeaned(y, bootstrap=scheme).warnings

    assert cause in warnings(useless)[0]
    assert not warnings(remedy)


def test_a_fit_without_a_constant_is_warned_of_a_level():
    with pytest.warns(mcsim.McsimWarning, match="mean of zero"):
        mcsim.fit(100 + AR, "ar1_ar1")


def test_a_level_that_cannot_matter_gets_no_warning():
    assert not mcsim.stats.rank_portmanteau(100 + NOISE).warnings
    assert not mcsim.stats.dufour_king(100 + NOISE, demean=True).warnings


def test_each_test_states_its_assumptions():
    tests = [d for d in builtins("statistic").values() if d.tail and d.computes.applies_to_data]
    assert [each.name for each in tests if not each.tests.assumptions.source] == []
    assert "kurtosis of 3" in " ".join(mcsim.stats.lm(WALK).summary().split())


@pytest.mark.parametrize("n", [25, 200])
@pytest.mark.parametrize(
    ("assumption", "root"),
    [
        (signs.mean_zero(), 0.0),
        (signs.mean_zero(), 0.8),
        (signs.starts_near_zero(""), 1.0),
        (signs.NO_DRIFT, 1.0),
        (signs.uncorrelated_changes(""), 1.0),
        (signs.NORMAL_TAILS, 1.0),
        (signs.STEADY_CHANGES, 1.0),
        (signs.STEADY_ERRORS, 0.0),
        (signs.UNCORRELATED, 0.0),
    ],
)
def test_ordinary_data_are_seldom_warned_of(assumption, root, n):
    noise = np.random.default_rng(n).standard_normal((400, n))
    series = scipy.signal.lfilter([1], [1, -root], noise)
    alarms = sum(bool(assumption.check(y, {"root": 1})) for y in series)
    assert alarms <= 400 * 0.002 + 4 * np.sqrt(400 * 0.002)
