"""The decorators for an estimator and for a confidence interval."""

from collections.abc import Callable, Mapping, Sequence
from typing import overload

from mcsim.catalogue._define import Function, as_names, define
from mcsim.catalogue._definition import Columns, Truth, error_name
from mcsim.catalogue._hooks import Given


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
    names = as_names(outputs) or ("",)
    errors = tuple(error_name(output) for output in names) if se else ()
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
