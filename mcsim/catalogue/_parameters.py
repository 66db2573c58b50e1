"""Parameters, read from a function's signature, and the checks on their values."""

import inspect
import math
import numbers
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar

import numpy as np

from mcsim._errors import ConfigError
from mcsim._messages import warn

REQUIRED: object = inspect.Parameter.empty
_SCALARS: dict[type, str] = {float: "float", int: "int", bool: "bool", str: "str"}
FLAG_WORDS = {"yes": True, "on": True, "no": False, "off": False}


@dataclass(frozen=True)
class Rule:
    holds: Callable[[Any], bool]
    text: str


def at_least(bound: float) -> Rule:
    return Rule(lambda value: value >= bound, f"at least {bound}")


def above(bound: float) -> Rule:
    return Rule(lambda value: value > bound, f"above {bound}")


def between(low: float, high: float) -> Rule:
    return Rule(lambda value: low < value < high, f"strictly between {low} and {high}")


def within(low: float, high: float) -> Rule:
    """Limits an option of your own function, so that a study with another value is refused.

    Parameters
    ----------
    low, high : float
        The least and the greatest value that are allowed.

    Returns
    -------
    Rule
        A note for `typing.Annotated`.

    Examples
    --------
    >>> from typing import Annotated
    >>> @mcsim.estimator
    ... def autocovariance(y, lag: Annotated[int, mcsim.within(1, 20)] = 1):
    ...     return y[lag:] @ y[:-lag] / len(y)
    """
    return Rule(lambda value: low <= value <= high, f"from {low} to {high}")


Positive = Annotated[float, above(0)]
NonNegative = Annotated[float, at_least(0)]
Probability = Annotated[float, between(0, 1)]
Correlation = Annotated[float, between(-1, 1)]
Count = Annotated[int, at_least(0)]
Order = Annotated[int, within(1, 1000)]
#: A list of numbers. Functions receive it as an array.
Vector = Annotated[np.ndarray, "vector"]
EMPTY = np.zeros(0)
#: A table of numbers. A plain list counts as one column.
Matrix = Annotated[np.ndarray, "matrix"]
#: One square table for each lag. A single table counts as one lag.
Matrices = Annotated[np.ndarray, "matrices"]
_T = TypeVar("_T")
#: A kernel's argument that is no option: the definition's `prepare` works it out.
Prepared = Annotated[_T, "prepared"]

_WORDS = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "str": "text",
    "vector": "a list of numbers",
    "indices": "a list of numbers",
    "matrix": "a table of numbers, given as a list of its rows",
    "matrices": "a list of tables of numbers, one for each lag",
    "any": "a number, a list of numbers, true, false or text",
}


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    kind: str
    rules: tuple[Rule, ...] = ()
    #: Beside a kind other than "any", the words that may stand in place of such a value.
    choices: tuple = ()
    #: Whether it is marked `Prepared`.
    prepared: bool = False

    @property
    def allowed(self) -> str:
        words = "one of " + ", ".join(map(str, self.choices))
        if self.choices and self.kind == "any":
            return words
        values = ", ".join([_WORDS[self.kind], *(rule.text for rule in self.rules)])
        return f"{values}, or {words}" if self.choices else values

    def check(self, value: object, key: str) -> Any:
        """The value in its canonical type. `key` names it in the error."""
        if value is None and (self.default is None or self.default is EMPTY):
            return self.default
        if isinstance(value, str) and value in self.choices:
            return value
        if self.kind == "any" and not self.choices and _is_flag_word(value):
            flag = str(_bool(value)).lower()
            warn(f"{key} = {value!r} is passed on as text. If you mean {flag}, write {flag}.")
        try:
            converted = self._convert(value)
            if all(rule.holds(converted) for rule in self.rules):
                return converted
        except (TypeError, ValueError, OverflowError):
            pass
        raise ConfigError(f"{key} = {brief(value)} is not allowed: it must be {self.allowed}.")

    def _convert(self, value: object) -> object:
        if self.choices and self.kind == "any":
            return self.choices[self.choices.index(None if isinstance(value, bool) else value)]
        return _CONVERTERS[self.kind if self.kind != "any" else _kind_of(value, "int")](value)


def brief(value: object) -> str:
    text = repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)
    return text if len(text) <= 80 else text[:77] + "..."


def _float(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError
    return float(value) + 0.0  # Turns -0.0 into 0.0, which would otherwise be another cell.


def _int(value: object) -> int:
    if not _float(value).is_integer():
        raise ValueError
    whole = int(value) if isinstance(value, numbers.Integral) else int(_float(value))
    if abs(whole) >= 2**63:
        raise ValueError
    return whole


def _is_flag_word(value: object) -> bool:
    return isinstance(value, str) and value.lower() in FLAG_WORDS


def _bool(value: object) -> bool:
    if _is_flag_word(value):
        return FLAG_WORDS[str(value).lower()]
    if not isinstance(value, bool | np.bool_):
        raise TypeError
    return bool(value)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError
    return str(value)


def _array(value: object, ndim: int) -> np.ndarray:
    given = np.asarray(value)
    if given.dtype.kind not in "iuf" or given.ndim < ndim - 1:
        raise TypeError
    array = np.array(given, dtype=float, ndmin=1, order="C") + 0.0
    if array.ndim < ndim:
        array = array[:, None] if ndim == 2 else array[None]
    if array.ndim != ndim or not np.isfinite(array).all():
        raise ValueError
    array.flags.writeable = False
    return array


def _indices(value: object) -> np.ndarray:
    """A list whose whole numbers stay whole, since they may serve as lags."""
    array = _array(value, 1)
    if np.asarray(value).dtype.kind == "i":
        array = np.array(value, np.int64, ndmin=1)
        array.flags.writeable = False
    return array


_CONVERTERS: dict[str, Callable[[object], object]] = {
    "float": _float,
    "int": _int,
    "bool": _bool,
    "str": _text,
    "vector": lambda value: _array(value, 1),
    "indices": _indices,
    "matrix": lambda value: _array(value, 2),
    "matrices": lambda value: _array(value, 3),
    "any": _float,
}


def _kind_of(value: object, whole: str) -> str:
    if isinstance(value, bool | np.bool_):
        return "bool"
    if isinstance(value, numbers.Integral):
        return whole
    if isinstance(value, list | tuple | np.ndarray):
        return {2: "matrix", 3: "matrices"}.get(np.ndim(value), "vector")
    return "float" if isinstance(value, float) else "str" if isinstance(value, str) else "any"


def type_hints(function: Callable) -> dict[str, object]:
    try:
        return typing.get_type_hints(function, include_extras=True)
    except (NameError, TypeError):
        return {}


def read_parameters(function: Callable) -> dict[str, Parameter]:
    """The kind of each parameter comes from its annotation, or else from its default."""
    hints = type_hints(function)
    return {
        name: _describe(name, declared.default, hints.get(name))
        for name, declared in inspect.signature(function).parameters.items()
    }


def _describe(name: str, default: object, hint: object) -> Parameter:
    if typing.get_origin(hint) in (typing.Union, UnionType):
        members = [member for member in typing.get_args(hint) if member is not NoneType]
        literals = [member for member in members if typing.get_origin(member) is Literal]
        others = [member for member in members if member not in literals]
        if literals and len(others) == 1:
            choices = tuple(word for literal in literals for word in typing.get_args(literal))
            return replace(_describe(name, None, others[0]), default=default, choices=choices)
        hint = members[0] if len(members) == 1 else None
    if typing.get_origin(hint) is Literal:
        return Parameter(name, default, "any", choices=typing.get_args(hint))
    base, *notes = typing.get_args(hint) if typing.get_origin(hint) is Annotated else (hint,)
    rules = tuple(note for note in notes if isinstance(note, Rule))
    kind = next((note for note in notes if note in ("vector", "matrix", "matrices")), None)
    if kind is None:
        # An unannotated `phi=0` may well be swept over 0.5, so it does not mean a whole number.
        kind = _SCALARS.get(base) if isinstance(base, type) else None
        kind = kind or ("indices" if _is_whole_list(default) else _kind_of(default, "any"))
    return Parameter(name, default, kind, rules, prepared="prepared" in notes)


def _is_whole_list(value: object) -> bool:
    return isinstance(value, list | tuple) and {*map(type, value)} == {int}


def argument_names(function: Callable) -> tuple[str, ...]:
    code = getattr(function, "__code__", None)
    if code is None or hasattr(function, "__wrapped__"):
        return tuple(inspect.signature(function).parameters)
    return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]


def plain(value: object) -> Any:
    """The value in JSON's types."""
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return [plain(item) for item in value]
    return value


def check_keys(parameters: Mapping[str, Parameter], config: Mapping[str, object]) -> dict[str, Any]:
    """A value for each parameter: the config's, checked, or else the default."""
    return {name: p.check(config.get(name, p.default), name) for name, p in parameters.items()}
