"""Every built-in test and estimator as a function of one series: `mcsim.stats.lm(y)`."""

import inspect
from collections.abc import Callable
from typing import Any

from mcsim.catalogue._definition import Definition
from mcsim.catalogue._registry import builtins
from mcsim.inference import _apply
from mcsim.inference._confidence import confidence_set


def _function_of(definition: Definition) -> Callable[..., Any]:
    apply: Any = _apply.fit if definition.tail is None else _apply.test

    def function(y: Any, /, **options: Any) -> Any:
        return apply(y, definition, **options)

    keyword, first = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.POSITIONAL_ONLY
    own = [inspect.Parameter(name, keyword) for name in definition.needs]
    own += [inspect.Parameter(p.name, keyword, default=p.default) for p in definition.listed]
    shared = [p for p in inspect.signature(apply).parameters.values() if p.kind == keyword]
    signature = inspect.Signature([inspect.Parameter("y", first), *own, *shared])
    function.__name__ = function.__qualname__ = definition.name
    function.__doc__ = definition.description or inspect.getdoc(definition.function)
    vars(function).update(__signature__=signature, _mcsim_definition=definition)
    return function


_FUNCTIONS = {
    name: _function_of(definition)
    for name, definition in sorted(builtins("statistic").items())
    if definition.applies_to_data
}
globals().update(_FUNCTIONS)
__all__ = ["confidence_set"]
__all__ += list(_FUNCTIONS)


def __getattr__(name: str) -> Callable[..., Any]:
    # Tells type checkers that the names above exist.
    raise AttributeError(f"module 'mcsim.stats' has no attribute {name!r}")
