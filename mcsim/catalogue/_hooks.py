"""Facts about a definition that may depend on its options, such as a test's null distribution."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar, cast

from mcsim._errors import ConfigError, suggest

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

#: How a decorator is given such a fact: as the value, or as a function of the options it names.
Given: TypeAlias = T | Callable[..., T]


@dataclass(frozen=True, eq=False)
class Hook(Generic[T_co]):
    """Gives its fact for one setting: `n`, `columns` and the options."""

    #: What the fact is, for messages.
    role: str
    source: Given[T_co]
    #: The names that `source` must be given, and those that it can do without.
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()

    def __call__(self, setting: Mapping[str, object]) -> T_co:
        if not _is_function(self.source):
            return cast(T_co, self.source)
        missing = [name for name in self.required if name not in setting]
        if missing:
            raise ConfigError(
                f"its `{self.role}` reads '{missing[0]}', which is not one of its options. "
                + suggest(missing[0], setting)
            )
        names = [name for name in (*self.required, *self.optional) if name in setting]
        return cast(Callable[..., T_co], self.source)(**{name: setting[name] for name in names})


def hook(role: str, source: Given[T]) -> Hook[T]:
    if not _is_function(source):
        return Hook(role, source)
    declared = inspect.signature(cast(Callable[..., T], source)).parameters.values()
    named = [each for each in declared if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    required = tuple(each.name for each in named if each.default is each.empty)
    return Hook(role, source, required, tuple(e.name for e in named if e.name not in required))


def hook_if_given(role: str, source: Given[T] | None) -> Hook[T] | None:
    return None if source is None else hook(role, source)


def _is_function(source: object) -> bool:
    # A SciPy distribution can be called too, but is a value.
    return (
        inspect.isfunction(source) or inspect.ismethod(source) or type(source) is functools.partial
    )
