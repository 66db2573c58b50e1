"""The decorator for a test."""

from collections.abc import Callable, Sequence
from typing import cast, overload

from mcsim.catalogue._define import Function, as_names, define
from mcsim.catalogue._definition import Assumption, Columns, Nulls, ProcessSource
from mcsim.catalogue._hooks import Given
from mcsim.catalogue._nulls import SIMULATED, Tail
from mcsim.catalogue._registry import declared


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
        outputs=(as_names(outputs) or ("",)) + as_names(extras),
        extras=as_names(extras),
        null_process=_process_source(null_process),
        columns=columns,
        hypotheses=hypotheses,
        assumptions=(assumptions,) if isinstance(assumptions, str) else assumptions,
        display=display,
        min_length=min_length,
        lanes=lanes,
    )
    return decorator if function is None else decorator(function)


def _process_source(
    given: Given[ProcessSource] | Callable[..., object] | None,
) -> Given[ProcessSource | None]:
    """A decorated process is the process itself. Any other function gives one."""
    return {"name": given} if declared(given) else cast("Given[ProcessSource | None]", given)
