"""Each shipped example, against theory or against a loop that shares no code with it."""

import re

import numpy as np
import pytest
from scipy import linalg, signal, special, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.ar_model import ar_select_order
from support import ROOT, assert_near, row, run

import mcsim

pytestmark = pytest.mark.slow
NAMES = ["spurious_regression", "stambaugh", "newey_west", "lag_order"]


def example(name, replications, **grid):
    return run(f"examples/{name}", grid=grid, replications=replications, n_jobs=1)


def each_replication(result, count=4, **cell):
    return (mcsim.replay(result, index, **cell) for index in range(count))


def with_constant(x):
    return np.column_stack((np.ones(len(x)), x))


@pytest.mark.parametrize("name", NAMES)
def test_an_example_is_short(name):
    code = (ROOT / "configs" / "study" / "examples" / f"{name}.py").read_text("utf-8")
    assert len(code.splitlines()) <= 20


def test_spurious_regression():
    result, n = example("spurious_regression", 4000, n=[50]), 50
    y, x = np.random.default_rng(1).standard_normal((2, 20_000, n)).cumsum(axis=2)
    r = stats.pearsonr(y, x, axis=1).statistic
    rate = np.mean(abs(r) * np.sqrt((n - 2) / (1 - r**2)) > stats.norm.ppf(0.975))
    levels = row(result, statistic="t_test.levels")
    assert abs(levels["estimate"] - rate) < 4 * np.hypot(levels["mcse"], 0.5 / 20_000**0.5)
    # On the changes the ratio is exactly Student's t.
    exact = 2 * stats.t.sf(stats.norm.ppf(0.975), n - 3)
    assert_near(row(result, statistic="t_test.changes"), exact)


def test_stambaughs_bias():
    result = example("stambaugh", 20_000, rho=[0.5, 0.9], n=[200])
    rho = result.summary["rho"]
    assert_near(result.summary, 0.9 * (1 + 3 * rho) / 200)
    assert (result.summary["estimate"] > 10 * result.summary["mcse"]).all()


def test_newey_west():
    result = example("newey_west", 4000, n=[400], rho=[0.7])
    for found in each_replication(result):
        model = OLS(found.series[:, 0], with_constant(found.series[:, 1]))
        fits = model.fit(), model.fit(cov_type="HAC", cov_kwds={"maxlags": 5})
        assert list(found.statistics.values()) == pytest.approx([fit.tvalues[1] for fit in fits])
    # The limits are no guide at n = 400, where the estimated variance is still too low.
    noise = np.random.default_rng(1).standard_normal((2, 10_000, 500))
    series = signal.lfilter([1], [1, -0.7], noise)[..., 100:]
    y, x = series - series.mean(axis=2, keepdims=True)
    xx, xy = np.sum(x * x, axis=1), np.sum(x * y, axis=1)
    e = y - (xy / xx)[:, None] * x
    bartlett = linalg.toeplitz(np.maximum(1 - np.arange(400) / 6, 0))
    variances = xx * np.sum(e * e, axis=1) / 398, np.sum((x * e) @ bartlett * x * e, axis=1)
    rates = np.mean(abs(xy) > 1.96 * np.sqrt(variances), axis=1)
    errors = np.hypot(result.summary["mcse"], np.sqrt(rates * (1 - rates) / 10_000))
    assert (abs(result.summary["estimate"] - rates) < 4 * errors).all()


def test_the_wild_bootstrap_under_a_break():
    result = example("wild_bootstrap", 5000, break_sd=[0.2])
    shocks = np.random.default_rng(1).standard_normal((20_000, 100))
    shocks[:, 20:] *= 0.2
    r = stats.pearsonr(shocks, shocks.cumsum(axis=1) - shocks, axis=1).statistic
    rate = np.mean(r * np.sqrt(98 / (1 - r**2)) < -2.891)  # MacKinnon's 5% point at n = 100.
    table = row(result, statistic="Usual critical values")
    assert abs(table["estimate"] - rate) < 4 * np.hypot(table["mcse"], 0.5 / 20_000**0.5)
    assert_near(row(result, statistic="Wild bootstrap"), 0.05)
    assert row(result, statistic="IID bootstrap")["estimate"] > 0.4


def test_lag_order():
    result = example("lag_order", 2000, n=[50, 800])
    for found in each_replication(result, 8, n=50):
        chosen = (ar_select_order(found.series, 4, ic=ic).ar_lags for ic in ("aic", "bic"))
        assert list(found.statistics.values()) == [len(lags or ()) for lags in chosen]
    # In the limit each extra lag gains an independent chi-square(1), and the order is found if no
    # partial sum beats its penalty. Shibata (1976) gives that chance for two lags to spare.
    for name, penalty in (("aic", 2), ("bic", np.log(796))):
        one, two = special.chdtr(1, penalty), special.chdtr(2, 2 * penalty)
        found = row(result, n=800, statistic=f"order.{name}", level=2)
        assert_near(found, (one**2 + two) / 2)


@pytest.mark.parametrize("page", ["several-series.md", "bootstrap.md"])
def test_the_manuals_studies_run(page, as_a_user, tmp_path):
    text = (ROOT / "docs" / page).read_text("utf-8")
    for study in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL):
        (tmp_path / "study.yaml").write_text(study, "utf-8")
        summary = run(tmp_path / "study.yaml", replications=400, n_jobs=1).summary
        assert summary["estimate"].between(0, 1).all()
    namespace = {"__name__": "__main__"}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), namespace)
    assert namespace["result"].summary["estimate"].notna().all()
