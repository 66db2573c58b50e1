"""A process, law or statistic as a config names it."""

import functools
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from mcsim._errors import ConfigError
from mcsim.catalogue._definition import Definition, Kind
from mcsim.catalogue._parameters import brief
from mcsim.catalogue._registry import declared, find, is_registered, name_of
from mcsim.study._source import BREAK_KEYS

STATISTIC_KEYS = ("critical_values", "truth", "column", "bootstrap")
MOST_STATISTICS = 1000


@dataclass(frozen=True, eq=False)
class Spec:
    definition: Definition
    options: Mapping[str, object]
    label: str
    #: Where it stands in the config.
    key: str


def process_keys(definition: Definition) -> list[str]:
    """The keys that a process takes beside its parameters. A parameter of the same name wins."""
    keys = BREAK_KEYS if definition.kind == "process" else ()
    return [key for key in keys if key not in definition.parameters]


def statistic_keys(definition: Definition) -> list[str]:
    """The same for a statistic."""
    keys = STATISTIC_KEYS if definition.kind == "statistic" else ()
    return [key for key in keys if key not in definition.parameters]


def spelled_out(given: object) -> dict[str, object]:
    """{name: ..., options} from a name, a decorated function or {the name: {options}}."""
    options = dict(given) if isinstance(given, Mapping) else {"name": given}
    if len(options) == 1 and isinstance(inner := next(iter(options.values())), Mapping):
        options = {"name": next(iter(options)), **inner}
    return _without_partial(options)


def _without_partial(options: dict[str, object]) -> dict[str, object]:
    """A partial of a decorated function sets its options, just as a config does."""
    given = options.get("name")
    if type(given) is not functools.partial or given.args or is_registered(given):
        return options
    inner = declared(given.func)
    is_simple = all(isinstance(value, int | float | str) for value in given.keywords.values())
    if inner is None or not is_simple or not given.keywords.keys() <= inner.parameters.keys():
        return options
    return {**given.keywords, **options, "name": given.func}


def read_spec(kind: Kind, given: object, key: str) -> Spec:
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


def read_statistics(given: object) -> list[Spec]:
    if given is None or given == []:
        raise ConfigError("statistics is missing: name at least one. `mcsim list` shows them.")
    items = given if isinstance(given, list) else [given]
    if len(items) > MOST_STATISTICS:
        raise ConfigError(
            f"statistics lists {len(items):,}, over the limit of {MOST_STATISTICS:,}. To vary an "
            "option, put it in the grid."
        )
    specs = [read_spec("statistic", item, "statistics") for item in items]
    bare = Counter(spec.label for spec in specs)
    # The same statistic twice is told apart by its options.
    specs = [_label_by_options(spec) if bare[spec.label] > 1 else spec for spec in specs]
    label, count = Counter(spec.label for spec in specs).most_common(1)[0]
    if count > 1:
        raise ConfigError(f"statistics lists {label} twice. Drop one, or give each a `label`.")
    return specs


def _label_by_options(spec: Spec) -> Spec:
    shown = ", ".join(f"{key}={show(value)}" for key, value in spec.options.items())
    label = f"{spec.label}({shown})" if shown else spec.label
    return Spec(spec.definition, spec.options, label, spec.key)


def show(value: object) -> object:
    """A value as one entry of a table."""
    if isinstance(value, list | dict):
        return json.dumps(value, default=lambda item: str(name_of(item)))
    return name_of(value)
