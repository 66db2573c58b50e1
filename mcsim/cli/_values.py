"""Values in and out of the command line."""

import json
import math
from collections.abc import Iterable
from typing import Any

from mcsim.catalogue._parameters import plain
from mcsim.study._overrides import parse_overrides


def split_names(texts: Iterable[str]) -> list[str]:
    return [name.strip() for text in texts for name in text.split(",") if name.strip()]


def read_pairs(texts: list[str]) -> dict[str, Any]:
    return {override.key: override.value for override in parse_overrides(texts)}


def print_json(value: Any) -> None:
    print(json.dumps(_strict(plain(value)), indent=2))


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
