"""Whatever form a function runs in, its values are those that it gives in plain Python."""

import math
import warnings

import numpy as np
import pytest
from scipy import stats
from support import run
from threadpoolctl import threadpool_info, threadpool_limits

import mcsim
from mcsim.compiler.tracer import CannotTrace
from mcsim.engine import _choice, _tracing
from mcsim.engine._agreement import differences

STUDY = {"process": "arma", "n": 20, "replications": 400, "measures": "mean", "n_jobs": 1}


def draws(function, **keys):
    return run(STUDY, statistics=function, **keys).draws()[function.__name__].to_numpy()


@pytest.fixture
def untraced(monkeypatch):
    """Sends every function to numba."""

    def refuse(stage, patient):
        raise CannotTrace("the test")

    monkeypatch.setattr(_choice, "record_of", refuse)


@mcsim.estimator
def rare_arithmetic(y, fault=0):
    """No fault shows in the first replications."""
    k = len(y[y > 0]) + 2
    if y[0] < 2.5:
        return 1.0 * k
    if fault == 0:
        return 1.0 * k ** (1 - k)
    if fault == 1:
        return k**40 / 3
    if fault == 2:
        return (k * 2**61) / 3
    if fault == 3:
        return (k << 62) / 3
    if fault == 4:
        return 1 / (1 + 1 / (k - k))
    if fault == 5:
        return 1 / math.exp(1000 * k)
    if fault == 6:
        return int(1e30 * k) / 3
    if fault == 7:
        return 1.0 * ((y[0] > 0) + (y[0] > 1))
    if fault == 8:
        try:
            return k**40 / 3
        except Exception:
            return 0.0
    return None


@pytest.mark.slow
def test_rare_overflows_and_errors_under_numba_are_python_s(capsys, untraced):
    keys = {"grid": {"fault": list(range(10))}, "common_random_numbers": True, "replications": 2000}
    found = draws(rare_arithmetic, **keys).reshape(10, -1)
    assert "plain Python" not in capsys.readouterr().err
    plain = draws(rare_arithmetic, **keys, compile=False)
    np.testing.assert_allclose(found.ravel(), plain, rtol=1e-13)
    rare = np.isnan(found[9])
    assert rare.any()
    assert not rare[:16].any()


@mcsim.estimator
def guarded(y):
    try:
        return 1.0 * (10 if y[0] > 1 else 2) ** len(y)
    except Exception:
        return 0.0


def test_one_replications_error_does_not_reach_the_next_ones_except(capsys, untraced):
    assert set(draws(guarded)) == {2.0**20, 1e20}
    assert "guarded runs through numba" in capsys.readouterr().err


@mcsim.estimator
def rare_gaps(y, fault=0):
    """In rare replications a variable is never set, or a median meets NaN."""
    if fault == 0:
        for t in range(len(y)):
            if y[t] > 0.8:
                first = t
                break
        return 1.0 * first
    if fault == 1:
        if y[0] < 0:
            sign = -1.0
        elif y[0] < 2.5:
            sign = 1.0
        return sign
    if fault == 2:
        for value in y[y > 0.8]:
            last = np.array([value])
        return last[0]
    return np.median(np.sqrt(3.0 - y))


@pytest.mark.slow
def test_an_unset_variable_and_a_median_of_nan_are_undefined_under_numba(capsys, untraced):
    keys = {"grid": {"fault": [0, 1, 2, 3]}, "replications": 2000}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = mcsim.run(STUDY, statistics=rare_gaps, **keys).draws()["rare_gaps"].to_numpy()
    assert "plain Python" not in capsys.readouterr().err + str([w.message for w in caught])
    np.testing.assert_allclose(found, draws(rare_gaps, **keys, compile=False), rtol=1e-13)
    assert np.isnan(found.reshape(4, -1)).any(axis=1).all()


@mcsim.estimator
def scaled(y):
    return len(y) ** -1 * np.sum(y) ** 2 + np.sum(y) / len(y) ** 15


def test_a_negative_power_of_an_integer_is_a_fraction_on_the_lanes():
    np.testing.assert_allclose(draws(scaled), draws(scaled, compile=False), rtol=1e-12)


@pytest.mark.slow
def test_numba_leaves_a_negative_power_of_an_integer_to_python(untraced, capsys):
    np.testing.assert_array_equal(draws(scaled), draws(scaled, compile=False))
    assert "write float(n)" in capsys.readouterr().err


def test_a_record_that_parts_from_python_is_dropped_with_a_warning(monkeypatch):
    trace = _tracing.trace
    monkeypatch.setattr(
        _tracing, "trace", lambda _, *given, **keys: trace(lambda y: y[0], *given, **keys)
    )
    with pytest.warns(mcsim.McsimWarning, match="On the lanes, scaled gives .* in replication 0"):
        found = mcsim.run(STUDY, statistics=scaled).draws()["scaled"]
    np.testing.assert_array_equal(found, draws(scaled, compile=False))


@mcsim.estimator
def wraps_in_numpy(y, scale=1):
    """NumPy keeps 8 bits where numba takes 64."""
    count = np.int8(len(y[y > -9]))
    return 1.0 * (count * np.int8(scale))


@pytest.mark.slow
def test_a_form_that_parts_from_python_is_dropped_in_that_cell_with_one_warning(untraced):
    with pytest.warns(mcsim.McsimWarning) as caught:
        result = mcsim.run(STUDY, statistics=wraps_in_numpy, grid={"scale": [1, 10, 11]})
    assert result.summary["estimate"].tolist() == [20, -56, -36]
    told = [str(each.message) for each in caught if "where Python gives" in str(each.message)]
    assert len(told) == 1
    assert "200 in replication 0, where Python gives -56" in told[0]


@pytest.mark.parametrize(
    "nothing", [None, np.ma.masked, np.ma.array([1.0], mask=True), [np.ma.masked], [None], 1j]
)
def test_a_result_without_a_value_is_undefined(nothing):
    @mcsim.estimator
    def sometimes(y):
        return nothing if y[0] > 1 else y[0]

    found = draws(sometimes, compile=False)
    assert 30 < np.isnan(found).sum() < 100
    assert np.nanmax(found) <= 1


@mcsim.estimator
def leaves(y):
    if y[0] > 1:
        raise SystemExit(0)
    return y[0]


def test_sys_exit_fails_one_replication():
    result = run(STUDY, statistics=leaves, compile=False)
    assert set(result.failures["message"]) == {"SystemExit in leaves: it called sys.exit()"}
    assert result.summary["undefined"][0] == len(result.failures) < 100


def test_sys_exit_in_a_code_file_is_an_error(tmp_path):
    (tmp_path / "own.py").write_text("import sys\nsys.exit()\n")
    with pytest.raises(mcsim.ConfigError, match=r"line 2: it called sys\.exit"):
        run(STUDY, statistics="lm", code=tmp_path / "own.py")


@mcsim.statistic
def shape(y):
    return stats.skew(y)


@mcsim.estimator
def calls_mcsim(y):
    inner = run(STUDY, statistics=shape, replications=3, n_jobs=2, compile=False)
    return mcsim.test(np.diff(y), shape).statistic + 0 * inner.summary["estimate"][0]


def test_a_function_may_call_mcsim():
    result = run(STUDY, statistics=calls_mcsim, replications=2, compile=False)
    series = mcsim.replay(result, 1).series
    assert result.draws()["calls_mcsim"][1] == stats.skew(np.diff(series))


@mcsim.estimator
def blas_threads(y):
    return max(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas")


def test_blas_has_one_thread_during_a_run_only():
    with threadpool_limits(2):
        before = blas_threads(None)
        assert draws(blas_threads, replications=2, compile=False).tolist() == [1, 1]
        assert blas_threads(None) == before


@mcsim.process
def walk(noise):
    for t in range(1, len(noise)):
        noise[t] += noise[t - 1]
    return noise


@pytest.mark.slow
def test_a_loop_over_a_long_series_goes_to_numba(capsys):
    keys = {"process": walk, "grid": {"n": [100, 20_000]}, "replications": 4}
    study = {key: value for key, value in STUDY.items() if key != "n"} | {"statistics": scaled}
    found = run(study, **keys).draws()
    assert capsys.readouterr().err.count("walk runs through numba") == 1
    np.testing.assert_allclose(found, run(study, **keys, compile=False).draws(), rtol=1e-9)


@mcsim.estimator
def mean_distance(y):
    total = 0.0
    for i in range(len(y)):
        for j in range(i):
            total += abs(y[i] - y[j])
    return total / len(y) ** 2


@pytest.mark.slow
def test_a_long_loop_over_pairs_goes_to_numba(capsys):
    draws(mean_distance, replications=4)
    assert "numba" not in capsys.readouterr().err
    found = draws(mean_distance, n=300, replications=4)
    assert "not on the lanes: over 50,000 operations on single numbers" in capsys.readouterr().err
    np.testing.assert_array_equal(found, draws(mean_distance, n=300, replications=4, compile=False))


@mcsim.estimator
def spoils_its_option(y, weights=(1.0, 2.0)):
    weights[0] += 1
    return weights[0]


def test_an_option_that_a_call_overwrites_does_not_reach_the_next():
    statistic = {"name": spoils_its_option, "weights": [1.0, 2.0]}
    assert set(run(STUDY, statistics=statistic, compile=False).draws()["spoils_its_option"]) == {2}


def test_agreement_allows_for_rounding_at_any_scale():
    for scale in (1e-30, 1.0, 1e30):
        expected = scale * np.array([1.0, -2.0, 3.0, 1e-17, np.nan])
        assert not differences(expected + scale * 1e-15, expected).any()
        assert differences(np.zeros(5), expected).tolist() == [True, True, True, False, True]
        assert differences(np.full(5, np.inf), expected).tolist() == [True] * 4 + [False]
