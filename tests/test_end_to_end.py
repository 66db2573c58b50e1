"""One short pass through every layer. `make versions` runs it on other versions of the libraries,
so it imports none that mcsim itself does not need."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support import ROOT, assert_near, cli, run

import mcsim


@mcsim.statistic(null=norm(), tail="both", display="Mean change")
def mean_change(y):
    changes = np.diff(y)
    return changes.sum() / np.sqrt(len(changes))


@mcsim.estimator
def first_rise(y):
    t = 1
    while t < len(y) and y[t] <= y[t - 1]:  # No fixed shape, so this one goes to numba.
        t += 1
    return t


STUDY = {
    "process": "dar",
    "grid": {"n": [25, 50]},
    "statistics": ["lm", mean_change, first_rise],
    "measures": ["rejection", "mean"],
    "replications": 4000,
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run(STUDY, output=tmp_path_factory.mktemp("run"), n_jobs=2)


def test_built_in_and_own_statistics_meet_their_theory(result):
    assert_near(result.summary.query("measure == 'rejection'"), 0.05)
    assert_near(result.summary.query("statistic == 'first_rise'"), 2.0)


def test_the_released_version_drew_the_same_numbers():
    stored = pd.read_parquet(ROOT / "tests/store/stored_format_1/draws.parquet")
    study = {"process": "dar", "n": 25, "grid": {"phi": [0.9, 1.0]}, "statistics": "lm"}
    np.testing.assert_array_equal(run(study, replications=40).draws()["lm"], stored["lm"])


def test_a_summary_store_and_a_cluster_agree_with_the_plain_run(result):
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with distributed.Client(**options) as client:
        found = run(STUDY, statistics=["lm"], store="summary", scheduler=client).summary
    expected = result.summary.query("statistic == 'lm'")
    np.testing.assert_allclose(found["estimate"], expected["estimate"], rtol=1e-9)


@pytest.mark.slow
def test_the_report_has_its_table_and_figures(result):
    outcome = cli("report", result.output, "--where", "measure=rejection", "--symbol", "lm=LM_n")
    assert outcome.code == 0, outcome.err
    folder = result.output / "report"
    assert "$LM_n$ & Mean change" in (folder / "table.tex").read_text("utf-8")
    assert "<msub><mi>M</mi><mi>n</mi></msub>" in (folder / "report.html").read_text("utf-8")
    assert b"/FontFile2" in (folder / "power-rejection-0.05.pdf").read_bytes()


def test_a_series_in_a_file_gets_the_value_of_its_replication(result, tmp_path):
    replayed = mcsim.replay(result, 7, n=50)
    dates = pd.date_range("2000-01-01", periods=51, freq="MS")
    pd.DataFrame({"date": dates, "y": replayed.series}).to_csv(tmp_path / "y.csv", index=False)
    found = mcsim.stats.lm(mcsim.read_series(tmp_path / "y.csv").values)
    assert found.statistic == pytest.approx(replayed.statistics["lm"])
