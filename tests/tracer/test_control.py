"""Loops, branches and helpers; what goes to Python; and what is refused, in which words."""

import functools
import math
import os
import pickle
import warnings

import numba
import numpy as np
import pytest
import scipy.stats
from numpy.linalg import lstsq
from tracing import assert_same, normals, on_lanes, record_of

from mcsim.compiler.tracer import CannotTrace

WEIGHTS = np.linspace(0, 1, 30)
CACHE = {}
CALLS = []
GENERATOR = np.random.default_rng(0)
COUNT = 0
STEPS = iter(range(1000))


def lagged(y, lags, start):
    columns = [y[start - lag : -lag] for lag in range(1, lags + 1)]
    return np.column_stack([np.ones(len(y) - start), *columns]), y[start:]


def garch(y):
    out, variance = np.zeros(len(y)), 1.0
    for t in range(len(y)):
        out[t] = math.sqrt(variance) * y[t]
        variance = 0.1 + 0.1 * out[t] ** 2 + 0.8 * variance
    return out


def threshold(y):
    for t in range(1, len(y)):
        if y[t - 1] > 1:
            y[t] += 0.2 * y[t - 1]
        elif -1 < y[t - 1] <= 0 and not y[t] > 2:
            slope = 0.9
            y[t] += slope * y[t - 1]
        else:
            y[t] -= 0.5 if y[t] > 0 or y[0] > 0 else y[t - 1]
    return y


def best_so_far(y):
    best, chosen, fit = np.inf, None, None
    for lags in range(13):
        design, z = lagged(y, lags, 12)
        b, squares, *_ = lstsq(design, z, rcond=None)
        aic = np.log(squares[0]) + 0.1 * lags
        if chosen is None or aic < best:
            best, chosen, fit = aic, lags, b
    return fit[-1], chosen, lagged(y, chosen, chosen + 1)[1].sum()


def general_to_specific(y):
    for lags in range(6, 0, -1):
        if abs(lstsq(*lagged(y, lags, 6))[0][-1]) > 0.2:
            break
    return lags


def huber(e):
    if abs(e) <= 1:
        return e * e / 2
    return abs(e) - 0.5


def early_returns(y):
    return sum(huber(e) for e in y)


def skipping(y):
    total = count = 0
    for value in y:
        if value < 0:
            continue
        total += value
        count += 1
    return total / count, sum(1 for value in y if value > 1)


def draws_in_a_branch(y, rng):
    for t in range(len(y)):
        if rng.random() < 0.3:
            y[t] += rng.normal()
    return y


def views(y):
    table = np.empty((3, 10))
    table[:] = y.reshape(3, 10)
    row = table[1]
    row *= 2
    table.T[0] += 1
    np.fill_diagonal(table, y[0])
    table[table < -1] = 0
    return table


def aliased_in_a_branch(y):
    other = -y
    chosen = y if y[0] > 0 else other
    chosen[1] = 9
    return y + other


def appends_in_a_branch(y):
    kept = [0.0]
    for value in y[:4]:
        if value > 0:
            kept.append(value)
    return np.mean(kept)


def ranks_by_assignment(y):
    ranks, counts = np.empty(len(y), int), np.zeros(3)
    ranks[y.argsort()] = np.arange(len(y))
    counts[np.argmax(y[:3])] += 1
    return np.r_[ranks, counts]


def blocks(y, rng):
    return np.concatenate([y[start : start + 5] for start in rng.integers(0, 26, 6)])


def shuffled(y, rng):
    rng.shuffle(y)
    return y


def imports_inside(y):
    import scipy.linalg as sl
    from numpy import zeros

    out = zeros(2)
    out[0] = sl.norm(y)
    return out


@functools.cache
def trend(n):
    return np.arange(n) / n


@numba.njit
def compiled(y):
    return math.sqrt(np.sum(y * y))


def helpers(y, weights=WEIGHTS):
    if len(y) not in CACHE:
        CACHE[len(y)] = np.ones(len(y))
    scaled = functools.partial(np.multiply, WEIGHTS)
    return scaled(y) @ weights + trend(len(y)) @ y + compiled(y) + CACHE[len(y)] @ y


def regimes(y, rng):
    out, state, means = [0.0], 0, [0.0, 2.0]
    for e in y:
        state = int(rng.random() < (0.1, 0.8)[state])
        if out[-1] > 0:
            out.append(means[state] + 0.5 * out[-1] + e)
        else:
            out.append(e)
    return out


class Regression:
    def __init__(self, design, z):
        self.slopes = np.zeros(design.shape[1])
        self.slopes[:] = lstsq(design, z)[0]

    def last(self):
        return float(self.slopes[-1])


def own_class(y):
    return Regression(*lagged(y, 2, 2)).last()


def masked_update(y):
    y[y < 0] *= 2
    y[y > 1] = np.log(y[y > 1])
    return y


def many_long_lines(y, rng):
    walks = np.cumsum(y * rng.choice([-1, 1], (299, len(y))), axis=1)
    return np.mean((walks - walks.mean(axis=1, keepdims=True)) ** 2, axis=1)


def redrawn_integers(y, rng):
    return np.r_[rng.integers(0, 3 * 2**30, 5), rng.integers(0, 7, 3), rng.random(2)]


def bandwidth_from_the_data(y):
    lags = int(1 + 3 * abs(y[0]))
    return sum(y[lag:] @ y[:-lag] for lag in range(1, lags + 1))


def asks_for_types(y, lags=2, demean=True):
    answers = [type(lags) is int, type(y) is np.ndarray, hasattr(y[0], "__len__"), demean is True]
    return y[:5] * [*answers, (y[0] > 0) is True]


def transition_counts(y):
    states, counts = (y > 0).astype(int), np.zeros((2, 2))
    for t in range(1, len(y)):
        counts[states[t - 1], states[t]] += 1
    return counts


def filtered_in_frequency(y):
    spectrum = np.fft.rfft(y)
    mirrored, tail = spectrum.conj(), spectrum[8:]
    spectrum[0] = 0
    tail *= 0.5j
    return np.fft.irfft(spectrum) + np.fft.irfft(mirrored)


@pytest.mark.parametrize(
    "function",
    [
        *(asks_for_types, transition_counts, filtered_in_frequency),
        *(garch, threshold, best_so_far, general_to_specific, early_returns, skipping),
        *(draws_in_a_branch, views, aliased_in_a_branch, appends_in_a_branch, blocks, shuffled),
        *(regimes, own_class, masked_update, many_long_lines, redrawn_integers),
        *(ranks_by_assignment, imports_inside, helpers, bandwidth_from_the_data),
    ],
)
def test_a_function_gives_pythons_value(function):
    assert_same(function, normals(30, count=32))


def raises(y):
    if y[0] > 0:
        raise ValueError(f"{y[0]} is positive")
    return y[0]


def returns_none(y):
    return None if y[0] > 0 else y[0]


def warns(y):
    if y[0] > 0:
        warnings.warn("positive", stacklevel=1)
    return y[0]


def catches(y):
    try:
        return math.sqrt(-y[0])
    except ValueError:
        return -1.0


def has_an_effect(y):
    if y[0] > 0:
        os.getpid()
    return y[0]


@pytest.mark.parametrize(
    "function",
    [
        *(raises, returns_none, warns, catches, has_an_effect),
        lambda y: 1 / float(y[0] < 0),
        lambda y: float(-y[0]) ** 0.5,
        lambda y: (np.int64(y[0] > 0) * 2**40 + 1) ** 2,
        lambda y: np.int64(2) ** -np.int64(y[0] > 0),
        lambda y: y[29 + int(y[0] > 0)],
        lambda y: np.where(y[0] > 0, np.nan, y).argmax(),
        lambda y: np.sort(np.where(y[0] > 0, np.nan, y)),
        lambda y: np.where(y[0] > 0, np.sign(y), y).argsort(),
        lambda y: y[y < -9 * np.sign(y[0])].mean(),
        lambda y: np.bincount(np.array([y[0] > 0]) + 1, minlength=2),
        lambda y: np.flatnonzero(y < -9 * np.sign(y[0]))[0],
        lambda y: np.ma.masked if y[0] > 0 else y[0],
    ],
)
def test_python_answers_exactly_where_the_lanes_cannot(function):
    series = normals(30)
    assert list(assert_same(function, series, most_left=15)) == list(series[:, 0] > 0)


@pytest.mark.parametrize(
    "fit",
    [
        lambda X, z: lstsq(X, z)[0],
        lambda X, z: np.linalg.pinv(X) @ z,
        lambda X, z: np.linalg.solve(X.T @ X, X.T @ z),
        lambda X, z: np.linalg.inv(np.linalg.cholesky(X.T @ X)),
        lambda X, z: np.linalg.qr(X, "r"),
        lambda X, z: np.linalg.det(X.T @ X),
    ],
)
def test_a_fit_is_numpys_or_is_left_to_it_at_any_conditioning(fit):
    series = normals(30, 3)
    series[:, :, 1] = series[:, :, 0] + series[:, :, 1] * np.r_[10.0 ** -np.arange(15), 0][:, None]
    left = assert_same(lambda y: fit(y[:, :2], y[:, 2]), series, most_left=13, rtol=1e-6)
    assert left[9:].all()


def masks(y):
    return np.median(y[y > 0])


MASK_LINE = masks.__code__.co_firstlineno + 1


def iterates(y):
    while y[0] < 100:
        y = y * y + 2
    return y[0]


def counts(y):
    global COUNT
    COUNT += 1
    return y[0]


def scribbles(y):
    WEIGHTS[0] = y[0]
    return y[0]


def rare_flag(y):
    return bool(y[0] > 3) is True


def matches_a_flag(y):
    match bool(y[0] > 3):
        case True:
            return 1
    return 0


def swallows(y):
    try:
        return np.partition(y, 3)[3]
    except:  # noqa: E722
        return np.nan


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (masks, rf"no fixed length at test_control.py, line {MASK_LINE}; .*np.where"),
        (iterates, "a branch or loop on a value at test_control.py"),
        (counts, "COUNT"),
        (scribbles, "a write to WEIGHTS"),
        (rare_flag, "`is` True or False"),
        (matches_a_flag, "`is` True or False"),
        (swallows, "partition"),
        (lambda y: CALLS.append(1) or y[0], "a change to CALLS"),
        (lambda y: y[0] + (next(STEPS) > 100), "a step of STEPS"),
        (lambda y: y[0] + GENERATOR.normal(), "not from `rng`"),
        (lambda y: y[0] + np.random.normal(), "not from `rng`"),
        (lambda y: y[0] + np.random.default_rng().normal(), "default_rng"),
        (lambda y: y[0] + scipy.stats.t(5).rvs(), "rvs"),
        (lambda y: y.astype(np.float32).sum(), "float32"),
        (lambda y: np.fft.fft(y), "complex numbers"),
        (lambda y: np.log(y * 1j).real, "complex numbers"),
        (lambda y: np.fft.fft(y, 1009).real, "Fourier transform of 1,009 values"),
        (lambda y: np.poly1d(y[:3]).deriv()(1), "deriv"),
        (lambda y: print(y[0]), "print"),
        (lambda y: y[30], "IndexError"),
    ],
)
def test_a_refusal_is_one_line_that_names_the_cause(function, words):
    with pytest.raises(CannotTrace, match=words) as caught:
        record_of(function, (30,))
    assert "\n" not in str(caught.value)
    assert (COUNT, CALLS, WEIGHTS[0]) == (0, [], 0)


def test_large_square_matrices_are_left_to_blas():
    def projected(y):
        return y @ np.outer(y, np.cos(y)) @ y

    record_of(projected, (100,))
    with pytest.raises(CannotTrace, match="on which NumPy is as fast"):
        record_of(projected, (401,))


@pytest.mark.slow
@pytest.mark.parametrize("function", [best_so_far, garch, draws_in_a_branch])
def test_the_number_of_lanes_changes_no_bit(function):
    found = {on_lanes(function, normals(30), width)[0].tobytes() for width in (4, 8, 16)}
    assert len(found) == 1


def test_the_digest_follows_what_is_computed():
    def digest(function):
        return pickle.loads(pickle.dumps(record_of(function, (30,)))).digest

    assert digest(lambda y: (2 * y).sum()) == digest(lambda y: np.sum(y * 2.0))
    assert digest(lambda y: (2 * y).sum()) != digest(lambda y: (3 * y).sum())


def test_a_source_file_that_was_edited_since_its_import_is_not_used(tmp_path):
    path, scope = tmp_path / "edited.py", {}
    source = "def function(y):\n    a = 0\n    if y[0] > 0:\n        a = {}\n    return a\n"
    exec(compile(source.format(1), str(path), "exec"), scope)
    path.write_text(source.format(2))
    assert_same(scope["function"])


def test_the_steps_of_a_loop_over_time_share_a_few_kernels():
    shorter, longer = (record_of(garch, (n,)) for n in (400, 800))
    calls = [np.sum(record.homes == 0) for record in (shorter, longer)]
    assert calls[1] - calls[0] < 400  # Each step has over five operations.
    assert len(longer.kernels) < 25
    assert_same(garch, normals(400))
