import numba
import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats
from statsmodels.tsa.stattools import adfuller
from support import assert_near, row, run

import mcsim
from mcsim.engine import _tracing

STUDY = {"process": "dar", "n": 30, "replications": 200}


@mcsim.law
def signs(rng, size, scale=1.0):
    return scale * np.sign(rng.random(size) - 0.5)


def step(level, phi):
    return phi * level if level > 0 else 0.0


@mcsim.process
def threshold(noise, rng, phi=0.5, burn_in=10):
    for t in range(1, len(noise)):
        noise[t] += step(noise[t - 1], phi) + 0.1 * rng.standard_normal()
    return noise


@mcsim.estimator(se=True, truth=0.0)
def average(y, rng, *, weights=(1.0, 1.0)):
    return weights[0] * y.mean() + 0 * rng.random(), y.std() / np.sqrt(len(y))


def test_compiled_and_plain_python_see_the_same_streams(capsys):
    study = {
        "process": threshold,
        "innovations": signs,
        "statistics": average,
        "grid": {"phi": [0, 0.5]},
    }
    compiled = run(STUDY | study, measures=["bias", "coverage"])
    assert "plain Python" not in capsys.readouterr().err
    plain = run(STUDY | study, n_jobs=1, block_size=7, compile=False)
    assert_frame_equal(plain.draws(), compiled.draws(), rtol=1e-12)


@mcsim.statistic(tail="left")
def peer(y):
    return adfuller(y, 0, "n", autolag=None)[0]


@pytest.mark.slow
def test_a_statsmodels_call_runs_on_processes_with_one_notice(capsys):
    result = run(STUDY, statistics=[peer, "dickey_fuller"], grid={"phi": [0.9, 1]}, n_jobs=2)
    np.testing.assert_allclose(result.draws()["peer"], result.draws()["dickey_fuller"])
    assert capsys.readouterr().err.count("peer runs as plain Python") == 1


@mcsim.statistic(null=stats.norm(0, 30**0.5), tail="both")
@numba.njit
def last(y, limit=100.0):
    if y[-1] > limit:
        raise ValueError("too high")
    return y[-1]


@mcsim.statistic(null="p_value")
def last_p_value(y):
    return 2 * stats.norm.sf(abs(y[-1]) / 30**0.5)


def test_own_nulls_give_rejection_rates():
    result = run(STUDY, statistics=[last, last_p_value], replications=3000, n_jobs=1)
    assert_near(result.summary, 0.05)
    assert result.summary["estimate"].nunique() == 1


def test_an_exception_is_counted_with_its_message_and_index(tmp_path):
    statistics = [{"name": last, "label": "capped", "limit": 5}, last]
    with pytest.warns(mcsim.McsimWarning) as caught:
        mcsim.run(STUDY, statistics=statistics, output=tmp_path)
    assert any("gave ValueError in last: too high" in str(each.message) for each in caught)
    result = mcsim.load(tmp_path)
    raised = np.flatnonzero(result.draws()["last"] > 5).tolist()
    assert result.failures["replication"].tolist() == raised != []
    assert set(result.failures["message"]) == {"ValueError in last: too high"}
    assert row(result, statistic="capped")["undefined"] == len(raised)
    assert mcsim.replay(tmp_path, raised[0]).failures == {"capped": "ValueError in last: too high"}


@mcsim.process
def fragile(noise):
    return noise[:-1] if noise[0] > 1 else noise


def test_a_failed_series_is_undefined_for_every_statistic():
    result = run(STUDY, process=fragile, statistics=["lm", last])
    assert set(result.failures["message"]) == {
        "ValueError in fragile: fragile returned 29 values, not 30"
    }
    assert (result.summary["undefined"] == len(result.failures) / 2).all()
    assert result.summary["estimate"].notna().all()


@mcsim.estimator
def out_of_range(y):
    return y[len(y)]


def test_a_cell_in_which_all_fail_is_an_error():
    with pytest.raises(mcsim.RunError, match=r"All 200 replications of out_of_range.*IndexError"):
        run(STUDY, statistics=out_of_range)


@mcsim.estimator
def vandal(y):
    y[:] = 0
    return y[0]


def test_a_statistic_cannot_spoil_the_series_of_the_next():
    together, alone = (run(STUDY, statistics=names).draws() for names in ([vandal, "lm"], ["lm"]))
    np.testing.assert_array_equal(together["lm"], alone["lm"])


def test_a_redefined_function_is_recomputed(tmp_path):
    for constant in (1.0, 2.0):

        @mcsim.estimator(name="redefined")
        def redefined(y, constant=constant):
            return constant

        assert (
            row(run(STUDY, statistics=["lm", redefined], output=tmp_path), measure="mean")[
                "estimate"
            ]
            == constant
        )


def test_mistakes_in_a_definition_are_named():
    with pytest.raises(mcsim.ConfigError, match=r"must be decorated with @mcsim\.statistic"):
        run(STUDY, statistics=step)
    with pytest.raises(mcsim.ConfigError, match="lane form but cannot compile"):
        run(STUDY, statistics=mcsim.estimator(name="mean", lanes=True)(lambda y: np.mean(y)))


@pytest.mark.parametrize("phi", [1.5, 1e4])
def test_explosive_series_give_no_rate(phi):
    statistics = ["dickey_fuller", "dickey_fuller_demeaned", "bercu_proia", "durbin_h"]
    with pytest.warns(mcsim.McsimWarning, match="Overflow or rounding destroyed"):
        result = mcsim.run(STUDY, process={"name": "dar", "phi": phi}, n=200, statistics=statistics)
    assert result.summary["estimate"].isna().all()
    assert (result.summary["undefined"] == 200).all()


@mcsim.process
def constant(noise, height=0.0):
    return np.full(len(noise), height)


def test_constant_series_are_undefined_for_each_statistic():
    names = "dickey_fuller_demeaned lm lm_centred_demeaned dar_qmle ljung_box breusch_godfrey "
    names += "bercu_proia spearman bartels two_sided ar_ls"
    with pytest.warns(mcsim.McsimWarning):
        result = mcsim.run(
            STUDY, process=constant, grid={"height": [0, 0.1]}, statistics=names.split()
        )
    assert (result.summary["undefined"] == 200).all()
    assert result.summary["estimate"].isna().all()


@mcsim.law
def picky_law(rng, size):
    draws = rng.standard_normal(size)
    if draws[0] > 1:
        raise ValueError("unlucky")
    return draws


@mcsim.process
def picky_process(noise):
    if noise[1] > 1:
        raise ValueError("unlucky")
    return noise


@mcsim.estimator(outputs=("first", "second"))
def picky_estimator(y):
    for value in y[2:4]:
        if value > 1:
            raise ValueError("unlucky")
    return y[0], y[1]


def test_each_kind_of_function_may_raise_in_compiled_code(capsys):
    study = {"process": picky_process, "innovations": picky_law, "statistics": picky_estimator}
    result = run(study, n=5, replications=2000, measures="mean")
    assert "plain Python" not in capsys.readouterr().err
    assert result.failures["message"].nunique() == 3
    survives = stats.norm.cdf(1) ** 4
    assert abs(1 - len(result.failures) / 2000 - survives) < 4 * 0.5 / 2000**0.5
    assert (result.summary["undefined"] == len(result.failures)).all()


def test_one_trace_of_a_loop_over_time_serves_a_whole_grid(monkeypatch):
    traced, trace = [], _tracing.trace

    def counting(function, *arguments, **options):
        traced.append(function.__name__)
        return trace(function, *arguments, **options)

    monkeypatch.setattr(_tracing, "trace", counting)
    study = STUDY | {"process": threshold, "statistics": average, "measures": "mean", "n_jobs": 1}
    grid = run(study, grid={"phi": [0.1, 0.2, 0.3]}, block_size=50).draws()
    assert traced == ["threshold", "average"]
    alone = run(study, grid={"phi": [0.3]}).draws()
    assert_frame_equal(grid[-200:].reset_index(drop=True), alone, check_exact=True)
    plain = run(study, grid={"phi": [0.1, 0.2, 0.3]}, compile=False).draws()
    assert_frame_equal(grid, plain, rtol=1e-10)


@mcsim.estimator
def ranked(y):
    return stats.rankdata(y[y > 0]).sum()


def test_the_notice_is_one_line_that_names_the_place(capsys):
    run(STUDY, statistics=ranked, replications=20, grid={"phi": [0.5, 1]}, n_jobs=1)
    [line] = [line for line in capsys.readouterr().err.splitlines() if line.startswith("ranked")]
    assert f"test_own_code.py, line {ranked.__code__.co_firstlineno + 2}" in line
