"""A study that has been checked in full. Nothing is simulated before that."""

import functools
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._parameters import (
    Count,
    Positive,
    brief,
    check_keys,
    read_parameters,
    within,
)
from mcsim.catalogue._registry import name_of
from mcsim.study._builder import CellBuilder
from mcsim.study._cell import Cell, describe
from mcsim.study._code import import_code
from mcsim.study._config import Config
from mcsim.study._grid import expand, grid_keys
from mcsim.study._groups import with_named_options
from mcsim.study._measure_checks import check_measures
from mcsim.study._measures import Measure, portable_measures, read_measures
from mcsim.study._outputs import NullUse
from mcsim.study._settings import RUN_KEYS, Settings, read_settings
from mcsim.study._spec import spelled_out

SUMMARY_COLUMNS = ("statistic", "measure", "level", "estimate", "mcse", "replications", "undefined")
MOST_STATISTICS_IN_ALL = 10**6


@dataclass(frozen=True)
class Design:
    replications: Annotated[int, within(1, 10**10)] = 10_000
    seed: Count = 1
    common_random_numbers: bool = False
    target_mcse: Positive | None = None
    store: Literal["draws", "summary"] = "draws"
    compile: bool = True
    title: str | None = None
    description: str | None = None


_DESIGN_KEYS = read_parameters(Design)
_SERIES_KEYS = ("code", "process", "innovations", "n", "grid", "cells")
_RESULT_KEYS = ("statistics", "measures", "null_cell", "pairs")
KEYS = (*_SERIES_KEYS, *_RESULT_KEYS, *_DESIGN_KEYS, "symbols", *RUN_KEYS)


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    #: Where its relative paths start.
    folder: Path
    #: The resolved config in JSON's types, without the run keys.
    config: Mapping[str, Any]
    design: Design
    settings: Settings
    #: The grid's parameters.
    keys: list[str]
    cells: list[Cell]
    measures: list[Measure] | None
    pairs: list[tuple[str, str]]


def read_study(config: Config, *, measured: bool = True) -> Study:
    """A study that is not `measured` can only be simulated, and needs no critical values."""
    given = config.keys if measured else config.keys | {"measures": None, "pairs": None}
    for key, value in given.items():
        if key not in KEYS:
            raise ConfigError(f"{key} = {brief(value)}: there is no such key. {suggest(key, KEYS)}")
    design, settings = Design(**check_keys(_DESIGN_KEYS, given)), read_settings(given)
    if design.target_mcse and "replications" not in given:
        raise ConfigError("target_mcse needs a cap: set replications to the most for one cell.")
    if design.store == "summary" and settings.draws:
        raise ConfigError("draws=true needs store=draws: store=summary keeps no draws to write.")
    _check_symbols(given.get("symbols"))
    import_code(given.get("code"), config.folder)
    given = with_named_options(given, config.folders)
    measures = read_measures(given.get("measures"))
    # An interval's levels come from the measures, also where those are not computed.
    described = given if measured else given | {"measures": config.keys.get("measures")}
    keys, cells = _cells(described, config.folder, design, measures, measured)
    pairs = check_measures(cells, measures, given.get("pairs"), design.store, design.replications)
    resolved = {"innovations": "normal"} | {k: v for k, v in given.items() if k not in RUN_KEYS}
    resolved |= {"replications": design.replications, "seed": design.seed}
    if "measures" in resolved:
        resolved["measures"] = portable_measures(resolved["measures"])
    portable = _portable({key: resolved[key] for key in KEYS if key in resolved})
    return Study(
        config.name, config.folder, portable, design, settings, keys, cells, measures, pairs
    )


def _check_symbols(symbols: object) -> None:
    if symbols is None:
        return
    if not isinstance(symbols, Mapping) or not all(isinstance(s, str) for s in symbols.values()):
        raise ConfigError(
            f"symbols = {brief(symbols)} is not allowed: it must map names to LaTeX maths, as in "
            "{lm: 'LM_n'}."
        )


def _check_grid(keys: list[str], cells: int, statistics: int) -> None:
    taken = [key for key in keys if key in (*SUMMARY_COLUMNS, "replication")]
    if taken:
        key = taken[0]
        raise ConfigError(
            f"grid.{key} is not allowed: the results have a column of that name. For a parameter, "
            f"write process.{key} or STATISTIC.{key}."
        )
    if cells * statistics > MOST_STATISTICS_IN_ALL:
        raise ConfigError(
            f"{cells:,} cells with {statistics:,} statistics each are over the limit of "
            f"{MOST_STATISTICS_IN_ALL:,} in all. Split the study."
        )


def _cells(
    given: Mapping[str, object],
    folder: Path,
    design: Design,
    measures: list[Measure] | None,
    measured: bool,
) -> tuple[list[str], list[Cell]]:
    names = {measure.name for measure in measures} if measures else {"rejection"}
    null_use: NullUse = "required" if "rejection" in names else "optional"
    if not measured:
        null_use = "skipped"
    builder = CellBuilder(
        given, folder, design.seed, design.common_random_numbers, null_use, design.compile
    )
    keys, points = grid_keys(given), expand(given)
    _check_grid(keys, len(points), len(builder.statistics))
    null_point = given.get("null_cell")
    if "size_adjusted_power" not in names:
        null_point = None
    elif not isinstance(null_point, dict) or not null_point:
        raise ConfigError(
            f"null_cell = {brief(null_point)}: size_adjusted_power needs the values that make the "
            "null true, as in null_cell: {phi: 1.0}."
        )
    cells: dict[str, Cell] = {}
    for point in points:
        null = builder.build(point | null_point, keys) if null_point else None
        cell = builder.build(point, keys, null)
        if cells.setdefault(repr(cell.values), cell) is not cell:
            builder.check_keys(keys, "grid", points)
            raise ConfigError(f"The grid has the cell {describe(cell.values)} twice.")
    builder.check_keys(keys, "grid", points)
    builder.check_keys(list(null_point or {}), "null_cell", [null_point or {}])
    return keys, list(cells.values())


def _portable(value: object) -> Any:
    if isinstance(value, functools.partial) or (isinstance(value, Mapping) and "name" in value):
        options = spelled_out(value)
        value = {**options, "name": name_of(options["name"])}
    if isinstance(value, Mapping):
        return {str(key): _portable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_portable(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    value = name_of(value)
    return value if value is None or isinstance(value, str | int | float) else repr(value)
