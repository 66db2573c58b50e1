"""Whatever Python can call gives the same answer in mcsim as in a direct call."""

import functools
import pickle
from typing import Annotated

import cloudpickle
import numba
import numpy as np
import pytest

import mcsim
from mcsim.catalogue._registry import find
from mcsim.engine._pipeline import Pipeline
from mcsim.study._config import load_config
from mcsim.study._study import read_study

pytestmark = pytest.mark.usefixtures("as_a_user")
Y = np.array([1.0, 2.0, 4.0, 8.0, 3.0])
STUDY = {"process": "arma", "n": 6, "replications": 20, "progress": False, "n_jobs": 1}


def lagged(y, lag=1, scale=1.0):
    return scale * y[lag]


def named_wrapper(function):
    @functools.wraps(function)
    def wrapper(series):
        return 2 * function(series)

    return wrapper


def open_wrapper(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        return 2 * function(*args, **kwargs)

    return wrapper


def positional_wrapper(function):
    @functools.wraps(function)
    def wrapper(*args):
        return 2 * function(*args)

    return wrapper


def wrapper_with_an_option(function):
    @functools.wraps(function)
    def wrapper(y, *args, shift=5.0, **kwargs):
        return function(y, *args, **kwargs) + shift

    return wrapper


def wrapper_with_its_own_default(function):
    @functools.wraps(function)
    def wrapper(y, **kwargs):
        kwargs.setdefault("lag", 3)
        return function(y, **kwargs)

    return wrapper


def anonymous_wrapper(function):
    return lambda *args, **kwargs: 2 * function(*args, **kwargs)


class Doubling:
    def __init__(self, function):
        functools.update_wrapper(self, function)

    def __call__(self, *args, **kwargs):
        return 2 * self.__wrapped__(*args, **kwargs)


class Weighted:
    def __init__(self, weight):
        self.weight = weight

    def __call__(self, y, lag=1):
        return self.weight * y[lag]

    def last(self, y):
        return self.weight * y[-1]


WRAPPERS = [
    named_wrapper,
    open_wrapper,
    positional_wrapper,
    wrapper_with_an_option,
    wrapper_with_its_own_default,
    Doubling,
]
CALLABLES = {
    "partial": functools.partial(lagged, lag=2),
    "partial of a partial": functools.partial(functools.partial(lagged, lag=2), scale=3.0),
    "partial with a leading value": functools.partial(lambda k, y: k * y[0], 7.0),
    "partial with indices": functools.partial(lambda y, at: y[at].sum(), at=[0, 3]),
    "partial that sets n": functools.partial(lambda y, n: y[:n].sum(), n=2),
    "object": Weighted(3.0),
    "method": Weighted(3.0).last,
    "njit": numba.njit(lagged),
    "positional only": lambda y, lag=2, /: y[lag],
    "keyword only": lambda y, *, lag=2: y[lag],
    "default lags": lambda y, lags=(1, 3): sum(y[lag] for lag in lags),
    "infinite default": lambda y, cap=np.inf: min(y[3], cap),
    "function as default": lambda y, centre=np.median: centre(y),
    "numpy": np.median,
    "partial of numpy": functools.partial(np.std, ddof=1),
    "builtin": max,
    "anonymous wrapper": anonymous_wrapper(lagged),
    **{wrapper.__name__: wrapper(lagged) for wrapper in WRAPPERS},
}


def fitted(estimator, **options):
    return mcsim.fit(Y, estimator, **options).params.iloc[0]


def direct(function):
    return getattr(function, "py_func", function)(Y)


@pytest.mark.parametrize("kind", CALLABLES)
def test_a_callable_gives_its_own_answer(kind):
    function = CALLABLES[kind]
    assert mcsim.estimator(function, name="any_callable") is function
    assert fitted(function) == fitted("any_callable") == direct(function)


@pytest.mark.parametrize("kind", CALLABLES)
def test_a_callable_can_be_sent_to_a_worker(kind):
    mcsim.estimator(CALLABLES[kind], name="sent")
    arrived = pickle.loads(cloudpickle.dumps(find("statistic", "sent", "")))
    assert arrived.function(Y) == direct(CALLABLES[kind])


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_a_decorator_above_ours_counts(wrapper):
    inner = mcsim.estimator(lambda y, lag=1: y[lag], name="under")
    outer = wrapper(inner)
    assert fitted(outer) == outer(Y) != inner(Y) == fitted(inner)


@pytest.mark.parametrize("wrapper", WRAPPERS[1:])
def test_options_pass_through_a_wrapper(wrapper):
    outer = wrapper(mcsim.estimator(lambda y, lag=1: y[lag], name="under"))
    expected = outer(Y, 2) if wrapper is positional_wrapper else outer(Y, lag=2)
    assert fitted(outer, lag=2) == expected


def test_a_wrapped_function_keeps_the_limits_of_its_options():
    @mcsim.estimator
    @open_wrapper
    def limited(y, lag: Annotated[int, mcsim.within(0, 3)] = 1):
        return y[lag]

    with pytest.raises(mcsim.ConfigError, match="from 0 to 3"):
        fitted(limited, lag=4)


@pytest.mark.parametrize("wraps", ["@functools.wraps(function)", ""])
def test_a_name_means_the_function_with_all_its_decorators(tmp_path, wraps):
    (tmp_path / "own.py").write_text(
        f"""
import functools
import mcsim

def doubled(function):
    {wraps}
    def wrapper(*args, **kwargs):
        return 2 * function(*args, **kwargs)
    return wrapper

@doubled
@mcsim.estimator
def twice(y, at=0):
    return y[at]

@mcsim.estimator
def once(y):
    return y[1]
"""
    )
    statistics = [{"name": "twice", "at": 1}, "once"]
    draws = mcsim.run(STUDY, code=tmp_path / "own.py", statistics=statistics, compile=False).draws()
    assert (draws["twice"] == 2 * draws["once"]).all()


def test_partials_of_a_decorated_function_are_its_options():
    function = mcsim.estimator(lambda y, lag=1: y[lag], name="at")
    partials = [functools.partial(function, lag=lag) for lag in (0, 2)]
    options = [{"name": "at", "lag": lag} for lag in (0, 2)]
    first, second = (mcsim.run(STUDY, statistics=s, compile=False) for s in (partials, options))
    assert first.summary.equals(second.summary)
    assert first.config == second.config


@pytest.mark.slow
def test_callables_run_on_the_lanes():
    named = [mcsim.estimator(f, name=f"kind{i}") for i, f in enumerate(CALLABLES.values())]
    [cell] = read_study(load_config(STUDY, statistics=named)).cells
    stages = Pipeline.simulating(cell.source, list(cell.statistics.values())).stages
    assert {stage.form.kind for stage in stages if stage.form} == {"traced"}
    fast, plain = (mcsim.run(STUDY, statistics=named, compile=c).draws() for c in (True, False))
    assert fast.to_numpy() == pytest.approx(plain.to_numpy(), rel=1e-12)


def test_a_parameter_may_be_called_out():
    @mcsim.process
    def shifted(noise, out=0.0):
        return 0 * noise + out

    @mcsim.estimator
    def trimmed(y, out=1):
        return y[out:].sum()

    keys = {"process": {"name": shifted, "out": 2.0}, "grid": {"trimmed.out": [1, 4]}}
    result = mcsim.run(STUDY | keys, statistics=trimmed, measures="mean", compile=False)
    assert result.summary.estimate.tolist() == [10.0, 4.0]


def test_a_parameter_called_normals_is_refused():
    with pytest.raises(mcsim.ConfigError, match=r"'normals'.*Rename it"):
        mcsim.estimator(lambda y, normals=3: y[normals], name="clash")


def test_a_default_for_n_is_flagged():
    with pytest.warns(mcsim.McsimWarning, match="n always receives the sample size"):
        mcsim.estimator(lambda y, n=3: y[:n].mean(), name="window")


def test_an_undecorated_wrapper_is_refused_with_the_remedy():
    outer = anonymous_wrapper(mcsim.estimator(lambda y: y[0], name="hidden"))
    with pytest.raises(mcsim.ConfigError, match="above any decorators of your own"):
        fitted(outer)


def test_a_name_in_place_of_the_function_is_refused():
    with pytest.raises(mcsim.ConfigError, match='as in name="mine"'):
        mcsim.estimator("mine")


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"tail": "upper"}, "Allowed: both, left, right"),
        ({"columns": 2}, "Allowed: any, one, several"),
        ({"outputs": ["a", "a"]}, "two outputs called 'a'"),
        ({"hypotheses": "no trend"}, "must be two texts"),
        ({"min_length": "long"}, "min_length = 'long'"),
        ({"null": {"b": "p_value"}}, "null names 'b'"),
    ],
)
def test_a_mistake_in_a_decorator_is_named(facts, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.plan(STUDY, statistics=mcsim.statistic(lambda y: y[0], name="mistaken", **facts))
