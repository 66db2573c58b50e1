import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from support import cli, noise, run, series_of

import mcsim
from mcsim.engine import _pipeline

FIRST = {"name": "dickey_fuller", "column": 0}
AR = [[[0.5, 0.1, 0], [-0.2, 0.3, 0.1], [0, 0, 1]], [[0.1, 0, 0], [0, -0.3, 0], [0.2, 0, 0]]]
COVARIANCE = [[2, -0.9, 0.3], [-0.9, 1, 0], [0.3, 0, 0.5]]


def table_of(process, n, **keys):
    return series_of(process, n, statistics=FIRST, **keys)


def shocks(n, k, **keys):
    process = {"name": "var", "covariance": np.eye(k), "burn_in": 0}
    return table_of(process, n, **keys)


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-10)


def test_the_first_shock_is_that_of_a_single_series_and_more_shocks_move_none():
    np.testing.assert_array_equal(shocks(21, 3)[:, 0], noise(21))
    np.testing.assert_array_equal(shocks(21, 3)[:, :2], shocks(21, 2))


@pytest.mark.slow
def test_each_column_is_a_garch_of_its_own():
    n = 100_000
    squares = shocks(n, 2, innovations={"name": "garch", "alpha": 0.2, "beta": 0.3}) ** 2
    # The first autocorrelation of the squares is alpha (1 - beta^2 - alpha beta) / (1 - beta^2 -
    # 2 alpha beta) = 0.215. Heavy tails make its error about three times the usual one.
    found = np.corrcoef(np.column_stack((squares[1:], squares[:-1])).T)
    assert found[[0, 1], [2, 3]] == pytest.approx(0.215, abs=12 / n**0.5)
    assert found[[0, 0, 1], [1, 3, 2]] == pytest.approx(0, abs=5 / n**0.5)


def test_var_is_its_recursion():
    process = {"name": "var", "ar": AR, "covariance": COVARIANCE, "intercept": [1, 0, -2]}
    expected = [np.zeros(3)] * 2
    for error in shocks(35, 3) @ np.linalg.cholesky(COVARIANCE).T:
        expected.append(
            error + np.dot(AR[0], expected[-1]) + np.dot(AR[1], expected[-2]) + np.array([1, 0, -2])
        )
    close(table_of(process | {"burn_in": 5}, 30), expected[7:])


@pytest.mark.slow
@given(st.integers(1, 4), st.floats(-1, 1), st.integers(0, 100))
def test_random_walks_add_up_their_steps(k, drift, seed):
    root = np.random.default_rng(seed).standard_normal((k, k + 2))
    steps = shocks(25, k) @ np.linalg.cholesky(root @ root.T).T + drift
    process = {"name": "random_walks", "k": k, "drift": drift, "covariance": root @ root.T}
    close(table_of(process, 25), steps.cumsum(axis=0))


def test_a_break_scales_the_shocks_after_its_date_in_any_process():
    scale = np.where(np.arange(1, 101) <= 29, 1, 0.2)
    keys = {"break_at": 0.29, "break_sd": 0.2}
    close(np.diff(series_of({"name": "dar"} | keys, 100)), scale * noise(101)[1:])
    close(series_of({"name": "arma", "burn_in": 7} | keys, 100), scale * noise(107)[7:])
    walks = table_of({"name": "random_walks"} | keys, 100)
    close(walks, (scale[:, None] * shocks(100, 2)).cumsum(axis=0))


def test_breaks_are_cells_of_their_own_and_a_factor_of_one_is_no_break():
    study = {"process": "dar", "n": 30, "statistics": "lm", "replications": 20}
    for common in (False, True):
        grid = {"break_at": [0.5], "break_sd": [1, 3]}
        broken = run(study, grid=grid, common_random_numbers=common)
        whole = run(study, common_random_numbers=common).draws()["lm"].to_numpy()
        assert (broken.draws({"break_sd": 1})["lm"].to_numpy() == whole).all()
        assert (broken.draws({"break_sd": 3})["lm"].to_numpy() != whole).all()


@mcsim.process(shocks="k")
def with_their_sum(noise, k=2, burn_in=3):
    walks = lfilter([1], [1, -1], noise, axis=0)
    return np.column_stack((walks, walks.sum(axis=1)))


@mcsim.estimator(outputs=("rows", "columns", "corner"))
def seen(y):
    return y.shape[0], y.shape[1], y[-1, 0]


OWN = {"process": with_their_sum, "n": 20, "replications": 21, "measures": "mean", "n_jobs": 1}


@pytest.mark.parametrize("compiled", [False, True])
def test_own_functions_give_and_get_tables(compiled):
    statistics = [seen, {"name": seen, "label": "two", "column": [2, 0]}, FIRST | {"column": 1}]
    result = run(OWN, statistics=statistics, common_random_numbers=True, compile=compiled)
    found = mcsim.replay(result, 20)
    y = with_their_sum(shocks(23, 2, replication=20))[3:]
    close(found.series, y)
    assert found.statistics == result.draws().iloc[20][list(found.statistics)].to_dict()
    expected = [20, 3, y[-1, 0], 20, 2, y[-1, 2], mcsim.stats.dickey_fuller(y[:, 1]).statistic]
    close(list(found.statistics.values()), expected)


def test_blocks_workers_and_lanes_change_no_bit(monkeypatch):
    study = {"process": {"name": "var", "ar": AR}, "n": 30, "replications": 100}
    study |= {"statistics": FIRST | {"column": 2}}
    expected = run(study, n_jobs=1).draws()
    assert run(study, n_jobs=2, block_size=13).draws().equals(expected)
    monkeypatch.setattr(_pipeline, "_LONGEST_WIDE", 0)
    assert run(study).draws().equals(expected)


def test_the_command_line_replays_a_row_for_each_date(tmp_path):
    run({"process": "random_walks", "n": 25, "statistics": FIRST}, replications=5, output=tmp_path)
    rows = cli("replay", tmp_path, "--replication", 3).out.partition("series:\n")[2].splitlines()
    np.testing.assert_array_equal(np.loadtxt(rows), mcsim.replay(tmp_path, 3).series)


@mcsim.process(shocks=2)
def misshapen(noise, fault="rows"):
    if fault == "raises":
        return noise[:, 2]
    return {"rows": noise.T, "short": noise[1:], "cube": noise[:, :, None]}[fault]


@pytest.mark.parametrize(
    ("process", "message"),
    [
        ({"name": misshapen}, r"returns shape \(2, 30\).*column_stack"),
        ({"name": misshapen, "fault": "short"}, r"returns shape \(29, 2\) from 30 steps"),
        ({"name": misshapen, "fault": "cube"}, r"returns shape \(30, 2, 1\)"),
        ({"name": misshapen, "fault": "raises"}, "IndexError"),
        ({"name": with_their_sum, "k": 0}, "shocks"),
        ({"name": with_their_sum, "k": 101}, "1 to 100"),
        ({"name": "var", "covariance": [[1, 2], [2, 1]]}, "not positive definite.* -1"),
        ({"name": "var", "covariance": [[1, 1], [1, 1]]}, "not positive definite"),
        ({"name": "var", "covariance": [[1, 0.5], [0.2, 1]]}, "not symmetric"),
        ({"name": "var", "ar": AR, "covariance": np.eye(2)}, "3 series need 3 by 3"),
        ({"name": "var", "ar": [[[0.5, 0.1]]]}, "must be square"),
        ({"name": "var", "intercept": [0] * 20_000}, "20,000 series, and the limit is 100"),
        ({"name": "var", "ar": AR, "intercept": [1, 2]}, "intercept has 2 values"),
        ({"name": "random_walks", "covariance": COVARIANCE}, "2 series need 2 by 2"),
        ({"name": "random_walks", "k": 50, "n": 10**6}, "too many"),
        ({"name": "dar", "break_at": 0.5}, "needs both"),
        ({"name": "dar", "break_at": 20, "break_sd": 2}, "between 0 and 1"),
    ],
)
def test_a_wrong_process_is_refused_before_the_run(process, message, tmp_path):
    with pytest.raises(mcsim.ConfigError, match=message):
        run({"process": process, "n": 30, "statistics": FIRST}, output=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("statistic", "message"),
    [("lm", "Choose one with `column`"), (FIRST | {"column": 2}, "0 to 1")],
)
def test_a_missing_column_is_refused(statistic, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        run({"process": "random_walks", "n": 30, "statistics": statistic})


@mcsim.law
def in_pairs(rng, size):
    return rng.standard_normal((size, 2))


@mcsim.law
def heavy(rng, size):
    return rng.standard_t(3, size)


def test_an_own_law_draws_each_column_alone():
    found = shocks(20, 2, innovations=heavy)
    np.testing.assert_array_equal(found[:, 0], noise(20, innovations=heavy))
    assert len(np.unique(found)) == 40
    with pytest.raises(mcsim.ConfigError, match=r"shape \(20, 2\) for size = 20"):
        shocks(20, 2, innovations=in_pairs)
