"""The decorator behind all others. Lane built-ins use it directly, to reach their `Inputs`."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import TypedDict, TypeVar, Unpack

from mcsim._errors import ConfigError
from mcsim.catalogue._callables import name_of_callable, plain_function
from mcsim.catalogue._checks import check_definition
from mcsim.catalogue._definition import (
    Assumption,
    Columns,
    Computes,
    Definition,
    Estimates,
    Generates,
    Inputs,
    Kind,
    Nulls,
    Options,
    ProcessSource,
    Step,
    Tests,
    Truth,
    data_count,
)
from mcsim.catalogue._hooks import Given, hook, hook_if_given
from mcsim.catalogue._nulls import Tail
from mcsim.catalogue._parameters import brief
from mcsim.catalogue._registry import register

Function = TypeVar("Function", bound=Callable[..., object])


class Facts(TypedDict, total=False):
    """All that can be declared. The parts of a `Definition` say what each means."""

    lanes: bool
    description: str
    display: str

    prepare: Callable[..., Options | None]
    fixed: Options
    uses: Mapping[str, Step]
    channels: tuple[str, ...]
    needs: tuple[str, ...]
    inherits: tuple[str, ...]

    shocks: Given[int] | None
    presample: Given[int]
    exports: Given[Options]

    outputs: Given[Sequence[str]]
    columns: Columns | None
    min_length: Given[int]
    applies_to_data: bool

    tail: Tail
    null: Given[Nulls]
    critical_values: Mapping[str, Given[Nulls]]
    null_process: Given[ProcessSource | None]
    hypotheses: Given[tuple[str, str]] | None
    assumptions: Given[Sequence[str | Assumption]]
    extras: tuple[str, ...]

    truth: Mapping[str, Given[Truth]]
    interval: bool
    residuals: Callable[..., tuple]
    models: tuple[str, ...]


def define(
    kind: Kind, name: str | None = None, **facts: Unpack[Facts]
) -> Callable[[Function], Function]:
    def decorate(decorated: Function) -> Function:
        definition = make_definition(kind, name, decorated, **facts)
        if not definition.builtin:
            check_definition(definition)
        register(definition, decorated)
        return decorated

    return decorate


def make_definition(
    kind: Kind, name: str | None, decorated: Callable, **facts: Unpack[Facts]
) -> Definition:
    unknown = facts.keys() - Facts.__optional_keys__
    if unknown:
        raise TypeError(f"A definition has no {', '.join(sorted(unknown))}.")
    if not callable(decorated) or inspect.isclass(decorated):
        raise ConfigError(
            f"mcsim's decorators take a function, not {brief(decorated)}. Their options go by "
            'keyword, as in name="mine".'
        )
    name = name or name_of_callable(decorated)
    function = plain_function(decorated, str(name), data_count(kind))
    builtin, lanes = (function.__module__ or "").startswith("mcsim."), facts.get("lanes", True)
    return Definition(
        kind,
        name,
        function,
        lanes,
        builtin,
        facts.get("description", ""),
        facts.get("display", ""),
        _inputs(facts),
        _generates(facts),
        _computes(facts, usual_columns="one" if builtin or lanes else "any"),
        _tests(facts),
        _estimates(facts),
    )


def as_names(names: Sequence[str]) -> tuple[str, ...]:
    """A single name may be given as it is, outside a list."""
    return (names,) if isinstance(names, str) else tuple(names)


def _inputs(facts: Facts) -> Inputs:
    return Inputs(
        facts.get("prepare"),
        facts.get("fixed", {}),
        facts.get("uses", {}),
        facts.get("channels", ()),
        facts.get("needs", ()),
        facts.get("inherits", ()),
    )


def _generates(facts: Facts) -> Generates:
    return Generates(
        hook_if_given("shocks", facts.get("shocks")),
        hook("presample", facts.get("presample", 0)),
        hook("exports", facts.get("exports", {})),
    )


def _computes(facts: Facts, usual_columns: Columns) -> Computes:
    return Computes(
        hook("outputs", facts.get("outputs", ("",))),
        facts.get("columns") or usual_columns,
        hook("min_length", facts.get("min_length", 1)),
        facts.get("applies_to_data", True),
    )


def _tests(facts: Facts) -> Tests:
    named = facts.get("critical_values", {})
    return Tests(
        facts.get("tail"),
        hook("null", facts.get("null")),
        {name: hook("critical_values", source) for name, source in named.items()},
        hook_if_given("null_process", facts.get("null_process")),
        hook_if_given("hypotheses", facts.get("hypotheses")),
        hook("assumptions", facts.get("assumptions", ())),
        facts.get("extras", ()),
    )


def _estimates(facts: Facts) -> Estimates:
    return Estimates(
        {output: hook("truth", source) for output, source in facts.get("truth", {}).items()},
        facts.get("interval", False),
        hook_if_given("residuals", facts.get("residuals")),
        facts.get("models", ()),
    )
