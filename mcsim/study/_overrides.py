"""Overrides in Hydra's syntax."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._parameters import brief
from mcsim.study._grid import MOST_CELLS, grid_keys
from mcsim.study._sizes import DEEPEST, LONGEST_TEXT
from mcsim.study._yaml import Keys

# Paths and prose are taken as they stand: Hydra's grammar refuses many of their characters.
_TEXT_KEYS = re.compile(
    r"output|scheduler|title|description|code|.*\.critical_values|(tls|symbols)\..*"
    r"|hydra\.(run|sweep)\..*"
)
_NAMED = ("process", "innovations", "statistic", "statistics")


@dataclass(frozen=True)
class Override:
    key: str
    #: For a sweep, the list of its values.
    value: Any
    sweep: bool = False
    delete: bool = False


def parse_overrides(texts: Sequence[str], multirun: bool = False) -> list[Override]:
    return [_parse(text, multirun) for text in texts]


def _parse(text: str, multirun: bool) -> Override:
    if not isinstance(text, str):
        raise ConfigError(f'{brief(text)} is not an override: write text, as in "seed=2".')
    if len(text) > 1 and text[0] == text[-1] == "'":
        text = text[1:-1]  # Windows' cmd hands single quotes on.
    key, equals, value = text.partition("=")
    if text.startswith("~"):
        return Override(key[1:], None, delete=True)
    key = key.lstrip("+")
    if not equals or not key:
        raise ConfigError(f"{brief(text)} is not an override: write key=value, as in seed=2.")
    _check_size(key, value)
    if _TEXT_KEYS.fullmatch(key) and value != "null" and not value.startswith(("'", '"', "[", "{")):
        if multirun and "," in value and ", " not in value and "${" not in value:
            return Override(key, value.split(","), sweep=True)
        return Override(key, value)
    return _by_hydras_grammar(key, value)


def _check_size(key: str, value: str) -> None:
    if len(key) + len(value) > LONGEST_TEXT:
        raise ConfigError(f"{key[:60]}=... is over the limit of {LONGEST_TEXT:,} characters.")
    steps = (1 if mark in "[{(" else -1 for mark in re.findall(r"[][{}()]", value))
    if key.count(".") + max(itertools.accumulate(steps, initial=0)) > DEEPEST:
        raise ConfigError(f"{key[:60]}=... nests deeper than the limit of {DEEPEST} levels.")


def _by_hydras_grammar(key: str, value: str) -> Override:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import Glob, RangeSweep, Transformer
    from hydra.errors import HydraException

    try:
        parsed = OverridesParser.create().parse_override(f"key={value}")
        given = parsed.value()
        if isinstance(given, Glob) or not parsed.is_sweep_override():
            return Override(key, given)
        if isinstance(given, RangeSweep):
            return Override(key, _range(given.start or 0, given.stop or 0, given.step), sweep=True)
        if not parsed.is_discrete_sweep():
            raise ValueError("a sweep must list its values, or be a range")
        items = parsed.sweep_iterator(Transformer.identity)
        return Override(key, [_unquote(item) for item in items], sweep=True)
    except (HydraException, ArithmeticError, ValueError, RecursionError) as error:
        is_sweep = re.match(r"\s*(range|choice|sort|shuffle|interval|glob|int|float)\s*\(", value)
        is_arithmetic = re.fullmatch(r"[\w\s.+*/^()-]+", value) and not value.isdigit()
        if is_arithmetic and not is_sweep:  # Hydra takes sqrt(n) for a call of its own.
            return Override(key, value)
        cause = str(error).partition("\n")[0][:200]
        raise ConfigError(f"Cannot read the override {brief(f'{key}={value}')}: {cause}.") from None


def _range(start: float, stop: float, step: float) -> list[float]:
    """It steps in decimals: in floats, -0.3 + 3 * 0.1 misses 0, and 0.7 + 3 * 0.1 is below 1."""
    if step == 0 or not all(map(math.isfinite, (start, stop, step))):
        raise ValueError("a range needs finite numbers, and a step other than 0")
    is_whole = all(isinstance(each, int) for each in (start, stop, step))
    first, end, stride = (
        Decimal(each if is_whole else f"{each:.15g}") for each in (start, stop, step)
    )
    count = math.ceil((end - first) / stride)
    if count < 1:
        raise ValueError("the range is empty")
    if count > MOST_CELLS:
        raise ValueError(f"the range has more values than the limit of {MOST_CELLS:,}")
    values = (first + k * stride for k in range(count))
    return [int(each) if is_whole else float(f"{each:.15g}") + 0.0 for each in values]


def _unquote(value: object) -> object:
    if isinstance(value, list):
        return [_unquote(item) for item in value]
    if isinstance(value, dict):
        return {key: _unquote(item) for key, item in value.items()}
    # A cell's streams depend on its values, and a sweep's have always had 15 digits.
    return float(f"{value:.15g}") if isinstance(value, float) else getattr(value, "text", value)


def apply_override(config: Keys, override: Override) -> None:
    key, value = override.key, override.value
    head, _, rest = key.partition(".")
    swept = grid_keys(config)
    name = rest if head in ("process", "statistics") and rest else key
    in_grid = next((each for each in (key, name) if each in swept), None)
    sets_a_cell = head in ("n", "process", "innovations") or (head == "statistics" and rest)
    if override.sweep and sets_a_cell:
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


def _child(parent: Any, part: str | int, head: str, key: str) -> Any:
    """The container under `part`, made or spelled out where the config has none or a bare name."""
    if isinstance(parent, list):
        part = _index(parent, str(part), key)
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


def _index(items: list[object], part: str, key: str) -> int:
    given = [
        item.get("label", item.get("name")) if isinstance(item, dict) else item for item in items
    ]
    names = [str(getattr(name, "__name__", name)) for name in given]
    if part in names:
        return names.index(part)
    if part.isdecimal() and int(part) < len(items):
        return int(part)
    raise ConfigError(f"{key}: there is no item '{part}'. {suggest(part, names)}")
