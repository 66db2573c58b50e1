"""A process, law or statistic as a config names it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mcsim._errors import ConfigError
from mcsim.catalogue._definition import Definition, Kind
from mcsim.catalogue._parameters import brief
from mcsim.catalogue._registry import find

STATISTIC_KEYS = ("critical_values", "truth", "column", "bootstrap")


@dataclass(frozen=True, eq=False)
class Spec:
    definition: Definition
    options: Mapping[str, Any]
    label: str
    #: Where it stands in the config.
    key: str


def statistic_keys(definition: Definition) -> list[str]:
    """The keys that it takes beside its parameters. A parameter of the same name wins."""
    keys = STATISTIC_KEYS if definition.kind == "statistic" else ()
    return [key for key in keys if key not in definition.parameters]


def spelled_out(given: object) -> dict[str, Any]:
    """{name: ..., options} from a name, a decorated function or {the name: {options}}."""
    options = dict(given) if isinstance(given, Mapping) else {"name": given}
    if len(options) == 1 and isinstance(inner := next(iter(options.values())), Mapping):
        return {"name": next(iter(options)), **inner}
    return options


def read_spec(kind: Kind, given: Any, key: str) -> Spec:
    options = spelled_out(given)
    if options.get("name") is None:
        raise ConfigError(
            f"{key} = {brief(given)} needs a name, as in {key}: NAME or {{name: NAME, ...}}. "
            "`mcsim list` shows the names."
        )
    definition = find(kind, options.pop("name"), key)
    label = options.pop("label", None)
    if label is None:
        shown = ", ".join(f"{k}={show(v)}" for k, v in options.items() if kind != "statistic")
        label = f"{definition.name}({shown})" if shown else definition.name
    return Spec(definition, options, str(label), f"{key}.{label}" if kind == "statistic" else key)


def read_statistics(given: Any) -> list[Spec]:
    if given is None or given == []:
        raise ConfigError("statistics is missing: name at least one. `mcsim list` shows them.")
    items = given if isinstance(given, list) else [given]
    specs = [read_spec("statistic", item, "statistics") for item in items]
    bare = [spec.label for spec in specs]
    # The same statistic twice is told apart by its options.
    specs = [_label_by_options(spec) if bare.count(spec.label) > 1 else spec for spec in specs]
    labels = [spec.label for spec in specs]
    for label in labels:
        if labels.count(label) > 1:
            raise ConfigError(f"statistics lists {label} twice. Drop one, or give each a `label`.")
    return specs


def _label_by_options(spec: Spec) -> Spec:
    shown = ", ".join(f"{key}={show(value)}" for key, value in spec.options.items())
    label = f"{spec.label}({shown})" if shown else spec.label
    return Spec(spec.definition, spec.options, label, spec.key)


def show(value: Any) -> Any:
    """A value as one entry of a table."""
    return json.dumps(value, default=str) if isinstance(value, list | dict) else value
