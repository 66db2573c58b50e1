"""One replication of a stored study, computed alone."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mcsim._errors import ConfigError
from mcsim._messages import warn
from mcsim.catalogue._parameters import REQUIRED, Parameter, within
from mcsim.engine._span import Span
from mcsim.report._result import Result, load
from mcsim.report._select import select
from mcsim.store._draws import SUFFIXES, grid_frame
from mcsim.study._cell import Output
from mcsim.study._config import Config
from mcsim.study._study import read_study


@dataclass(frozen=True, eq=False)
class Replay:
    """One replication of a study, as `replay` computes it again.

    Attributes
    ----------
    cell : mapping
        The grid values of its cell.
    replication : int
        Its index, from 0.
    series : ndarray
        What the process returned, with shape (n,) or (n, k).
    statistics : mapping
        The values by label. NaN is undefined, and infinity destroyed by overflow or rounding. A
        standard error is under `LABEL_se`, and the high end of an interval under `LABEL_high`. A
        bootstrap adds `LABEL_p_value` and `LABEL_undefined`, the number of resamples that had no
        value, or under `warp` the one value `LABEL_resampled`.
    failures : mapping
        The message of each statistic that raised.
    """

    cell: Mapping[str, object]
    replication: int
    series: np.ndarray
    statistics: Mapping[str, float]
    failures: Mapping[str, str]


def replay(result: Result | str | os.PathLike[str], /, replication: int, **cell: object) -> Replay:
    """Computes one replication again, with its series.

    Parameters
    ----------
    result : Result or path
        A finished study, or its folder.
    replication : int
        The index of the replication, from 0.
    **cell
        Grid values that pick out one cell.

    Returns
    -------
    Replay
        The series and the statistics, with the same bits as in the run.

    Examples
    --------
    >>> study = {"process": "random_walks", "n": 50, "replications": 100, "progress": False}
    >>> result = mcsim.run(study, statistics={"name": "dickey_fuller", "column": 1})
    >>> mcsim.replay(result, 17).series.shape
    (50, 2)
    """
    result = result if isinstance(result, Result) else load(result)
    folder = (result.output or Path()) / result._about.get("code_folder", ".")
    study = read_study(Config(dict(result.config), folder=folder), measured=False)
    grid = grid_frame([each.values for each in study.cells], study.keys)
    matches = select(grid, cell)
    if len(matches) > 1:
        open_keys = [key for key in grid if matches[key].nunique(dropna=False) > 1]
        example = " ".join(f"{key}={matches[key].iloc[0]}" for key in open_keys)
        raise ConfigError(f"{len(matches)} cells match. Choose one, as in {example}")
    position = matches.index[0]
    chosen = study.cells[position]
    stored = result._draws.index["cells"][position] if result._has_draws else {}
    total = stored.get("replications", study.design.replications)
    index = Parameter("", REQUIRED, "int", (within(0, total - 1),)).check(
        replication, "replication"
    )
    keys = {output["key"] for output in stored.get("outputs", {}).values()}
    if keys and keys != {*chosen.statistics}:
        warn("The code has changed since this run, so the replay may differ from its draws.")
    pipeline = Span(chosen.source, chosen.statistics, index, 1).pipeline()
    batch = pipeline.run(index, 1)
    at = {key: place for place, key in enumerate(chosen.statistics)}
    values, failures = {}, {}
    outputs = dict(chosen.outputs)
    for label, output in chosen.outputs.items():
        outputs |= {f"{label}({each.level:g})": each for each in output.other_levels}
    for label, output in outputs.items():
        for suffix, row in _rows(output).items():
            values[label + suffix] = float(batch.values[at[output.key]][row, 0])
        if message := batch.failures[at[output.key]].get(index):
            failures[label] = message
    series = pipeline.series["y"]
    return Replay(
        chosen.values, index, series.array[:, 0].reshape(series.shape).copy(), values, failures
    )


def _rows(output: Output) -> dict[str, int]:
    """The rows that belong to an output, by what follows its label in the stored draws."""
    # A study that is not measured has no nulls, and so has not been given these rows.
    if output.statistic.outputs[output.row] in output.statistic.tests:
        output = output.with_bootstrap_rows()
    rows = {suffix: getattr(output, name) for name, suffix in SUFFIXES.items()}
    return {suffix: row for suffix, row in rows.items() if row is not None}
