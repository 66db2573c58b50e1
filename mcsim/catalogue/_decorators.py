"""The decorators that make a function a process, a law, a test, an estimator and so on."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import cast, overload

from mcsim._errors import ConfigError
from mcsim.catalogue._define import Function, define
from mcsim.catalogue._definition import Assumption, Columns, Nulls, ProcessSource, Truth
from mcsim.catalogue._hooks import Given
from mcsim.catalogue._nulls import SIMULATED, Tail
from mcsim.catalogue._registry import declared


@overload
def process(
    function: Function,
    /,
    *,
    name: str | None = ...,
    shocks: int | str | None = ...,
    display: str = ...,
    lanes: bool = ...,
) -> Function: ...
@overload
def process(
    *, name: str | None = ..., shocks: int | str | None = ..., display: str = ..., lanes: bool = ...
) -> Callable[[Function], Function]: ...
def process(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    shocks: int | str | None = None,
    display: str = "",
    lanes: bool = False,
) -> Function | Callable[[Function], Function]:
    """Declares `function(noise, **parameters)`, which turns innovations into a series.

    Parameters
    ----------
    function : callable
        It receives n innovations, and returns an array of shape (n,), or (n, k) for k series. Its
        other arguments are parameters that a study can set. One called `burn_in` adds that many
        innovations, and drops as many values from the start. An argument `n` receives the sample
        size, and `rng` a NumPy Generator on the replication's own stream.
    name : str, optional
        Its name in studies. By default it is the function's.
    shocks : int or str, optional
        How many independent innovations each step takes, or the name of the parameter that says
        so. The noise then has the shape (n, shocks).
    display : str, optional
        Its name in tables and figures.
    lanes : bool
        Whether the function is written in lane form, with `mcsim.lanes`.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> @mcsim.process
    ... def drifting(noise, drift=0.1):
    ...     return np.cumsum(drift + noise)
    >>> drifting(np.zeros(3), drift=1.0)
    array([1., 2., 3.])
    """
    count = _value_of(shocks) if isinstance(shocks, str) else shocks
    decorator = define("process", name, shocks=count, display=display, lanes=lanes)
    return decorator if function is None else decorator(function)


@overload
def law(
    function: Function, /, *, name: str | None = ..., display: str = ..., lanes: bool = ...
) -> Function: ...
@overload
def law(
    *, name: str | None = ..., display: str = ..., lanes: bool = ...
) -> Callable[[Function], Function]: ...
def law(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    display: str = "",
    lanes: bool = False,
) -> Function | Callable[[Function], Function]:
    """Declares `function(rng, size, **parameters)`, which returns `size` innovations.

    Parameters
    ----------
    function : callable
        It must take all its random numbers from `rng`, a NumPy Generator. Its other arguments are
        parameters that a study can set.
    name : str, optional
        Its name in studies. By default it is the function's.
    display : str, optional
        Its name in tables and figures.
    lanes : bool
        Whether the function is written in lane form, with `mcsim.lanes`.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> @mcsim.law
    ... def chi_square(rng, size, df=3):
    ...     return (rng.chisquare(df, size) - df) / np.sqrt(2 * df)
    """
    decorator = define("law", name, display=display, lanes=lanes)
    return decorator if function is None else decorator(function)


@overload
def statistic(
    function: Function,
    /,
    *,
    name: str | None = ...,
    null: Given[Nulls] = ...,
    tail: Tail = ...,
    outputs: Sequence[str] = ...,
    extras: Sequence[str] = ...,
    null_process: Given[ProcessSource] | Callable[..., object] | None = ...,
    columns: Columns | None = ...,
    hypotheses: Given[tuple[str, str]] | None = ...,
    assumptions: Given[Sequence[str | Assumption]] = ...,
    display: str = ...,
    min_length: Given[int] = ...,
    lanes: bool = ...,
) -> Function: ...
@overload
def statistic(
    *,
    name: str | None = ...,
    null: Given[Nulls] = ...,
    tail: Tail = ...,
    outputs: Sequence[str] = ...,
    extras: Sequence[str] = ...,
    null_process: Given[ProcessSource] | Callable[..., object] | None = ...,
    columns: Columns | None = ...,
    hypotheses: Given[tuple[str, str]] | None = ...,
    assumptions: Given[Sequence[str | Assumption]] = ...,
    display: str = ...,
    min_length: Given[int] = ...,
    lanes: bool = ...,
) -> Callable[[Function], Function]: ...
def statistic(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    null: Given[Nulls] = None,
    tail: Tail = "right",
    outputs: Sequence[str] = (),
    extras: Sequence[str] = (),
    null_process: Given[ProcessSource] | Callable[..., object] | None = None,
    columns: Columns | None = None,
    hypotheses: Given[tuple[str, str]] | None = None,
    assumptions: Given[Sequence[str | Assumption]] = (),
    display: str = "",
    min_length: Given[int] = 1,
    lanes: bool = False,
) -> Function | Callable[[Function], Function]:
    """Declares the test `function(y, **options)`, which returns a number for a series.

    Any of `null`, `null_process`, `hypotheses`, `assumptions` and `min_length` may be a function.
    It is called with those of the test's options, `n` and `columns` that it names.

    Parameters
    ----------
    function : callable
        It returns NaN where the statistic is undefined. Its other arguments are options that a
        study can set. An argument `n` receives the length of the series, and `rng` a NumPy
        Generator on the replication's own stream.
    name : str, optional
        Its name in studies. By default it is the function's.
    null : distribution, Surface, str or dict, optional
        The distribution under the null: a frozen SciPy distribution, a `Surface`, "p_value" where
        the function returns one, or "simulated". A dict gives one for each output.
    tail : {"right", "left", "both"}
        Where the test rejects.
    outputs : sequence of str, optional
        The names of several tests that the function returns together.
    extras : sequence of str, optional
        The names of further numbers that it returns after the tests, such as a chosen lag.
    null_process : str, dict or callable, optional
        A process under which the null holds, named as in a study, or
        `{"process": ..., "innovations": ...}`. It lets a study ask for
        `critical_values: simulated`, which is the default where there is no `null`.
    columns : {"any", "one", "several"}, optional
        How many series it takes. By default it receives whatever the process returns, of shape
        (n,) or (n, k). With "one" or "several", a study that gives it anything else is refused.
    hypotheses : (str, str), optional
        The null and the alternative in words, which `mcsim.test` prints.
    assumptions : sequence of str, optional
        What the p-value takes for granted, which `mcsim.test` prints too.
    display : str, optional
        Its name in tables and figures.
    min_length : int or callable
        The shortest series that it can take.
    lanes : bool
        Whether the function is written in lane form, with `mcsim.lanes`.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> import scipy.stats
    >>> @mcsim.statistic(null=lambda n: scipy.stats.binom(n, 0.5))
    ... def positives(y):
    ...     return np.sum(y > 0)
    >>> round(mcsim.test([1, 2, 3, 4, 5, 6, 7, 8, -1, -2], positives).pvalue, 4)
    0.0547
    """
    if null is None and null_process is not None:
        null = SIMULATED
    decorator = define(
        "statistic",
        name,
        null=null,
        tail=tail,
        outputs=(_names(outputs) or ("",)) + _names(extras),
        extras=_names(extras),
        null_process=_process_source(null_process),
        columns=columns,
        hypotheses=hypotheses,
        assumptions=(assumptions,) if isinstance(assumptions, str) else assumptions,
        display=display,
        min_length=min_length,
        lanes=lanes,
    )
    return decorator if function is None else decorator(function)


@overload
def estimator(
    function: Function,
    /,
    *,
    name: str | None = ...,
    outputs: Sequence[str] = ...,
    se: bool = ...,
    truth: Given[Truth] | Mapping[str, Given[Truth] | None] | None = ...,
    columns: Columns | None = ...,
    display: str = ...,
    min_length: Given[int] = ...,
    lanes: bool = ...,
) -> Function: ...
@overload
def estimator(
    *,
    name: str | None = ...,
    outputs: Sequence[str] = ...,
    se: bool = ...,
    truth: Given[Truth] | Mapping[str, Given[Truth] | None] | None = ...,
    columns: Columns | None = ...,
    display: str = ...,
    min_length: Given[int] = ...,
    lanes: bool = ...,
) -> Callable[[Function], Function]: ...
def estimator(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    outputs: Sequence[str] = (),
    se: bool = False,
    truth: Given[Truth] | Mapping[str, Given[Truth] | None] | None = None,
    columns: Columns | None = None,
    display: str = "",
    min_length: Given[int] = 1,
    lanes: bool = False,
) -> Function | Callable[[Function], Function]:
    """Declares `function(y, **options)`, which returns an estimate, or several.

    Parameters
    ----------
    function : callable
        It returns NaN where the estimate is undefined. Its other arguments are options that a
        study can set. An argument `n` receives the length of the series, and `rng` a NumPy
        Generator on the replication's own stream.
    name : str, optional
        Its name in studies. By default it is the function's.
    outputs : sequence of str, optional
        The names of several estimates that the function returns together.
    se : bool
        Whether their standard errors follow the estimates, in the same order.
    truth : float, str, callable or dict, optional
        A number, the name of a parameter of the process or the law, or a function of such
        parameters. Where both have the name, write "process.alpha" or "innovations.alpha".
        A dict gives one for each output. By default it is the parameter of the output's name.
    columns : {"any", "one", "several"}, optional
        How many series it takes. By default it receives whatever the process returns, of shape
        (n,) or (n, k). With "one" or "several", a study that gives it anything else is refused.
    display : str, optional
        Its name in tables and figures.
    min_length : int or callable
        The shortest series that it can take.
    lanes : bool
        Whether the function is written in lane form, with `mcsim.lanes`.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> @mcsim.estimator(truth="phi")
    ... def slope(y):
    ...     return y[:-1] @ y[1:] / (y[:-1] @ y[:-1])
    >>> float(mcsim.fit([8.0, 4.0, 2.0, 1.0], slope).params["slope"])
    0.5
    """
    names = _names(outputs) or ("",)
    errors = tuple(f"{output}_se".lstrip("_") for output in names) if se else ()
    truths = truth if isinstance(truth, Mapping) else {names[0]: truth}
    decorator = define(
        "statistic",
        name,
        outputs=names + errors,
        truth={output: value for output, value in truths.items() if value is not None},
        columns=columns,
        display=display,
        min_length=min_length,
        lanes=lanes,
    )
    return decorator if function is None else decorator(function)


@overload
def interval(
    function: Function,
    /,
    *,
    name: str | None = ...,
    truth: Given[Truth] | None = ...,
    columns: Columns | None = ...,
    display: str = ...,
    min_length: Given[int] = ...,
    lanes: bool = ...,
) -> Function: ...
@overload
def interval(
    *,
    name: str | None = ...,
    truth: Given[Truth] | None = ...,
    columns: Columns | None = ...,
    display: str = ...,
    min_length: Given[int] = ...,
    lanes: bool = ...,
) -> Callable[[Function], Function]: ...
def interval(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    truth: Given[Truth] | None = None,
    columns: Columns | None = None,
    display: str = "",
    min_length: Given[int] = 1,
    lanes: bool = False,
) -> Function | Callable[[Function], Function]:
    """Declares `function(y, **options)`, which returns the two ends of a confidence interval.

    A study then measures its `coverage` and its `length`.

    Parameters
    ----------
    function : callable
        It returns (low, high). An argument `level` receives each confidence level that the study
        asks for, as in `measures: {coverage: [0.9, 0.95]}`, or else keeps its default.
    name : str, optional
        Its name in studies. By default it is the function's.
    truth : float, str or callable, optional
        A number, the name of a parameter of the process or the law, or a function of such
        parameters. Where both have the name, write "process.alpha" or "innovations.alpha".
        By default it is the parameter of the interval's name.
    columns : {"any", "one", "several"}, optional
        How many series it takes. By default it receives whatever the process returns, of shape
        (n,) or (n, k). With "one" or "several", a study that gives it anything else is refused.
    display : str, optional
        Its name in tables and figures.
    min_length : int or callable
        The shortest series that it can take.
    lanes : bool
        Whether the function is written in lane form, with `mcsim.lanes`.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> import scipy.stats
    >>> @mcsim.interval(truth=0.0)
    ... def student(y, level=0.95):
    ...     reach = scipy.stats.t.ppf((1 + level) / 2, len(y) - 1) * np.std(y, ddof=1)
    ...     return np.mean(y) - reach / len(y) ** 0.5, np.mean(y) + reach / len(y) ** 0.5
    """
    decorator = define(
        "statistic",
        name,
        interval=True,
        outputs=("low", "high"),
        truth={} if truth is None else {"": truth},
        columns=columns,
        display=display,
        min_length=min_length,
        lanes=lanes,
    )
    return decorator if function is None else decorator(function)


@overload
def bootstrap(function: Function, /, *, name: str | None = ..., display: str = ...) -> Function: ...
@overload
def bootstrap(*, name: str | None = ..., display: str = ...) -> Callable[[Function], Function]: ...
def bootstrap(
    function: Function | None = None, /, *, name: str | None = None, display: str = ""
) -> Function | Callable[[Function], Function]:
    """Declares `function(y, rng, **options)`, which returns one series drawn under the null.

    Any test can then use it, as in `{name: lm, bootstrap: {name: shuffled, draws: 199}}`.

    Parameters
    ----------
    function : callable
        It returns an array of the shape of `y`, and must take all its random numbers from `rng`,
        a NumPy Generator. Its other arguments are options that a study can set.
    name : str, optional
        Its name in studies. By default it is the function's.
    display : str, optional
        Its name in tables and figures.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> @mcsim.bootstrap
    ... def shuffled(y, rng):
    ...     return rng.permutation(y)
    """
    decorator = define("bootstrap", name, display=display, lanes=False)
    return decorator if function is None else decorator(function)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _value_of(parameter: str) -> Callable[..., int]:
    """The function that reads this one option."""

    def read(**options: int) -> int:
        return options[parameter]

    try:
        only = inspect.Parameter(parameter, inspect.Parameter.KEYWORD_ONLY)
    except (ValueError, IndexError):
        raise ConfigError(
            f"shocks = {parameter!r} must be a number or a parameter's name."
        ) from None
    vars(read)["__signature__"] = inspect.Signature([only])
    return read


def _process_source(
    given: Given[ProcessSource] | Callable[..., object] | None,
) -> Given[ProcessSource | None]:
    """A decorated process is the process itself. Any other function gives one."""
    return {"name": given} if declared(given) else cast("Given[ProcessSource | None]", given)
