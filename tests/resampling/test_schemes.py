"""Each scheme against a plain version that draws from the same stream."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain_resampling import KEY, fit_by_yule_walker, plain_resample, stream
from scipy.signal import lfilter
from statsmodels.regression.linear_model import yule_walker

import mcsim
from mcsim.catalogue._binding import bind
from mcsim.catalogue._registry import find
from mcsim.engine._bootstrap import Resampler
from mcsim.engine._pipeline import Pipeline
from mcsim.study._statistic_keys import with_bootstrap, with_column

SCHEMES = [
    {"name": "iid"},
    {"name": "iid", "centre": False},
    {"name": "block"},
    {"name": "block", "length": 7},
    {"name": "wild"},
    {"name": "wild", "weights": "mammen", "centre": False},
    {"name": "wild", "weights": "normal", "centre": True},
    {"name": "sieve"},
    {"name": "sieve", "lags": 2},
    {"name": "sieve", "max_lags": 0},
]


@mcsim.statistic
def anything(y):
    return 0.0


def sample(seed, n, k=None):
    shocks = np.random.default_rng(seed).standard_normal((n, k or 1))
    y = 5 + lfilter([1], [1, -0.5, 0.3], shocks, axis=0)
    y[1:, -1] += 0.5 * y[:-1, 0]
    return y if k else y[:, 0]


def resamples(y, scheme):
    """The first resample in each lane."""
    test = bind(find("statistic", anything, ""), {}, len(y))
    test = with_column(test, None, y.shape[1] if y.ndim == 2 else None, "", "")
    pipeline = Pipeline.holding({"y": y}, KEY)
    bootstrap = with_bootstrap(test, scheme, "bootstrap").bootstrap
    drawn = Resampler(pipeline, bootstrap, pipeline.sample(None)).add_draw(1)
    pipeline.run(0, pipeline.width)
    return drawn.series.array.T.reshape(-1, *y.shape)


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: "-".join(map(str, scheme.values())))
@given(st.integers(0, 999), st.integers(20, 150), st.sampled_from([None, 1, 3]), st.booleans())
def test_a_scheme_is_its_plain_version(scheme, seed, n, k, differences):
    y, scheme = sample(seed, n, k), scheme | {"differences": differences}
    found = resamples(y, scheme)
    for lane in (0, 3):
        expected = plain_resample(y, stream(KEY, lane, 1), **scheme)
        np.testing.assert_allclose(found[lane], expected, rtol=1e-8, atol=1e-8)


def test_the_plain_sieve_fits_as_statsmodels_does():
    y = sample(1, 200)
    expected = yule_walker(y, 3, method="mle")[0]
    np.testing.assert_allclose(fit_by_yule_walker((y - y.mean())[:, None], 3)[0][:, 0], expected)


@pytest.mark.parametrize(
    ("weights", "moments"),
    [("rademacher", [0, 1, 0, 1]), ("normal", [0, 1, 0, 3]), ("mammen", [0, 1, 1, 2])],
)
def test_wild_weights_have_their_moments_and_no_memory(weights, moments):
    w = resamples(np.ones(20_000), {"name": "wild", "weights": weights, "centre": False}).ravel()
    terms = [w, w**2, w**3, w**4, w[1:] * w[:-1], w[64:] * w[:-64]]
    for term, expected in zip(terms, [*moments, 0, 0], strict=True):
        assert abs(term.mean() - expected) <= 4 * term.std() / len(term) ** 0.5


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ({"name": "block", "length": 40}, "less than the 40 values"),
        ({"name": "sieve", "lags": 20}, "19 at most"),
        ({"name": "wild", "weights": "gamma"}, "one of rademacher, normal, mammen"),
        ({"name": "iid", "length": 3}, "no parameter 'length'"),
    ],
)
def test_wrong_options_are_refused(scheme, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        resamples(sample(0, 40), scheme)
