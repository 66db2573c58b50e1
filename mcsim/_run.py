"""Takes a checked study through blocks, draws and measures to its result."""

import math
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Unpack

import numpy as np

from mcsim._errors import RunError
from mcsim._files import relative_path
from mcsim._messages import warn
from mcsim._simulation import Simulation
from mcsim.engine._workers import Workers
from mcsim.measures._quantity import Stored
from mcsim.report._annotations import annotate
from mcsim.report._result import Result
from mcsim.store import _folder, _format
from mcsim.store._draws import Draws, make_index
from mcsim.store._outputs import write_outputs
from mcsim.store._readers import Failures, reader_for
from mcsim.store._store import Store
from mcsim.study._cell import Cell
from mcsim.study._config import StudyLike, load_config
from mcsim.study._keys import StudyKeys, describes_keys
from mcsim.study._study import Study, read_study
from mcsim.summary._diagnose import diagnose, ruin
from mcsim.summary._frame import summary_frame
from mcsim.summary._precision import first_total, next_total
from mcsim.summary._summarise import Row, summarise

#: Where the command line keeps a run that names no output.
RUNS = Path("results", "runs")


@describes_keys
def run(study: StudyLike, /, *overrides: str, **keys: Unpack[StudyKeys]) -> Result:
    """Runs a Monte Carlo study, or goes on with the one that `output` holds.

    Parameters
    ----------
    {keys}

    Returns
    -------
    Result
        The summary, with its tables, plots and draws.

    Raises
    ------
    ConfigError
        If the study cannot be run. Nothing has been simulated then.
    StoreError
        If `output` cannot be used, or has too little space.
    RunError
        If every replication of a statistic fails, or the workers are lost.

    Examples
    --------
    >>> import mcsim
    >>> study = {"process": "dar", "n": 50, "statistics": "dickey_fuller"}
    >>> result = mcsim.run(study, "grid.phi=[0.9,1]", replications=2000, progress=False)
    >>> result.summary["estimate"].round(1).tolist()
    [0.3, 0.1]
    """
    checked = read_study(load_config(study, overrides, **keys))
    return run_study(checked, checked.settings.output)


def default_folder(study: Study, root: Path = RUNS) -> Path:
    return study.settings.output or _folder.free_folder(root / study.name, study)


def run_study(study: Study, folder: Path | None, *, among_others: bool = False) -> Result:
    """Among other studies, each warning begins with this one's name."""
    with ExitStack() as stack:
        if folder is not None:
            stack.enter_context(_folder.claim(folder, study))
        simulation = Simulation(study, folder, stack.enter_context(Workers(study.settings)))
        totals = dict.fromkeys(study.cells, first_total(study.design))
        simulation.start(totals)
        rows: dict[Cell, list[Row]] = {}
        unfinished = totals
        while unfinished:
            simulation.reach(unfinished)
            for cell, total in unfinished.items():
                rows[cell] = summarise(study, cell, simulation.store, total)
            wanted = {c: next_total(rows[c], totals[c], study.design) for c in unfinished}
            unfinished = {cell: total for cell, total in wanted.items() if total > totals[cell]}
            totals = totals | unfinished
        result, warnings = _finish(study, rows, totals, simulation.store, folder)
    for text in warnings:
        warn(f"{study.name}: {text}" if among_others else text)
    return result


def null_draws(study: Study, cell: Cell | None = None) -> dict[str, np.ndarray]:
    """The draws of each output of a null cell, by default the study's first. They are cached."""
    cell, total = cell or study.cells[0], study.design.replications
    with Workers(study.settings) as workers:
        simulation = Simulation(study, None, workers)
        simulation.reach_nulls({cell: total})
    return {
        label: simulation.store.sample(output.key, output.row, total).read(0, total)
        for label, output in cell.outputs.items()
    }


def _finish(
    study: Study,
    rows: Mapping[Cell, list[Row]],
    totals: Mapping[Cell, int],
    store: Store,
    folder: Path | None,
) -> tuple[Result, list[str]]:
    failures = {cell: _failures(study, cell, store, total) for cell, total in totals.items()}
    warnings, cause = diagnose(study, rows, failures), ruin(rows, totals, failures)
    if folder is not None and _has_estimates(folder):
        if not cause and all(math.isnan(row.estimate) for found in rows.values() for row in found):
            cause = " ".join(["No estimate of this run is defined.", *warnings[:1]])
        if cause:
            raise RunError(f"{cause.rstrip('.')}. The earlier results in {folder} are unchanged.")
    if not any(rows.values()):
        raise RunError(cause)
    summary = summary_frame(study, rows)
    draws = Draws(store, make_index(study, totals, failures))
    about = _format.stamped(
        name=study.name, config=study.config, versions=_format.versions(), warnings=warnings
    )
    about["annotations"] = annotate(study)
    if study.config.get("code"):
        code = study.folder.resolve()
        about["code_folder"] = relative_path(study.folder, folder) if folder else str(code)
    if folder is not None:
        write_outputs(folder, summary, about, draws, study.settings.draws)
    if cause:
        raise RunError(cause)
    return Result(summary, about, folder, draws), warnings


def _failures(study: Study, cell: Cell, store: Store, total: int) -> dict[str, Failures]:
    reader = reader_for(store, total, study.design.store)
    firsts = {output.key: output.row for output in reversed(list(cell.outputs.values()))}
    found = {key: reader.failures(Stored(key, row)) for key, row in reversed(firsts.items())}
    return {key: failures for key, failures in found.items() if failures.total}


def _has_estimates(folder: Path) -> bool:
    path = folder / _format.SUMMARY
    return bool(
        _format.read_about(path) and _format.read_summary(path)[0]["estimate"].notna().any()
    )
