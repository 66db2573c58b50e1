"""Overrides in Hydra's syntax."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mcsim._errors import ConfigError, suggest
from mcsim.study._grid import MOST_CELLS, grid_keys

# Paths and prose are taken as they stand: Hydra's grammar refuses many of their characters.
_TEXT_KEYS = ("output", "scheduler", "title", "description", "code")
_NAMED = ("process", "innovations", "statistic", "statistics")


@dataclass(frozen=True)
class Override:
    key: str
    value: Any
    sweep: bool = False
    delete: bool = False


def parse_overrides(texts: Sequence[str]) -> list[Override]:
    return [_parse(text) for text in texts]


def _parse(text: str) -> Override:
    key, equals, value = text.partition("=")
    if text.startswith("~"):
        return Override(key[1:], None, delete=True)
    key = key.lstrip("+")
    if not equals or not key:
        raise ConfigError(f"{text!r} is not an override: write key=value, as in seed=2.")
    is_text = key in _TEXT_KEYS or key.endswith(".critical_values")
    if is_text and value != "null" and not value.startswith(("'", '"', "[", "{")):
        return Override(key, value)

    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import Transformer
    from hydra.errors import HydraException

    try:
        parsed = OverridesParser.create().parse_override(f"key={value}")
        if not parsed.is_sweep_override():
            return Override(key, parsed.value())
        items = parsed.sweep_iterator(Transformer.identity)
        values = list(itertools.islice(items, MOST_CELLS + 1))
        return Override(key, [_unquote(item) for item in values], sweep=True)
    except (HydraException, ArithmeticError) as error:
        is_arithmetic = re.fullmatch(r"[\w\s.+*/^()-]+", value) and not value.startswith("range")
        if is_arithmetic:  # Hydra takes sqrt(n) for a call of its own.
            return Override(key, value)
        cause = str(error).splitlines()[0]
        raise ConfigError(f"Cannot read the override {text!r}: {cause}.") from None


def _unquote(value: Any) -> Any:
    if isinstance(value, list):
        return [_unquote(item) for item in value]
    if isinstance(value, dict):
        return {key: _unquote(item) for key, item in value.items()}
    # Steps of 0.1 must give 0.3: anything else would be another cell, with other streams.
    return float(f"{value:.15g}") if isinstance(value, float) else getattr(value, "text", value)


def apply_override(config: dict[str, Any], override: Override) -> None:
    key, value = override.key, override.value
    head, _, rest = key.partition(".")
    swept = grid_keys(config)
    name = rest if head in ("process", "statistics") and rest else key
    in_grid = next((each for each in (key, name) if each in swept), None)
    if override.sweep and (
        head in ("n", "process", "innovations") or (head, bool(rest)) == ("statistics", True)
    ):
        head, rest = "grid", in_grid or name
    elif in_grid and head != "grid" and not override.delete:
        raise ConfigError(f"{key}={value} would have no effect: set grid.{in_grid} instead.")
    if head == "grid" and rest:
        if isinstance(config.get("grid"), list):
            config["cells"] = config.pop("grid")
        path = ["grid", rest]  # A grid key may itself have a point in it.
    else:
        path = key.split(".")
    parent = config
    for part in path[:-1]:
        parent = _child(parent, part, head, key)
    last = _index(parent, path[-1], key) if isinstance(parent, list) else path[-1]
    if not override.delete:
        parent[last] = value
    elif isinstance(parent, list) or last in parent:
        del parent[last]
    else:
        raise ConfigError(f"~{key}: there is no such key. {suggest(last, map(str, parent))}")


def _child(parent: Any, part: Any, head: str, key: str) -> Any:
    """The container under `part`, made or spelled out where the config has none or a bare name."""
    if isinstance(parent, list):
        part = _index(parent, part, key)
    elif parent.get(part) is None:
        parent[part] = {"name": "normal"} if part == "innovations" else {}
    child = parent[part]
    if part == "statistics" and not isinstance(child, list):
        parent[part] = [child]
    elif part == "measures" and not isinstance(child, dict):
        items = child if isinstance(child, list) else [child]
        pairs = (item.items() if isinstance(item, dict) else [(item, True)] for item in items)
        parent[part] = dict(itertools.chain(*pairs))
    elif head in _NAMED and not isinstance(child, dict | list):
        parent[part] = {"name": child}
    elif not isinstance(child, dict | list):
        raise ConfigError(f"{key}: {part} = {child!r} has no keys under it.")
    return parent[part]


def _index(items: list, part: str, key: str) -> int:
    given = [
        item.get("label", item.get("name")) if isinstance(item, dict) else item for item in items
    ]
    names = [str(getattr(name, "__name__", name)) for name in given]
    if part in names:
        return names.index(part)
    if part.isdecimal() and int(part) < len(items):
        return int(part)
    raise ConfigError(f"{key}: there is no item '{part}'. {suggest(part, names)}")
