"""The decorators for what makes a series: a process, a law and a bootstrap scheme."""

import inspect
from collections.abc import Callable
from typing import overload

from mcsim._errors import ConfigError
from mcsim.catalogue._define import Function, define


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
