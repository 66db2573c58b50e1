"""The decorators that make a function a process, a law, a test or an estimator."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, get_args

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._definition import Assumption, Columns, Definition, Kind, Tail
from mcsim.catalogue._parameters import ByName, argument_names
from mcsim.catalogue._registry import is_declared, register

_LEADING = {
    "process": "the innovations",
    "law": "rng and size",
    "statistic": "the series",
    "bootstrap": "the series",
}
_RESERVED = {"name", "label", "critical_values", "truth"}


def define(kind: Kind, name: str | None = None, **fields: Any) -> Callable[[Any], Any]:
    """The decorator behind all others. Built-ins use it directly, to reach every field."""

    def decorate(decorated: Any) -> Any:
        function = getattr(decorated, "py_func", decorated)  # Sees through numba.njit.
        if not inspect.isfunction(function):
            raise ConfigError(f"@mcsim.{kind} needs a function, not {decorated!r}.")
        builtin = function.__module__.startswith("mcsim.")
        fields.setdefault("lanes", True)
        if fields.get("columns", "one") is None:
            fields["columns"] = "one" if builtin or fields["lanes"] else "any"
        definition = Definition(
            kind, name or function.__name__, function, builtin=builtin, **fields
        )
        if not builtin:
            _check(definition)
        register(definition, decorated)
        return decorated

    return decorate


def _check(definition: Definition) -> None:
    name, function = definition.name, definition.function
    if not re.fullmatch(r"\w+", name):
        raise ConfigError(f"The name {name!r} must be letters, digits and underscores.")
    if len(argument_names(function)) < (2 if definition.kind == "law" else 1):
        raise ConfigError(f"{name} must take {_LEADING[definition.kind]} first.")
    for parameter in _RESERVED & {*definition.parameters}:
        raise ConfigError(f"{name} cannot have a parameter '{parameter}': configs use that key.")
    if definition.columns not in get_args(Columns):
        allowed = suggest(definition.columns, get_args(Columns))
        raise ConfigError(f"{name}: columns = {definition.columns!r}. {allowed}")
    if definition.lanes and "rng" in argument_names(function):
        raise ConfigError(f"{name} is in lane form, which takes `normals` in place of `rng`.")


def _shocks(shocks: Any) -> Any:
    if not isinstance(shocks, str):
        return shocks
    if not shocks.isidentifier():
        raise ConfigError(f"shocks = {shocks!r} must be a number or the name of a parameter.")
    return ByName(shocks)


def _apply(function: Callable | None, decorator: Callable[[Any], Any]) -> Any:
    return decorator if function is None else decorator(function)


def process(
    function: Callable | None = None,
    /,
    *,
    name: str | None = None,
    shocks: int | str | None = None,
    display: str = "",
    lanes: bool = False,
) -> Any:
    """Declares `function(noise, **parameters)`, which turns n innovations into a series of n.

    A parameter called `burn_in` adds that many innovations and drops as many values from the
    start. An argument called `rng` receives a NumPy Generator on the replication's own stream.
    """
    return _apply(
        function, define("process", name, shocks=_shocks(shocks), display=display, lanes=lanes)
    )


def law(
    function: Callable | None = None, /, *, name: str | None = None, lanes: bool = False
) -> Any:
    """Declares `function(rng, size, **parameters)`, which returns `size` innovations."""
    return _apply(function, define("law", name, lanes=lanes))


def statistic(
    function: Callable | None = None,
    /,
    *,
    name: str | None = None,
    null: Any = None,
    tail: Tail = "right",
    outputs: Sequence[str] = (),
    extras: Sequence[str] = (),
    null_process: Any = None,
    columns: Columns | None = None,
    hypotheses: Any = None,
    assumptions: Sequence[str | Assumption] | Callable = (),
    display: str = "",
    min_length: int | Callable[..., int] = 1,
    lanes: bool = False,
) -> Any:
    """Declares the test `function(y, **options)`, which returns one number for a series.

    `null` is a frozen SciPy distribution, a Surface, "p_value" where the function returns one, or
    a function of `n` and the options that gives any of these. `tail` says where it rejects.
    """
    if tail not in ("right", "left", "both"):
        raise ConfigError(f"tail = {tail!r}. {suggest(tail, ['right', 'left', 'both'])}")
    if is_declared(null_process):
        null_process = {"name": null_process}
    if null is None and null_process is not None:
        null = "simulated"
    fields = {"null": null, "tail": tail, "min_length": min_length, "lanes": lanes}
    reported = _names(extras) if extras else ()
    fields |= {"outputs": _names(outputs) + reported, "extras": reported}
    fields |= {"null_process": null_process, "columns": columns}
    fields |= {"hypotheses": hypotheses, "assumptions": assumptions, "display": display}
    return _apply(function, define("statistic", name, **fields))


def estimator(
    function: Callable | None = None,
    /,
    *,
    name: str | None = None,
    outputs: Sequence[str] = (),
    se: bool = False,
    truth: Any = None,
    columns: Columns | None = None,
    display: str = "",
    min_length: int = 1,
    lanes: bool = False,
) -> Any:
    """Declares `function(y, **options)`, which returns an estimate, or one for each of `outputs`.

    With `se`, their standard errors follow in the same order. `truth` is a number, a process
    parameter's name or a function of those parameters, or a dict of these by output. An output's
    truth is by default the process parameter of its name.
    """
    names = _names(outputs)
    truths = dict(truth) if isinstance(truth, Mapping) else {names[0]: truth}
    errors = tuple(f"{output}_se".lstrip("_") for output in names) if se else ()
    truths = {output: value for output, value in truths.items() if value is not None}
    fields = {"outputs": names + errors, "truth": truths, "min_length": min_length, "lanes": lanes}
    return _apply(function, define("statistic", name, columns=columns, display=display, **fields))


def interval(
    function: Callable | None = None,
    /,
    *,
    name: str | None = None,
    truth: Any = None,
    columns: Columns | None = None,
    display: str = "",
    min_length: int = 1,
    lanes: bool = False,
) -> Any:
    """Declares `function(y, **options)`, which returns the ends of a confidence interval."""
    truths = {} if truth is None else {"": truth}
    fields = {"outputs": ("low", "high"), "truth": truths, "min_length": min_length, "lanes": lanes}
    fields |= {"interval": True, "columns": columns, "display": display}
    return _apply(function, define("statistic", name, **fields))


def bootstrap(
    function: Callable | None = None, /, *, name: str | None = None, display: str = ""
) -> Any:
    """Declares `function(y, rng, **options)`, which returns one series drawn under the null."""
    return _apply(function, define("bootstrap", name, display=display, lanes=False))


def _names(outputs: Sequence[str]) -> tuple[str, ...]:
    return ((outputs,) if isinstance(outputs, str) else tuple(outputs)) or ("",)
