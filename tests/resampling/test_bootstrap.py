"""Bootstrapped tests in studies and on a given series."""

import numpy as np
import pytest
from plain_resampling import KEY, plain_resample, stream
from support import assert_near, autoregression, run

import mcsim
from mcsim.catalogue._binding import bind
from mcsim.catalogue._registry import find
from mcsim.engine import _pipeline
from mcsim.engine._observed import resample
from mcsim.study._config import load_config
from mcsim.study._statistic_keys import with_bootstrap
from mcsim.study._study import read_study

WILD = {"name": "wild", "differences": True, "draws": 19}
STUDY = {"process": "dar", "n": 30, "replications": 21, "n_jobs": 1}


def simulate(statistics, count=21, **keys):
    """The stored rows of each statistic, each replication's series, and the streams' key."""
    cell = read_study(load_config(STUDY | {"statistics": statistics} | keys)).cells[0]
    pipeline = _pipeline.Pipeline.simulating(cell.source, list(cell.statistics.values()))
    series, y = [], pipeline.series["y"]
    for replication in range(count):
        pipeline.run(replication, 1)
        series.append(y.array[:, 0].reshape(y.shape).copy())
    return pipeline.run(0, count), series, cell.source.key


def p_value(value, draws, tail):
    draws = np.array(draws)
    left, right = ((1 + side.sum()) / (1 + len(draws)) for side in (draws <= value, draws >= value))
    return {"left": left, "right": right, "both": min(1, 2 * min(left, right))}[tail]


def value_of(name):
    return lambda y: mcsim.test(y, name).statistic


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize(
    ("name", "tail", "scheme"),
    [
        ("dickey_fuller", "left", {"name": "wild", "differences": True}),
        ("lm", "right", {"name": "sieve", "differences": True}),
        ("ljung_box", "right", {"name": "iid"}),  # It has steps.
    ],
)
def test_p_values_are_those_of_a_plain_loop(name, tail, scheme):
    process = "dar" if "differences" in scheme else {"name": "arma", "ar": [0.2]}
    statistic = {"name": name, "bootstrap": scheme | {"draws": 9}}
    batch, series, key = simulate(statistic, 10, process=process)
    for index, y in enumerate(series):
        drawn = [plain_resample(y, stream(key, index, b), **scheme) for b in range(1, 10)]
        value, *draws = map(value_of(name), [y, *drawn])
        assert batch.values[0][:, index] == pytest.approx([value, p_value(value, draws, tail), 0])


@mcsim.bootstrap
def shuffled(y, rng):
    return rng.permutation(y)


@mcsim.statistic(tail="both", outputs=("gap", "coin"))
def gap(y, rng):
    return y[0, 0] - y[-1, 1], rng.random()


@pytest.mark.parametrize("compiled", [False, True])
def test_an_own_scheme_and_test_on_several_series(compiled):
    statistic = {"name": gap, "bootstrap": {"name": shuffled, "differences": False, "draws": 19}}
    batch, series, key = simulate(statistic, process="var", compile=compiled)
    for index, y in enumerate(series):
        generators = (np.random.Generator(stream(key, index, b)) for b in range(1, 20))
        drawn = [y, *(shuffled(y, rng) for rng in generators)]
        value, *draws = (each[0, 0] - each[-1, 1] for each in drawn)
        assert batch.values[0][2, index] == pytest.approx(p_value(value, draws, "both"))
    # If the resamples shared the test's own stream, every one would tie.
    assert len(set(batch.values[0][3])) > 5


def test_warp_stores_the_first_resample():
    batch, series, key = simulate({"name": "lm", "bootstrap": WILD | {"draws": "warp"}}, 10)
    for index, y in enumerate(series):
        drawn = plain_resample(y, stream(key, index, 1), "wild", differences=True)
        assert batch.values[0][:, index] == pytest.approx([*map(value_of("lm"), (y, drawn))])


@mcsim.statistic
def total(y):
    return np.sum(0.1 * y)


@mcsim.statistic(null="p_value")
def rises(y):
    return float(np.mean(np.diff(y) < 0))


def test_values_equal_but_for_rounding_are_ties():
    statistic = {"name": total, "bootstrap": {"name": shuffled, "draws": 19}}
    process = {"name": "dar", "mean": 30}
    assert (simulate(statistic, process=process, compile=False)[0].values[0][1] == 1).all()


def test_a_test_that_returns_a_p_value_rejects_where_it_is_small():
    statistic = {"name": rises, "bootstrap": {"name": "iid", "draws": 19}}
    process = {"name": "autoregression", "trend": "c", "b": [9]}
    assert (simulate(statistic, process=process, compile=False)[0].values[0][1] == 0.05).all()


@mcsim.statistic
def picky(y, limit=0.0):
    if y[-1] > limit:
        raise ValueError("too high")
    return np.nan if y[-2] > 3 else y[5]


def test_failed_and_undefined_resamples_are_counted_and_left_out_of_the_ranking():
    batch, series, key = simulate([{"name": picky, "bootstrap": WILD}, "lm"], compile=False)
    assert "ValueError in picky: too high" in batch.warnings["The bootstrap"]
    assert set(batch.failures[0]) == {index for index, y in enumerate(series) if y[-1] > 0} != set()
    assert batch.failures[1] == {}
    for index, y in enumerate(series):
        drawn = [plain_resample(y, stream(key, index, b), "wild", True) for b in range(1, 20)]
        kept = [each[5] for each in drawn if each[-1] <= 0 and each[-2] <= 3]
        expected = [y[5], p_value(y[5], kept, "right"), 19 - len(kept)]
        np.testing.assert_allclose(batch.values[0][:, index], np.nan if y[-1] > 0 else expected)


@mcsim.bootstrap
def broken(y, rng):
    raise ValueError("never")


@mcsim.bootstrap
def short(y, rng):
    return y[1:]


def test_a_scheme_of_the_wrong_shape_is_refused_before_the_run():
    with pytest.raises(mcsim.ConfigError, match=r"shape \(30,\) from a series of shape \(31,\)"):
        read_study(load_config(STUDY | {"statistics": {"name": "lm", "bootstrap": short}}))


def test_with_no_resample_there_is_no_p_value():
    batch = simulate({"name": "lm", "bootstrap": {"name": broken, "draws": 5}}, compile=False)[0]
    value, p, undefined = batch.values[0]
    assert np.isfinite(value).all()
    assert np.isnan(p).all()
    assert (undefined == 5).all()


@pytest.mark.slow
def test_a_test_gives_the_same_bits_in_any_company_and_lanes(monkeypatch):
    sieve = {"name": "lm", "bootstrap": {"name": "sieve", "differences": True, "draws": 19}}
    tests = [sieve, sieve | {"name": "dickey_fuller"}, {"name": "lm_centred", "bootstrap": WILD}]
    alone = [simulate(test)[0].values[0] for test in tests]
    np.testing.assert_array_equal(simulate(tests)[0].values, alone)
    monkeypatch.setattr(_pipeline, "_LONGEST_WIDE", 0)
    np.testing.assert_array_equal(simulate(tests)[0].values, alone)


@pytest.mark.parametrize("draws", [19, "warp"])
def test_a_study_grows_and_replays_to_the_same_bits(draws, tmp_path):
    study = STUDY | {"statistics": {"name": "lm", "bootstrap": WILD | {"draws": draws}}}
    expected = run(study, replications=500)
    run(study, output=tmp_path)
    grown = run(study, output=tmp_path, replications=500, n_jobs=2, block_size=37)
    assert grown.summary.equals(expected.summary)
    assert grown.draws().equals(expected.draws())
    found = mcsim.replay(tmp_path, 499).statistics
    assert len(found) == (2 if draws == "warp" else 3)
    assert found == expected.draws().iloc[499][list(found)].to_dict()


def test_a_given_series_has_a_different_resample_in_each_lane():
    y = autoregression(3, 40, 0.9)
    test = bind(find("statistic", "dickey_fuller", ""), {}, len(y))
    scheme = {"name": "sieve", "differences": True}
    found = resample({"y": y}, with_bootstrap(test, scheme, "", draws=19), KEY)
    drawn = [plain_resample(y, stream(KEY, b, 1), **scheme) for b in range(19)]
    value, *draws = map(value_of("dickey_fuller"), [y, *drawn])
    np.testing.assert_allclose(found.values[0], draws)
    assert found.observed == pytest.approx([value])
    assert found.p_values == pytest.approx([p_value(value, draws, "left")])
    assert found.undefined == [0]


def test_random_signs_give_exactly_the_level_under_any_variances():
    process = {"name": "dar", "break_at": 0.2, "break_sd": 0.1}
    test = {"name": "dickey_fuller_demeaned", "bootstrap": WILD}
    result = run(STUDY, process=process, statistics=test, replications=40_000)
    assert_near(result.summary, 0.05)


@pytest.mark.slow
def test_the_iid_bootstrap_repairs_lm_under_heavy_tails():
    bootstrap = {"name": "iid", "differences": True, "draws": 199}
    statistics = ["lm", {"name": "lm", "label": "bootstrap", "bootstrap": bootstrap}]
    result = run(STUDY, innovations="student_t", n=200, statistics=statistics, replications=5000)
    assert_near(result.summary, [0.12, 0.052])


@mcsim.bootstrap
def without_rng(y):
    return np.random.permutation(y)


@mcsim.bootstrap
def ignores_rng(y, rng):
    return np.random.permutation(y)


@pytest.mark.slow
def test_a_scheme_that_draws_elsewhere_never_repeats_its_resamples():
    with pytest.raises(mcsim.ConfigError, match="must take an argument called rng"):
        simulate({"name": "lm", "bootstrap": without_rng})
    bootstrap = {"name": ignores_rng, "differences": True, "draws": 19}
    p_values = simulate({"name": "lm", "bootstrap": bootstrap})[0].values[0][1]
    assert len(set(p_values)) > 5  # Equal resamples would give only 0.05 and 1.
