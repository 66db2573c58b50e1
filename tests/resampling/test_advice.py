import warnings

import pytest
from support import assert_near

import mcsim
from mcsim.study._config import load_config
from mcsim.study._study import read_study


@mcsim.bootstrap
def backwards(y, rng):
    return y[::-1]


def warnings_of(test, scheme, differences, process="dar"):
    statistic = test | {"bootstrap": {"name": scheme, "differences": differences}}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_study(load_config({"process": process, "n": 50, "statistics": statistic}))
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "process"),
    [("lm", "dar"), ("adf", "dar"), ("gsadf", "dar"), ("engle_granger", "random_walks")],
)
def test_a_unit_root_test_needs_differences(name, process):
    assert "Add `differences: true`" in warnings_of({"name": name}, "wild", False, process)
    assert warnings_of({"name": name}, "wild", True, process) == ""
    assert warnings_of({"name": name}, "backwards", False, process) == ""


@pytest.mark.parametrize("name", ["kpss", "ljung_box", "wilcoxon"])
def test_a_stationary_null_must_not_have_them(name):
    assert "imposes a unit root" in warnings_of({"name": name}, "iid", True)
    assert warnings_of({"name": name}, "iid", False) == ""


@pytest.mark.parametrize("test", [{"name": "lm", "root": -1}, {"name": "wilcoxon", "rho0": 0.5}])
def test_no_scheme_imposes_given_coefficients(test):
    assert "critical_values: simulated" in warnings_of(test, "iid", False)


@pytest.mark.parametrize(
    ("name", "scheme"), [("ljung_box", "sieve"), ("spearman", "block"), ("arch_lm", "wild")]
)
def test_a_scheme_must_not_keep_what_is_tested_for(name, scheme):
    assert "keeps the dependence" in warnings_of({"name": name}, scheme, False)
    assert warnings_of({"name": "kpss"}, scheme, False) == ""


def test_the_advice_for_an_autoregression_gives_the_right_size():
    assert "{name: sieve, lags: 1}" in warnings_of({"name": "bercu_proia"}, "iid", False)
    test = {"name": "bercu_proia", "bootstrap": {"name": "sieve", "lags": 1, "draws": 39}}
    study = {"process": "ar1_ar1", "n": 200, "statistics": test, "progress": False}
    with warnings.catch_warnings(action="error", category=mcsim.McsimWarning):
        assert_near(mcsim.run(study, replications=5000).summary, 0.05)
