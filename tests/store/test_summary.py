"""`store: summary`, against the same study with every draw stored."""

import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from support import run

import mcsim
from mcsim.engine._span import Span
from mcsim.measures._doubts import coarse_histogram
from mcsim.measures._quantiles import quantiles_of
from mcsim.measures._quantity import Stored
from mcsim.store import _tallies, _tally_files
from mcsim.store._bins import PILOT, Bins
from mcsim.store._exact_sums import UNIT, exact_sum
from mcsim.store._sample import Sample
from mcsim.store._tallied import Tallied
from mcsim.store._tally import Recipe, Tallier, Tally

STORED = Path(__file__).with_name("stored_tally_format_1")
TESTS = {
    "process": "dar",
    "n": 25,
    "grid": {"phi": [0.8, 1.0]},
    "statistics": [
        "dickey_fuller",
        "lm",
        {"name": "lm", "label": "simulated", "critical_values": "simulated"},
    ],
    "null_cell": {"phi": 1.0},
    "measures": ["rejection", "size_adjusted_power", "quantile", "mean", "sd", "median", "mad"],
    "replications": 40_000,
    "store": "summary",
}
SMALL = TESTS | {"statistics": ["dickey_fuller", "lm"], "measures": ["rejection", "quantile", "sd"]}
SMALL |= {"pairs": [["dickey_fuller", "lm"]]}


def assert_agree(summary, exact):
    numbers = ["estimate", "mcse"]
    assert_frame_equal(summary.drop(columns=numbers), exact.drop(columns=numbers))
    assert (abs(summary["estimate"] - exact["estimate"]) <= 0.1 * exact["mcse"]).all()
    np.testing.assert_allclose(summary["mcse"], exact["mcse"], rtol=0.05, atol=1e-9)


@pytest.fixture
def computed(monkeypatch):
    """How many replications each block computes."""
    counts, original = [], Span.run
    monkeypatch.setattr(Span, "run", lambda block: counts.append(block.count) or original(block))
    return counts


@pytest.mark.parametrize("study", [TESTS, SMALL], ids=["simulated critical values", "pairs"])
def test_rates_and_quantiles_agree_with_stored_draws(study):
    summary, exact = run(study).summary, run(study, store="draws").summary
    assert_agree(summary, exact)
    counted = "measure == 'rejection' and statistic != 'simulated'"
    assert_frame_equal(summary.query(counted), exact.query(counted), check_exact=True)


@pytest.mark.slow
def test_estimators_intervals_and_failures_agree_with_stored_draws(tmp_path):
    @mcsim.estimator(se=True, truth=1000.0)
    def far_mean(y):
        if y[0] > 2:
            raise ValueError("too large")
        return 1000 + 1e-6 * y[1], 1e-6

    @mcsim.estimator
    def positives(y):
        return int(y[0] > 0) + int(y[1] > 0)

    @mcsim.interval(truth=0.0)
    def skewed(y):
        return y[0] - 1, y[0] + y[1] ** 2

    study = {"process": "arma", "n": 2, "statistics": [far_mean, positives, skewed]}
    study |= {"measures": ["bias", "sd", "rmse", "mean_se", "coverage", "length", "frequency"]}
    study |= {"replications": PILOT + 2000, "compile": False, "n_jobs": 1, "output": tmp_path}
    summary, exact = run(study, store="summary"), run(study)
    rows = "measure != 'mean_se' and not (measure == 'length' and statistic == 'far_mean')"
    assert_agree(summary.summary.query(rows), exact.summary.query(rows))
    np.testing.assert_allclose(summary.summary["estimate"], exact.summary["estimate"], atol=1e-12)
    assert summary._about["warnings"] == exact._about["warnings"] != []
    assert_frame_equal(summary.failures, exact.failures.head(100))
    with pytest.raises(mcsim.StoreError, match="store=summary"):
        summary.draws()


@pytest.mark.parametrize("keys", [{"n_jobs": 3, "block_size": 7777}, {"block_size": 10**6}])
def test_the_bits_are_the_same_for_any_workers_and_blocks(keys):
    assert_frame_equal(run(SMALL, **keys).summary, run(SMALL, n_jobs=1).summary, check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "new"),
    [
        ([], 0),
        (["measures=[mad,median,{quantile:0.001}]", "pairs=null"], 0),
        (["replications=41000"], 2 * 1000),
        (["replications=20000"], 2 * (20_000 - PILOT)),
        (["replications=1000"], 0),
        (["grid.phi=[0.8,0.9,1]"], 40_000),
        (["measures.rejection=0.2"], 2 * (40_000 - PILOT)),
    ],
)
def test_growth_computes_only_what_is_missing_and_equals_a_fresh_run(
    overrides, new, computed, tmp_path
):
    first = run(SMALL, output=tmp_path).summary
    computed.clear()
    grown = run(SMALL, *overrides, output=tmp_path).summary
    assert sum(computed) == new
    assert_frame_equal(grown, run(SMALL, *overrides).summary, check_exact=True)
    computed.clear()
    assert_frame_equal(run(SMALL, output=tmp_path).summary, first, check_exact=True)
    assert not computed


def test_an_interrupted_run_goes_on_from_its_tallies(computed, monkeypatch, tmp_path):
    original = _tallies.Tallies.add

    def interrupted(tallies, key, first, tally):
        if first > 30_000:
            raise KeyboardInterrupt
        original(tallies, key, first, tally)

    keys = {"output": tmp_path, "block_size": 5000, "n_jobs": 1}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(_tallies.Tallies, "add", interrupted)
        run(SMALL, **keys)
    computed.clear()
    resumed = run(SMALL, **keys).summary
    assert sum(computed) == 2 * (40_000 - PILOT) - 15_000
    assert_frame_equal(resumed, run(SMALL).summary, check_exact=True)
    assert not any(_tally_files.read_label(path).gaps for path in tmp_path.glob("parts/*.tally"))


def test_a_damaged_tally_is_recomputed(tmp_path, capsys):
    expected = run(SMALL, output=tmp_path).summary
    path = max(tmp_path.glob("parts/*.tally"), key=lambda each: each.stat().st_size)
    path.write_bytes(path.read_bytes()[:-1])
    assert_frame_equal(run(SMALL, output=tmp_path).summary, expected, check_exact=True)
    assert "is damaged" in capsys.readouterr().err


@pytest.mark.slow
def test_cells_that_share_a_null_cell_stop_at_their_own_precision():
    study = SMALL | {"grid": {"phi": [0.5, 0.9, 1]}, "measures": "size_adjusted_power"}
    study |= {"pairs": None, "target_mcse": 0.002, "replications": 10**6}
    summary = run(study).summary
    assert summary["replications"].gt(PILOT).sum() == 4
    assert summary["replications"].nunique() == 3
    assert_frame_equal(run(study, block_size=9999).summary, summary, check_exact=True)


@mcsim.measure
def largest(draws):
    return draws.max()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measures": largest}, "measures.largest needs the draws"),
        ({"common_random_numbers": True}, "measures.size_adjusted_power needs the draws"),
        ({"pairs": [["lm", "simulated"]]}, "measures.rejection needs the draws of lm - simulated"),
        ({"statistics": {"name": "lm", "bootstrap": {"name": "iid", "draws": "warp"}}}, "warp"),
        ({"draws": True}, "draws=true needs store=draws"),
    ],
)
def test_what_needs_draws_is_refused_at_once_by_name(keys, words, tmp_path):
    with pytest.raises(mcsim.ConfigError, match=words):
        run(TESTS | keys, replications=10**9, output=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_the_dry_run_compares_with_the_free_space_and_suggests_a_summary(monkeypatch, tmp_path):
    monkeypatch.setattr("mcsim.store._folder.free_bytes", lambda folder: 10**10)
    keys = {"store": "draws", "replications": 10**9, "output": tmp_path}
    plan = mcsim.plan(SMALL, **keys)
    assert "32 GB is more than the 10 GB free" in str(plan)
    assert "store=summary would need" in str(plan)
    assert plan.summary_bytes == mcsim.plan(SMALL, **keys | {"store": "summary"}).disk_bytes < 2e7
    with pytest.raises(mcsim.StoreError, match="Set store=summary"):
        run(SMALL, **keys)


def test_a_run_stored_in_tally_format_1_opens_and_its_bins_have_not_moved(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "stored")
    stored = mcsim.load(folder)
    (kept,) = (
        tally
        for path in folder.glob("parts/*.tally")
        if len((tally := _tally_files.decode(path.read_bytes())).histogram.bins)
    )
    draws = run(stored.config, store="draws").draws()["dickey_fuller"].to_numpy()
    fresh = tallier(draws).of(draws[PILOT:], {})
    assert fresh.sums == kept.sums
    np.testing.assert_equal(vars(fresh.histogram), vars(kept.histogram))
    assert_frame_equal(run(stored.config, output=folder).summary, stored.summary, check_exact=True)
    grown = run(stored.config, output=folder, replications=20_000).summary
    assert_frame_equal(grown, run(stored.config, replications=20_000).summary, check_exact=True)


def tallier(values):
    return Tallier(Recipe(Stored("", 0), Bins.from_pilot(values[:PILOT])))


def tallied(values):
    return Tallied(tallier(values).of(values, {}), Bins.from_pilot(values[:PILOT]).centre)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False)), st.sampled_from([1, 3000]))
def test_sums_are_exact(values, copies):
    assert Fraction(exact_sum(np.repeat(np.array(values), copies)), UNIT) == copies * sum(
        map(Fraction, values)
    )


@settings(max_examples=40, deadline=None)
@given(st.lists(st.floats(), min_size=1, max_size=40), st.randoms(use_true_random=False))
def test_tallies_merge_to_the_same_bytes_in_any_order(values, random):
    values = np.array(values)
    counter = tallier(values[:5])
    cuts = sorted(random.choices(range(len(values) + 1), k=3))
    pieces = [counter.of(piece, {}) for piece in np.split(values, cuts)]
    random.shuffle(pieces)
    label = _tally_files.Label("", [], 0, [])
    merged = _tally_files.encode(label, sum(pieces, Tally()))
    assert merged == _tally_files.encode(label, counter.of(values, {}))
    assert merged == _tally_files.encode(label, _tally_files.decode(merged))


SHAPES = {
    "normal": lambda rng, size: rng.standard_normal(size),
    "chi-square": lambda rng, size: rng.chisquare(1, size),
    "narrow Cauchy far from 0": lambda rng, size: 1.05 + 1e-7 * rng.standard_cauchy(size),
    "tiny p-values": lambda rng, size: np.exp(-rng.noncentral_chisquare(1, 100, size)),
    "two narrow modes": lambda rng, size: (
        rng.choice([-9, 9], size) + rng.standard_normal(size) / 99
    ),
    "censored": lambda rng, size: np.clip(rng.standard_normal(size), -0.5, 2),
    "lattice": lambda rng, size: rng.binomial(10**7, 0.5, size) / 7,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_quantiles_of_any_shape_agree_to_a_tenth_of_a_standard_error(shape):
    values = SHAPES[shape](np.random.default_rng(1), 10**6)
    levels = [0.0001, 0.001, 0.01, *np.arange(1, 10) / 10 + 0.013, 0.99, 0.999, 0.9999]
    exact = quantiles_of(Sample(lambda start, stop: values[start:stop], len(values)), levels)
    for found, right in zip(quantiles_of(tallied(values), levels), exact, strict=True):
        assert abs(found.value - right.value) <= 0.1 * right.mcse
        assert not found.doubts


def test_a_bin_that_the_pilot_could_not_foresee_is_flagged():
    rng = np.random.default_rng(1)
    values = np.concatenate([rng.uniform(size=PILOT), 1e6 + rng.uniform(size=5000) / 1000])
    assert "too coarse" in coarse_histogram(tallied(values), values[-1]).problem


@pytest.mark.slow
def test_tallies_that_no_draws_can_check_are_not_reused_for_a_users_scheme(as_a_user):
    @mcsim.bootstrap
    def tilted(y, rng):
        return rng.permutation(y) + float(Path("slope.txt").read_text()) * np.arange(len(y))

    test = {"name": "dickey_fuller_demeaned", "bootstrap": {"name": "tilted", "draws": 19}}
    study = {"process": "dar", "n": 20, "statistics": test, "store": "summary", "n_jobs": 1}
    study["replications"] = PILOT + 1000
    Path("slope.txt").write_text("0")
    first = run(study, output="run").summary
    Path("slope.txt").write_text("5")
    for part in Path("run/parts").glob("*.part"):
        part.unlink()
    fresh = run(study).summary
    assert not fresh.equals(first)
    assert_frame_equal(run(study, output="run").summary, fresh, check_exact=True)
