"""Arithmetic in a config, such as `1 + c/n`. Nothing but arithmetic can run."""

import ast
import functools
import math
import operator
from collections.abc import Callable, Mapping
from typing import TypeAlias

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._parameters import Parameter

#: The numbers that an expression can read, by name.
Scope: TypeAlias = Mapping[str, float]
LONGEST_EXPRESSION = 1000

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "log", "exp", "floor", "ceil")},
    "abs": abs,
    "min": min,
    "max": max,
}


@functools.lru_cache(maxsize=1024)
def _parse(text: str) -> ast.expr | None:
    if len(text) > LONGEST_EXPRESSION:
        return None
    try:
        return ast.parse(text.strip().replace("^", "**"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def variables(value: object) -> set[str]:
    """The names that the expressions in a value read, at any depth."""
    if isinstance(value, Mapping):
        value = [item for key, item in value.items() if key not in ("name", "label")]
    if isinstance(value, list):
        return set().union(*map(variables, value))
    tree = _parse(value) if isinstance(value, str) else None
    try:
        return _names_in(tree) if tree else set()
    except RecursionError:
        return set()


def _names_in(node: ast.AST) -> set[str]:
    if name := _name(node):
        return {name}
    parts = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    return set().union(*map(_names_in, parts))


def _name(node: ast.AST) -> str | None:
    """A variable's name, which may say whose it is, as `innovations.df` does."""
    match node:
        case ast.Name(id=name):
            return name
        case ast.Attribute(value=ast.Name(id=owner), attr=name):
            return f"{owner}.{name}"
    return None


def resolve_options(
    options: Mapping[str, object],
    parameters: Mapping[str, Parameter],
    scope: Scope,
    keys: Mapping[str, str],
) -> dict[str, object]:
    """The options with the expressions of their numeric parameters worked out."""
    resolved = dict(options)
    for name, value in options.items():
        if name in parameters and _is_numeric(parameters[name], value, scope):
            resolved[name] = resolve(value, scope, keys[name])
    return resolved


def _is_numeric(parameter: Parameter, value: object, scope: Scope) -> bool:
    if isinstance(value, str) and parameter.choices and not _is_formula(value, scope):
        return False
    if parameter.kind == "any":  # Without a declared type, text may be meant as text.
        return not parameter.choices and _is_formula(value, scope)
    return parameter.kind in ("float", "int", "indices", "vector", "matrix", "matrices")


def _is_formula(value: object, scope: Scope) -> bool:
    names = variables(value)
    return bool(names) and names <= scope.keys()


def resolve(value: object, scope: Scope, key: str) -> object:
    """The value with its expressions worked out. Text that is no expression stays as it is."""
    if isinstance(value, list):
        return [resolve(item, scope, key) for item in value]
    tree = _parse(value) if isinstance(value, str) else None
    if isinstance(value, str) and len(value) > LONGEST_EXPRESSION:
        raise ConfigError(f"{key} is too long: the most is {LONGEST_EXPRESSION:,} characters.")
    if tree is None:
        return value

    def compute(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name() | ast.Attribute() if name := _name(node):
                if name not in scope:
                    raise ConfigError(
                        f"{key} = {value!r} must be a number or an expression, and '{name}' is "
                        f"not a number in the grid. {suggest(name, scope)}"
                    )
                return float(scope[name])
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](compute(left), compute(right))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](compute(operand))
            case ast.Call(ast.Name(id=name), args, []) if name in _FUNCTIONS:
                return float(_FUNCTIONS[name](*map(compute, args)))
        raise ConfigError(
            f"{key} = {value!r} must be a number or an expression in + - * / // ** and "
            f"{', '.join(_FUNCTIONS)}."
        )

    try:
        return compute(tree)
    except ConfigError:
        raise
    except (ArithmeticError, ValueError, TypeError, RecursionError) as error:
        raise ConfigError(f"{key} = {value!r} has no value at {dict(scope)}: {error}.") from None
