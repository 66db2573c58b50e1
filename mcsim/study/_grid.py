"""Expands `grid` and `cells` into the values of each cell."""

import itertools
import math
from collections.abc import Mapping
from typing import TypeAlias

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import brief

#: One cell's values, by grid key.
Point: TypeAlias = dict[str, object]
MOST_CELLS = 100_000


def _parts(config: Mapping[str, object]) -> tuple[list[dict], dict]:
    grid, cells = config.get("grid") or {}, config.get("cells")
    if isinstance(grid, list) and cells is None:
        grid, cells = {}, grid
    if not isinstance(grid, dict):
        raise ConfigError(
            f"grid = {brief(grid)} is not allowed: it must map names to lists, as in "
            "{n: [100, 250]}, or be a list of cells."
        )
    cells = [{}] if cells is None else cells
    if not (isinstance(cells, list) and cells and all(isinstance(cell, dict) for cell in cells)):
        raise ConfigError(
            f"cells = {brief(cells)} is not allowed: it must be a list such as "
            "[{phi: 1, alpha: 0}, {phi: 0.9, alpha: 0.1}]."
        )
    return cells, grid


def grid_keys(config: Mapping[str, object]) -> list[str]:
    cells, grid = _parts(config)
    keys = list(dict.fromkeys(itertools.chain(*cells, grid)))
    unnamed = [key for key in keys if not isinstance(key, str)]
    if unnamed:
        raise ConfigError(f"grid has the key {unnamed[0]!r}, which must be a name.")
    return keys


def expand(config: Mapping[str, object]) -> list[Point]:
    """Each explicit cell crossed with the grid. The grid's values win."""
    cells, grid = _parts(config)
    axes = {key: values if isinstance(values, list) else [values] for key, values in grid.items()}
    for key, values in axes.items():
        if not values:
            raise ConfigError(f"grid.{key} = [] is not allowed: it needs at least one value.")
    count = len(cells) * math.prod(map(len, axes.values()))
    if count > MOST_CELLS:
        raise ConfigError(
            f"The grid has {count:,} cells or more, over the limit of {MOST_CELLS:,}. "
            "Split the study."
        )
    return [
        cell | dict(zip(axes, values, strict=True))
        for cell in cells
        for values in itertools.product(*axes.values())
    ]
