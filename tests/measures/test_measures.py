import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from scipy import stats
from support import WALK, assert_near, row, run

import mcsim
from mcsim.measures._quantiles import interpolate
from mcsim.store import _sample
from mcsim.store._sample import Sample


@mcsim.estimator(se=True, truth=0.0)
def patchy(y, gaps=True):
    return (np.nan if gaps and y[0] > 1 else y.mean() + 0.3 * y[1] ** 2), y.std() / np.sqrt(len(y))


ESTIMATION = {
    "process": "arma",
    "n": 10,
    "statistics": patchy,
    "measures": [
        "mean",
        "bias",
        "sd",
        "rmse",
        "median",
        "mad",
        "mean_se",
        "coverage",
        {"quantile": 0.9},
    ],
}
TESTING = {
    "process": {"name": "dar", "phi": 0.85},
    "n": 30,
    "statistics": ["dickey_fuller", "lm"],
    "measures": {"rejection": 0.1, "size_adjusted_power": 0.1},
    "null_cell": {"phi": 1},
    "pairs": [["dickey_fuller", "lm"]],
}


@pytest.mark.slow
def test_each_measure_matches_numpy_and_treats_the_undefined_as_documented():
    result = run(ESTIMATION, replications=2001)
    everything = result.draws()
    x, se = everything.dropna()[["patchy", "patchy_se"]].to_numpy().T
    assert result.summary.set_index("measure")["estimate"].to_dict() == pytest.approx(
        {
            "mean": x.mean(),
            "bias": x.mean(),
            "sd": x.std(ddof=1),
            "rmse": np.sqrt(np.mean(x**2)),
            "median": np.median(x),
            "mad": stats.median_abs_deviation(x),
            "mean_se": se.mean(),
            "coverage": np.sum(abs(x) <= stats.norm.ppf(0.975) * se) / 2001,
            "quantile": np.quantile(x, 0.9),
        }
    )
    assert set(result.summary["undefined"]) == {2001 - len(x)} != {0}
    assert row(result, measure="mean")["mcse"] == pytest.approx(stats.sem(x))


def test_rates_and_their_differences_match_the_draws():
    result = run(TESTING, grid={"phi": [0.85, 1]}, replications=2000)
    null, draws = result.draws({"phi": 1}), result.draws({"phi": 0.85})
    adjusted = (
        draws["lm"] > np.sort(null["lm"])[1799],
        draws["dickey_fuller"] < np.sort(null["dickey_fuller"])[200],
    )
    found = result.summary.query("measure == 'size_adjusted_power'").groupby("phi")["estimate"]
    expected = [adjusted[1].mean(), adjusted[0].mean(), adjusted[1].mean() - adjusted[0].mean()]
    assert found.get_group(0.85).tolist() == pytest.approx(expected)
    assert found.get_group(1).tolist() == [0.1, 0.1, 0]
    y = np.arange(31.0) ** 0.5
    bounds = [mcsim.test(y, name).critical_values["10%"] for name in ("dickey_fuller", "lm")]
    gaps = 1.0 * (draws["dickey_fuller"] < bounds[0]) - (draws["lm"] > bounds[1])
    paired = row(result, phi=0.85, statistic="dickey_fuller - lm", measure="rejection")
    assert paired[["estimate", "mcse"]].tolist() == pytest.approx(
        [gaps.mean(), stats.sem(gaps, ddof=0)]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [ESTIMATION, TESTING, TESTING | {"common_random_numbers": True}],
    ids=["estimation", "testing", "testing with common random numbers"],
)
def test_standard_errors_are_calibrated_over_repeated_runs(study):
    runs = 400
    summaries = [run(study, seed=seed, replications=4000, n_jobs=1).summary for seed in range(runs)]
    estimates, errors = (
        np.array([each[name] for each in summaries]) for name in ("estimate", "mcse")
    )
    ratios = estimates.std(axis=0, ddof=1) / np.sqrt(np.mean(errors**2, axis=0))
    assert abs(ratios - 1).max() < 4 / np.sqrt(2 * runs), ratios


@given(st.integers(0, 999), st.integers(1, 3000), st.sampled_from([0, 1, 12]))
def test_quantiles_that_do_not_fit_in_memory_are_exact(seed, size, digits):
    values = np.random.default_rng(seed).standard_normal(size).round(digits)
    values[1::7] = np.nan
    levels = np.linspace(0, 1, 23)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (("CHUNK", 256), ("SORTED_IN_MEMORY", 0), ("_BUCKETS", 16)):
            patch.setattr(_sample, name, value)
        sample = Sample(lambda start, stop: values[start:stop], size)
        found = interpolate(sample.order_statistics, sample.defined, levels)
    np.testing.assert_allclose(found, np.nanquantile(values, levels), rtol=1e-12, atol=1e-15)


def test_draws_that_spill_to_disk_give_the_same_summary(monkeypatch):
    expected = run(WALK).summary
    monkeypatch.setattr("mcsim.store._store.MEMORY_BYTES", 1000)
    monkeypatch.setattr("mcsim.store._store._CHECKPOINT_BYTES", 1000)
    assert_frame_equal(run(WALK).summary, expected, check_exact=True)


def test_each_cell_stops_at_its_precision_at_the_same_point_for_any_workers(tmp_path):
    study = WALK | {
        "grid": {"n": [50], "phi": [0.1, 0.85, 1]},
        "measures": "rejection",
        "target_mcse": 0.002,
    }
    result = run(study, replications=10**6, n_jobs=1)
    totals = result.summary.groupby("phi")["replications"].first()
    assert totals[0.1] == 1000 < totals[1] < totals[0.85] < 80_000
    assert (result.summary["mcse"] <= 0.002).all()
    assert_near(result.summary.query("phi == 1"), 0.05)
    with pytest.warns(mcsim.McsimWarning, match="2 cells reached the cap of 5,000"):
        mcsim.run(study, replications=5000, output=tmp_path)
    grown = run(study, replications=10**6, n_jobs=3, block_size=999, output=tmp_path)
    assert_frame_equal(grown.summary, result.summary, check_exact=True)
