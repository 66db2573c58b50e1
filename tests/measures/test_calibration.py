"""Each standard error and warning, against many runs on draws whose law is known."""

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.catalogue._nulls import Null, make_null
from mcsim.measures._decision import rate_of
from mcsim.measures._quantity import Stored
from mcsim.measures._registry import BUILTIN, find
from mcsim.measures._subject import Draws, Subject
from mcsim.store._readers import DrawReader
from mcsim.store._store import Store

OWN, OTHER = (1,), (2,)
A, B, C, D = (Stored("cell", row) for row in range(4))
NULL = Stored("null", 0, 5000)


def reader_of(*rows, null=None):
    store = Store()
    store.add("cell", 0, np.array(rows, float), {})
    if null is not None:
        store.add("null", 0, np.array([null], float), {})
    return DrawReader(store, len(rows[0]))


def measured(name, subject, reader, level=None):
    with np.errstate(all="ignore"):
        return (find(name)).findings(subject, [level], reader)[0].estimate


def drawn(tail, values=A, reference=None):
    return Subject(values, OWN, null=Null(tail, drawn="simulated"), reference=reference)


def simulated(tail, shift):
    def one_run(rng):
        reader = reader_of(rng.standard_normal(2000) + shift, null=rng.standard_normal(5000))
        return measured("rejection", drawn(tail, reference=Draws(NULL, OTHER)), reader, 0.05)

    return one_run


def warp(tail, shift, correlation):
    def one_run(rng):
        own, other = rng.standard_normal((2, 2000))
        reader = reader_of(own + shift, correlation * own + np.sqrt(1 - correlation**2) * other)
        return measured("rejection", drawn(tail, reference=Draws(B, OWN)), reader, 0.05)

    return one_run


def warp_less_asymptotic(rng):
    values, resampled = rng.standard_normal((2, 2000))
    pair = drawn("right", reference=Draws(B, OWN)), Subject(C, OWN, null=Null("right", stats.norm))
    reader = reader_of(values + 1, resampled, values + 1.2)
    return rate_of([BUILTIN["rejection"].decide(each, 0.05, reader) for each in pair], reader)


def discrete(trials):
    def one_run(rng):
        reader = reader_of(rng.binomial(trials, 0.6, 2000), null=rng.binomial(trials, 0.5, 5000))
        return measured("rejection", drawn("right", reference=Draws(NULL, OTHER)), reader, 0.05)

    return one_run


def interval(name):
    def one_run(rng):
        centre, width = rng.standard_normal(500), rng.exponential(size=500)
        subject = Subject(A, OWN, truth=0.0, ends={None: (A, B)})
        return measured(name, subject, reader_of(centre - 2, centre + width))

    return one_run


def normal_length(rng):
    reader = reader_of(rng.standard_normal(500), rng.exponential(size=500))
    return measured("length", Subject(A, OWN, errors=B), reader, 0.9)


def frequency(rng):
    return measured("frequency", Subject(A, OWN), reader_of(rng.poisson(2, 500)), 1.0)


@mcsim.measure
def mean_over_median(draws):
    return draws.mean() / np.sort(draws)[len(draws) // 2]


def own(rng):
    return measured(mean_over_median, Subject(A, OWN), reader_of(rng.exponential(size=300)))


RUNS = {
    "simulated size": simulated("right", 0),
    "simulated power": simulated("left", -1.5),
    "simulated, two tails": simulated("both", 1),
    "warp size": warp("left", 0, 0),
    "warp size, dependent resample": warp("right", 0, 0.9),
    "warp power": warp("right", 1.5, 0.5),
    "warp, two tails": warp("both", 0.3, -0.7),
    "warp less asymptotic": warp_less_asymptotic,
    "discrete null, far from a jump": discrete(12),
    "discrete null, at a jump": discrete(10),
    "discrete null, fine steps": discrete(400),
    "coverage": interval("coverage"),
    "length": interval("length"),
    "length of a normal interval": normal_length,
    "frequency": frequency,
    "a user's measure": own,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_the_standard_error_matches_the_spread_over_runs(name):
    runs, rng = 400, np.random.default_rng(1)
    estimates, errors = np.array([RUNS[name](rng)[:2] for _ in range(runs)]).T
    ratio = estimates.std(ddof=1) / np.sqrt(np.mean(errors**2))
    # The relative error of a standard deviation grows with the kurtosis, which jumps raise.
    assert abs(ratio - 1) < 4 * np.sqrt((stats.kurtosis(estimates) + 2) / (4 * runs)), ratio


def problems(estimate):
    return " ".join(doubt.problem for doubt in estimate.doubts)


def test_values_that_differ_by_rounding_alone_are_tied():
    rng = np.random.default_rng(1)
    own, null = rng.binomial(10, 0.5, 2000), rng.binomial(10, 0.5, 5000)
    subject = drawn("right", reference=Draws(NULL, OTHER))
    exact = measured("rejection", subject, reader_of(own, null=null), 0.04)
    rounded = [each * (1 + rng.integers(-4, 5, len(each)) * 2.0**-52) for each in (own, null)]
    assert measured("rejection", subject, reader_of(rounded[0], null=rounded[1]), 0.04) == exact
    assert exact.value == np.mean(own > 8)
    assert "tied at the critical value" in problems(exact)


@pytest.mark.parametrize(
    ("change", "level", "words"),
    [
        (lambda p: p, 0.05, ""),
        (lambda p: p**8, 0.05, ""),
        (lambda p: np.ceil(p * 100) / 100, 0.05, ""),
        (lambda p: np.minimum(2 * p, 1), 0.05, ""),
        (lambda p: p - 0.01, 0.05, "outside [0, 1]"),
        (lambda p: 100 * p, 0.05, "outside [0, 1]"),
        (lambda p: np.clip(p, 0.01, 0.1), 0.05, ""),
        (lambda p: np.clip(p, 0.01, 0.1), 0.1, "piled"),
        (lambda p: np.clip(p, 0.01, 0.1), 0.2, "piled"),
        (lambda p: np.clip(p**3, 0.01, 0.1), 0.01, "piled"),
        (lambda p: np.clip(p**3, 0.01, 0.1), 0.001, "piled"),
    ],
)
def test_impossible_or_cut_off_p_values_are_flagged(change, level, words):
    reader = reader_of(change(np.random.default_rng(1).uniform(size=2000)))
    subject = Subject(A, OWN, null=make_null("p_value", "left", 1))
    found = problems(measured("rejection", subject, reader, level))
    assert words in found if words else not found


@pytest.mark.parametrize(
    ("name", "level", "size", "is_doubted"),
    [
        ("mean", None, 4, True),
        ("mean", None, 5, False),
        ("quantile", 0.99, 499, True),
        ("quantile", 0.99, 500, False),
        ("quantile", 0.001, 2000, True),
        ("rejection", 0.002, 1000, True),
        ("rejection", 0.02, 1000, False),
    ],
)
def test_an_estimate_that_rests_on_under_five_draws_is_flagged(name, level, size, is_doubted):
    reader = reader_of(stats.norm.ppf((np.arange(size) + 0.5) / size))
    estimate = measured(name, Subject(A, OWN, null=Null("right", stats.norm)), reader, level)
    assert ("under five draws" in problems(estimate)) == is_doubted


@pytest.mark.parametrize(
    ("law", "name", "is_heavy"),
    [
        (stats.norm(), "sd", False),
        (stats.expon(), "sd", False),
        (stats.chi2(1), "sd", False),
        (stats.t(10), "rmse", False),
        (stats.t(3), "mean", False),
        (stats.bernoulli(0.01), "sd", False),
        (stats.t(3), "sd", True),
        (stats.t(1.5), "mean", True),
        (stats.cauchy(), "bias", True),
        (stats.cauchy(), "rmse", True),
    ],
)
def test_heavy_tails_are_flagged_and_ordinary_ones_are_not(law, name, is_heavy):
    samples = law.rvs((40, 10_000), random_state=1)
    estimates = [measured(name, Subject(A, OWN, truth=0.0), reader_of(each)) for each in samples]
    flagged = np.mean(["heavy tails" in problems(each) for each in estimates])
    assert flagged >= 0.9 if is_heavy else flagged <= 0.1
