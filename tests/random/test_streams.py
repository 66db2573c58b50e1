import numpy as np
import pytest
import randomgen
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import noise, run

import mcsim
from mcsim.random._streams import next_word, threefry
from mcsim.study._source import stream_key

WORDS = st.lists(st.integers(0, 2**64 - 2), min_size=4, max_size=4)


def peer_threefry(counter, key):
    # randomgen steps its counter before it draws.
    number = (sum(word << (64 * k) for k, word in enumerate(counter)) - 1) % 2**256
    key = np.array(key, np.uint64)
    return randomgen.ThreeFry(counter=number, key=key, number=4, width=64).random_raw(4).tolist()


def peer_words(replication, count):
    a, b, c, _ = peer_threefry([replication, 0, 0, 0], stream_key(1))
    generator = randomgen.SFC64(0)
    generator.state = generator.state | {"state": {"a": a, "b": b, "c": c, "w": 1, "k": 1}}
    return generator.random_raw(count)


@given(WORDS, WORDS)
def test_threefry_matches_randomgen(counter, key):
    with np.errstate(over="ignore"):
        found = threefry(tuple(map(np.uint64, counter)), np.array(key, np.uint64))
    assert list(found) == peer_threefry(counter, key)


@given(WORDS)
def test_sfc64_matches_numpy(words):
    peer = np.random.SFC64()
    peer.state = peer.state | {"state": {"state": np.array(words, np.uint64)}}
    stream = tuple(map(np.uint64, words))
    with np.errstate(over="ignore"):
        for expected in peer.random_raw(20):
            word, stream = next_word(stream)
            assert word == expected


@pytest.mark.parametrize("replication", [0, 1, 37])
def test_compiled_streams_match_randomgen_word_for_word(replication):
    expected = ((peer_words(replication, 50) >> np.uint64(12)) + 0.5) / 2**52
    found = noise(50, replication, innovations="uniform")
    np.testing.assert_array_equal(found, (expected - 0.5) * np.sqrt(12))


def test_normals_are_box_muller_on_those_words():
    words = peer_words(5, 200)
    radius = np.sqrt(-2 * np.log(((words[::2] >> np.uint64(12)) + 0.5) / 2**52))
    angle = ((words[1::2] >> np.uint64(12)) / 2**52 - 0.5) * np.pi / 2
    sine, cosine = np.sin(angle), np.cos(angle) * np.where(words[1::2] & np.uint64(1), -1, 1)
    pairs = np.where(words[1::2] & np.uint64(2), [cosine, sine], [sine, cosine]) * radius
    np.testing.assert_allclose(noise(199, 5), pairs.T.ravel()[:199], rtol=1e-14, atol=1e-15)


@mcsim.estimator(outputs=("first", "second", "extra"), lanes=True)
def opening(y, normals):
    return y[0], y[1], normals[0]


@pytest.mark.slow
def test_neighbouring_replications_cells_seeds_and_purposes_are_uncorrelated():
    count = 400_000
    study = {
        "process": {"name": "arma", "burn_in": 0},
        "grid": {"n": [2, 3]},
        "statistics": opening,
    }
    columns = []
    for seed in (1, 2):
        result = run(study, replications=count + 1, seed=seed)
        for n in (2, 3):
            draws = result.draws({"n": n}).filter(like="opening").to_numpy().T
            columns += [*draws[:, 1:], draws[0, :-1]]
    for values in (np.array(columns), np.square(columns)):
        scores = np.corrcoef(values)[np.triu_indices(len(columns), 1)] * np.sqrt(count)
        assert abs(scores).max() < 4.5
        assert stats.kstest(scores, "norm").pvalue > 1e-3


def test_the_key_of_a_cell_never_changes():
    # Stored results and published numbers depend on it.
    parts = "dar", {"phi": 1, "alpha": 0.5}, "normal", {}, 100
    assert stream_key(1, *parts)[0] == 17197604761182682549
    assert stream_key(1, "dar", {"alpha": 0.5, "phi": 1.0}, "normal", {}, 100) == stream_key(
        1, *parts
    )
