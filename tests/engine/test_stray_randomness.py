"""Randomness that does not come from `rng` is noticed, and workers never repeat each other."""

import itertools
import random
import warnings

import numpy as np
import pytest
from scipy import stats
from support import run

import mcsim

STUDY = {"process": "arma", "n": 10, "replications": 300, "measures": "mean", "n_jobs": 1}
T5, OWN, OWN_LEGACY = stats.t(5), np.random.default_rng(3), np.random.RandomState(3)


@mcsim.estimator
def final(y):
    return y[-1]


def warned_run(**keys):
    """The last column of draws, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", mcsim.McsimWarning)
        result = mcsim.run(STUDY, **{"statistics": final, "progress": False} | keys)
    return result.draws().iloc[:, -1], [str(each.message) for each in caught]


def from_a_library(size):
    """Stands for a generator that no walk over the code can find."""
    return globals()["OWN"].standard_normal(size)


DRAWS = {
    "frozen": lambda size: T5.rvs(size),
    "global": lambda size: np.random.standard_t(5, size),
    "generator": lambda size: OWN.standard_normal(size),
    "legacy": lambda size: OWN_LEGACY.standard_normal(size),
    "python": lambda size: [random.gauss(0, 1) for _ in range(size)],
    "hidden": from_a_library,
}


def law_of(draw):
    return mcsim.law(name="stray")(lambda rng, size: draw(size))


@pytest.mark.parametrize("source", DRAWS)
def test_another_generator_is_named_and_seeded_for_each_replication(source):
    before = np.random.get_state()[1].copy(), random.getstate()
    found, told = warned_run(innovations=law_of(DRAWS[source]), compile=False)
    again, _ = warned_run(innovations=law_of(DRAWS[source]), compile=False, block_size=7)
    assert len(told) == 1
    assert told[0].startswith("stray draws from")
    assert "random_state=rng" in told[0]
    assert found.is_unique
    assert found.equals(again)
    assert np.array_equal(np.random.get_state()[1], before[0])
    assert random.getstate() == before[1]


@pytest.mark.slow
def test_workers_give_the_same_distinct_draws_as_one_process():
    law = law_of(DRAWS["frozen"])
    found, told = warned_run(innovations=law, n_jobs=2, block_size=20)
    assert "not from rng" in told[0]
    assert found.is_unique
    assert found.equals(warned_run(innovations=law)[0])


@mcsim.estimator
def rarely(y):
    return np.random.standard_normal() if y[0] > 2 else y[0]


def test_a_draw_in_a_rare_branch_is_noticed():
    found, told = warned_run(statistics=rarely)
    assert "rarely draws from np.random" in told[0]
    assert found.equals(warned_run(statistics=rarely, block_size=5)[0])


def test_fresh_entropy_is_noticed():
    fresh = law_of(lambda size: np.random.default_rng().standard_normal(size))
    found, told = warned_run(innovations=fresh)
    assert "cannot be repeated" in told[0]
    assert found.is_unique


def test_a_fixed_seed_inside_is_noticed():
    fixed = law_of(lambda size: np.random.default_rng(1).standard_normal(size))
    assert "the same series in each" in warned_run(innovations=fixed, compile=False)[1][0]


def with_generator(y):
    own = np.random.default_rng(1)
    return y[0] + own.standard_normal()


def with_legacy(y):
    own = np.random.RandomState(1)
    return y[0] + own.standard_normal()


def with_global(y):
    np.random.seed(1)
    return y[0] + np.random.standard_normal()


def with_python(y):
    random.seed(1)
    return y[0] + random.gauss(0, 1)


@pytest.mark.parametrize(
    ("function", "compile"),
    [(with_generator, True), (with_legacy, False), (with_global, False), (with_python, False)],
)
def test_a_fixed_seed_is_noticed_where_the_result_still_varies(function, compile):
    _, told = warned_run(statistics=mcsim.estimator(name="f")(function), compile=compile)
    assert sum(text.startswith("f sets a seed of its own") for text in told) == 1


@mcsim.process
def rare_jumps(noise):
    fresh = np.random.default_rng()
    return noise + (fresh.random(len(noise)) < 1e-12)


def test_fresh_entropy_is_noticed_where_it_seldom_matters():
    [told] = warned_run(process=rare_jumps, compile=False)[1]
    assert told.startswith("rare_jumps makes a generator without a seed")


@mcsim.estimator
def jittered(y):
    fresh = np.random.default_rng()
    return y[0] + fresh.random()


def test_fresh_entropy_gets_one_warning():
    [told] = warned_run(statistics=jittered, compile=False)[1]
    assert "cannot be repeated" in told


def reseeded(rng, size):
    own = np.random.default_rng(rng.integers(2**62))
    return own.standard_normal(size)


def spawned(rng, size):
    [child] = rng.spawn(1)
    return child.standard_normal(size)


@pytest.mark.slow
def test_state_kept_between_calls_is_refused_on_workers():
    calls = itertools.count()
    counting = law_of(lambda size: np.full(size, next(calls)))
    assert "keeps something" in warned_run(innovations=counting, compile=False)[1][0]
    with pytest.raises(mcsim.RunError, match="stray gave two results"):
        run(STUDY, innovations=counting, statistics=final, compile=False, n_jobs=2)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, size: T5.rvs(size, random_state=rng),
        lambda rng, size: rng.spawn(1)[0].standard_normal(size),
        spawned,
        reseeded,
    ],
)
def test_draws_from_rng_give_no_warning(draw):
    law = mcsim.law(name="proper")(draw)
    found, told = warned_run(innovations=law, compile=False, block_size=7)
    assert told == []
    assert found.is_unique
    assert found.equals(warned_run(innovations=law, compile=False)[0])
