import numpy as np
import plain
import pytest
from arch.unitroot import ADF
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.stattools import adfuller
from support import assert_near, autoregression, row, run

import mcsim
from mcsim.statistics._tables import surface

SERIES = st.builds(autoregression, st.integers(0, 999), st.integers(22, 200), st.floats(-1, 1.1))
TRENDS = [("dickey_fuller", "n"), ("dickey_fuller_demeaned", "c")]
LM = ["lm", "lm_demeaned", "lm_centred", "lm_centred_demeaned"]


@pytest.mark.parametrize(("name", "trend"), TRENDS)
@given(y=SERIES)
def test_dickey_fuller_matches_statsmodels(name, trend, y):
    expected = adfuller(y, 0, trend, autolag=None)[0]
    assert mcsim.test(y, name).statistic == pytest.approx(expected, rel=1e-7)


def test_dickey_fuller_matches_arch_at_a_high_level():
    y = autoregression(3, 300, 0.97)
    found, peer = mcsim.stats.dickey_fuller_demeaned(y + 1e7), ADF(y, 0, "c")
    assert found.statistic == pytest.approx(peer.stat, rel=1e-7)
    assert found.pvalue == pytest.approx(peer.pvalue, abs=0.01)


@pytest.mark.parametrize(("name", "trend"), TRENDS)
@pytest.mark.parametrize("n", [100, 137, 250, 500, 2000, 5000])
def test_shipped_surfaces_match_mackinnon(name, trend, n):
    found = [surface(name).critical_value(n, level) for level in (0.01, 0.05, 0.1)]
    np.testing.assert_allclose(found, mackinnoncrit(1, trend, n), atol=0.005)


@pytest.mark.parametrize("name", LM)
@given(y=SERIES, root=st.sampled_from([1, -1]), robust=st.booleans())
def test_lm_matches_the_formula(name, y, root, robust):
    expected = plain.lm(y + 2, "demeaned" in name, "centred" in name, root, robust)
    found = mcsim.test(y + 2, name, root=root, robust=robust)
    assert found.statistic == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("root", [1, -1])
def test_every_lm_form_has_its_size_at_sizes_outside_the_fit(root):
    tests = [
        {"name": name, "root": root, "robust": robust} for name in LM for robust in (False, True)
    ]
    study = {"process": {"name": "dar", "phi": root}, "grid": {"n": [22, 60]}, "statistics": tests}
    summary = run(study, replications=1_000_000, seed=7).summary
    assert_near(summary, 0.05)
    assert (abs(summary["estimate"] - 0.05) < 0.001).all()


def test_the_papers_critical_values_are_used_only_when_asked_for():
    tests = ["lm", {"name": "lm", "label": "printed", "critical_values": "ling"}]
    result = run({"process": "dar", "n": 250, "statistics": tests, "replications": 50_000})
    assert_near(row(result, statistic="lm"), 0.05)
    assert row(result, statistic="printed")["estimate"] == (result.draws()["lm"] > 6.189).mean()
    assert row(result, statistic="printed")["estimate"] < 0.035


@mcsim.estimator(outputs=("plain", "demeaned"))
def plain_limits(y, normals):
    values = []
    for level in (y[:-1], y[:-1] - y[:-1].mean()):
        first = np.sum(level * np.diff(y)) ** 2 / np.sum(level**2)
        values.append(first + np.sum(level**2 * normals[1:]) ** 2 / np.sum(level**4))
    return values[0], values[1]


def test_limit_functionals():
    statistics = ["lm_limit", "lm_demeaned_limit", plain_limits]
    draws = run({"process": "dar", "n": 40, "statistics": statistics, "replications": 50}).draws()
    np.testing.assert_allclose(draws.iloc[:, 1:3], draws.iloc[:, 3:], rtol=1e-9)
