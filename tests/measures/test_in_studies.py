"""Intervals, frequencies, users' measures, and tests whose critical values are drawn."""

import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats
from support import cli, row, run

import mcsim
from mcsim.engine._span import Span

NOISE = {"process": "arma", "n": 5, "replications": 400, "compile": False, "n_jobs": 1}


@mcsim.interval(truth=0.0)
def around_first(y, level=0.8):
    half = 1.2815515655446004 if level == 0.8 else stats.norm.ppf((1 + level) / 2)
    return y[0] - half, y[0] + half * y[1] ** 2


@mcsim.interval(truth=0.0)
def odd_shapes(y):
    if y[1] > 1:
        return np.nan, 0.0
    return (-np.inf, y[0]) if y[1] > 0 else (y[0] - 1, y[2])


@mcsim.estimator(truth=1)
def positives(y, most=3):
    return np.sum(y[:most] > 0)


@mcsim.estimator(truth=0.0)
def first(y):
    return y[0]


def test_an_interval_is_computed_at_each_level_of_coverage():
    result = run(NOISE, statistics=around_first, measures=[{"coverage": [0.5, 0.8]}, "length"])
    draws = result.draws()
    for level, label in ((0.5, "around_first"), (0.8, "around_first(0.8)")):
        low, high = draws[f"{label}_low"], draws[f"{label}_high"]
        covered = row(result, measure="coverage", level=level)
        assert covered[["estimate", "truth"]].tolist() == [np.mean((low <= 0) & (high >= 0)), 0]
        length = row(result, measure="length", level=level)[["estimate", "mcse"]]
        assert length.tolist() == pytest.approx([np.mean(high - low), stats.sem(high - low)])
    assert run(NOISE, statistics=around_first).summary["level"].tolist() == [0.8, 0.8]


def test_unbounded_empty_and_undefined_intervals():
    with pytest.warns(mcsim.McsimWarning) as caught:
        result = mcsim.run(NOISE, statistics=odd_shapes)
    told = " ".join(str(each.message) for each in caught)
    assert all(words in told for words in ("unbounded", "low > high", "undefined replications"))
    low, high = result.draws()[["odd_shapes_low", "odd_shapes_high"]].to_numpy().T
    assert result.summary["estimate"].tolist() == [np.mean((low <= 0) & (high >= 0)), np.inf]
    assert set(result.summary["undefined"]) == {np.isnan(low).sum()}
    assert "inf" in str(result).lower() or "∞" in str(result)


def test_frequencies_are_binomial_and_fill_every_cell():
    result = run(NOISE, statistics=positives, grid={"most": [1, 3]}, measures="frequency")
    frame = result.summary
    assert frame["level"].tolist() == [0, 1, 2, 3] * 2
    expected = stats.binom.pmf(frame["level"], frame["most"], 0.5)
    assert (abs(frame["estimate"] - expected) <= 4 * frame["mcse"]).all()
    chosen = run(NOISE, statistics=positives, measures={"frequency": [2, 7]}).summary
    assert chosen["estimate"].tolist() == [row(result, most=3, level=2)["estimate"], 0]


def test_a_result_that_is_not_discrete_does_not_lose_its_frequency_silently():
    with pytest.warns(mcsim.McsimWarning, match="no frequency of first"):
        mcsim.run(NOISE, statistics=[first, positives], measures="frequency")
    with pytest.raises(mcsim.RunError, match="discrete"):
        run(NOISE, statistics=first, measures="frequency")


@mcsim.measure(display="Share above")
def over(draws, truth, level=0.0):
    draws.sort()
    return np.mean(draws > truth + level)


def test_a_users_measure_gets_the_truth_and_its_levels_and_is_stored_by_name(tmp_path):
    result = run(NOISE, statistics=first, measures={over: [0, 1], "mean": True}, output=tmp_path)
    draws = result.draws()["first"]
    assert not draws.is_monotonic_increasing
    shares = [np.mean(draws > level) for level in (0, 1)]
    found = result.summary.query("measure == 'over'")
    assert found["estimate"].tolist() == shares
    errors = [np.sqrt(share * (1 - share) / 400) for share in shares]
    assert found["mcse"].tolist() == pytest.approx(errors, rel=4 / np.sqrt(2 * 200))
    assert mcsim.load(tmp_path).config["measures"] == {"over": [0, 1], "mean": True}
    assert "Share above" in mcsim.load(tmp_path).table().to_html()


def test_a_measure_in_a_studys_code_runs_from_the_command_line(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import mcsim\n@mcsim.measure\ndef seven(draws):\n    return 7\n"
    )
    (tmp_path / "s.yaml").write_text("code: mine.py\nprocess: dar\nn: 25\nstatistics: lm\n")
    done = cli("run", tmp_path / "s.yaml", "measures=[seven]", f"output={tmp_path / 'o'}")
    assert done.code == 0, done.err
    assert mcsim.load(tmp_path / "o").summary[["estimate", "mcse"]].to_numpy().tolist() == [[7, 0]]


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda draws: draws[:2], mcsim.RunError, r"one number, not ndarray of shape \(2,\)"),
        (lambda draws: None, mcsim.RunError, "one number, not NoneType"),
        (lambda draws: draws[999], mcsim.RunError, "mine raised IndexError"),
        (lambda draws: sys.exit(), mcsim.RunError, "mine raised SystemExit"),
        (lambda draws, cut: 0, mcsim.ConfigError, "takes 'cut'"),
        (lambda draws, level: 0, mcsim.ConfigError, "needs a level"),
        (lambda: 0, mcsim.ConfigError, "takes the draws first"),
    ],
)
def test_a_faulty_measure_is_named(function, error, words):
    with pytest.raises(error, match=words):
        run(NOISE, statistics=first, measures=mcsim.measure(name="mine")(function))


WALK = {"process": "dar", "n": 25, "replications": 1000, "n_jobs": 1}


def test_a_bootstrap_rejects_where_its_p_value_is_at_most_the_level():
    test = {"name": "dickey_fuller", "bootstrap": {"name": "iid", "differences": True, "draws": 19}}
    result = run(WALK, statistics=test)
    assert result.summary["estimate"][0] == np.mean(result.draws()["dickey_fuller_p_value"] == 0.05)
    with pytest.warns(mcsim.McsimWarning, match="too few resamples"):
        mcsim.run(WALK, statistics=test, measures={"rejection": 0.01})


def test_warp_rejects_beyond_the_quantile_of_the_resampled_statistics():
    bootstrap = {"name": "iid", "differences": True, "draws": "warp"}
    result = run(WALK, statistics={"name": "dickey_fuller", "bootstrap": bootstrap})
    values, resampled = result.draws()[["dickey_fuller", "dickey_fuller_resampled"]].to_numpy().T
    assert result.summary["estimate"][0] == np.mean(values < np.sort(resampled)[50])


def test_a_simulated_null_is_shared_by_cells_and_cached_across_runs(monkeypatch, tmp_path):
    monkeypatch.setattr("mcsim.store._null_cache.cache_folder", lambda: tmp_path)
    counts, original = [], Span.run
    monkeypatch.setattr(Span, "run", lambda block: counts.append(block.count) or original(block))
    study = WALK | {"grid": {"phi": [0.9, 1]}}
    study |= {"statistics": {"name": "dickey_fuller", "critical_values": "simulated"}}
    fresh = run(study).summary
    assert sum(counts) == 2 * 1000 + 10_000
    counts.clear()
    assert_frame_equal(run(study).summary, fresh, check_exact=True)
    assert sum(counts) == 2 * 1000
    for part in tmp_path.glob("nulls/*/*.part"):
        part.write_bytes(b"damaged")
    assert_frame_equal(run(study).summary, fresh, check_exact=True)
    binomial = np.sqrt(fresh["estimate"] * (1 - fresh["estimate"]) / 1000)
    assert (fresh["mcse"] > binomial).all()


def test_two_tails_of_a_drawn_null_are_adjusted_equally():
    @mcsim.statistic(tail="both", null_process="white_noise")
    def off_centre(y):
        return 10 + y[0] + y[1]

    study = NOISE | {"statistics": off_centre, "grid": {"ar": [0, 0.9]}, "null_cell": {"ar": 0}}
    result = run(study, measures="size_adjusted_power")
    null, values = np.sort(result.draws()["off_centre"][:400]), result.draws()["off_centre"][400:]
    power = np.mean((values < null[10]) | (values > null[-11]))
    assert result.summary["estimate"].tolist() == [0.05, power]


def test_an_output_that_a_measure_passes_over_is_announced():
    @mcsim.estimator(outputs=("known", "unknown"), truth={"known": 0.0})
    def two(y):
        return y[0], y[1]

    with pytest.warns(mcsim.McsimWarning, match="two.unknown gets no bias: .*`truth`"):
        summary = mcsim.run(NOISE, statistics=two, measures=["bias", "sd"]).summary
    np.testing.assert_equal(summary["truth"].to_numpy(), [0, np.nan, np.nan])
    with pytest.warns(mcsim.McsimWarning, match="None of the measures applies to two.unknown"):
        mcsim.run(NOISE, statistics=two, measures="bias")


@pytest.mark.parametrize(
    ("measures", "words"),
    [
        ({"quantile": [0.5] * 10_001}, "limit is 10,000"),
        ({"quantile": list(np.linspace(0.1, 0.9, 10_000))}, "5,010,000 rows"),
        ({"mean": "no"}, "names no measure"),
        (np.mean, "must be decorated"),
        ("length", "measures.length needs an interval"),
    ],
)
def test_measures_that_cannot_be_computed_are_refused(measures, words):
    with pytest.raises(mcsim.ConfigError, match=words):
        run(WALK, statistics="lm", grid={"phi": list(np.linspace(0, 1, 501))}, measures=measures)
