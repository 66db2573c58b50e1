"""Takes a checked study through blocks, draws and measures to its result."""

import itertools
import json
import os
import sys
from collections.abc import Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from mcsim._files import write_text
from mcsim._messages import notice, warn
from mcsim.catalogue._binding import Bound
from mcsim.engine._span import Span
from mcsim.engine._workers import Workers
from mcsim.measures._diagnose import diagnose
from mcsim.measures._precision import first_total, next_total
from mcsim.measures._summarise import Row, summarise
from mcsim.report._result import Result
from mcsim.store import _folder, _format
from mcsim.store._draws import Draws, grid_frame, make_index
from mcsim.store._store import MEMORY_BYTES, Store
from mcsim.study._cell import Cell
from mcsim.study._config import StudyLike, load_config
from mcsim.study._source import Source
from mcsim.study._study import SUMMARY_COLUMNS, Study, read_study

#: Where the command line keeps a run that names no output.
RUNS = Path("results", "runs")


def run(study: StudyLike, /, *overrides: str, **keys: Any) -> Result:
    """Runs a study: a dict, the path of a YAML file or the name of a shipped study.

    `overrides` are in Hydra's syntax, as in "grid.n=[50,100]". `keys` replace top-level keys, as
    in `replications=1000` or `output="my_run"`. Without `output` nothing is written.
    """
    checked = read_study(load_config(study, overrides, **keys))
    return run_study(checked, checked.settings.output)


def default_folder(study: Study, root: Path = RUNS) -> Path:
    return study.settings.output or _folder.free_folder(root / study.name, study)


def run_study(study: Study, folder: Path | None) -> Result:
    with ExitStack() as stack:
        if folder is not None:
            stack.enter_context(_folder.claim(folder, study))
        store = Store(folder and folder / _format.PARTS, repair=True)
        totals = dict.fromkeys(study.cells, first_total(study.design))
        spans = missing_spans(totals, store)
        _check_space(study, spans, folder)
        workers = stack.enter_context(Workers(study.settings))
        workers.compile(spans)
        if folder is not None:
            _folder.enrol(folder, study)
            _tell_of_reuse(spans, totals, folder)
        rows: dict[Cell, list[Row]] = {}
        unfinished = totals
        while unfinished:
            _compute(study, spans, workers, store)
            rows |= {cell: summarise(study, cell, store, totals[cell]) for cell in unfinished}
            wanted = {
                cell: next_total(rows[cell], totals[cell], study.design) for cell in unfinished
            }
            unfinished = {cell: total for cell, total in wanted.items() if total > totals[cell]}
            totals = totals | unfinished
            spans = missing_spans(unfinished, store)
            _check_space(study, spans, folder)
        result = _finish(study, rows, Draws(store, make_index(study.keys, totals)), folder)
    diagnose(study, rows, totals, store)
    return result


def missing_spans(totals: Mapping[Cell, int], store: Store) -> list[Span]:
    """What is left to compute. Cells that differ only in their statistics share their series."""
    sources: dict[str, Source] = {}
    statistics: dict[str, dict[str, Bound]] = {}
    wanted: dict[str, int] = {}
    for asking, total in totals.items():
        for cell in filter(None, (asking, asking.null_cell)):
            sources.setdefault(cell.source.identity, cell.source)
            statistics.setdefault(cell.source.identity, {}).update(cell.statistics)
            wanted |= {key: max(total, wanted.get(key, 0)) for key in cell.statistics}
    spans = []
    for identity, bound in statistics.items():
        gaps = {key: store.missing(key, wanted[key]) for key in bound}
        edges = sorted({edge for ranges in gaps.values() for gap in ranges for edge in gap})
        for start, stop in itertools.pairwise(edges):
            lacking = {k: bound[k] for k in bound if any(a <= start < b for a, b in gaps[k])}
            spans += [Span(sources[identity], lacking, start, stop - start)] if lacking else []
    return spans


def disk_bytes(study: Study, spans: list[Span]) -> int:
    values = sum(span.count * span.outputs for span in spans)
    # draws.parquet holds them again, beside the index of each replication.
    return 8 * (2 * values + sum(span.count for span in spans) if study.settings.draws else values)


def _check_space(study: Study, spans: list[Span], folder: Path | None) -> None:
    needed = disk_bytes(study, spans)
    if folder is not None or needed > MEMORY_BYTES:
        _folder.check_space(folder, needed)


def _tell_of_reuse(spans: list[Span], totals: Mapping[Cell, int], folder: Path) -> None:
    left, whole = (
        sum(span.count * len(span.statistics) for span in each)
        for each in (spans, missing_spans(totals, Store()))
    )
    if left < whole:
        notice(f"Reusing {whole - left:,} of {whole:,} draws from {folder}")


def _compute(study: Study, spans: list[Span], workers: Workers, store: Store) -> None:
    if not spans:
        return
    workers.compile(spans)
    bar = tqdm(
        desc=study.name,
        total=sum(span.steps for span in spans),
        bar_format="{l_bar}{bar}| {elapsed} gone, {remaining} left",
        disable=not study.settings.progress,
        delay=0.5,
        mininterval=0.2 if sys.stderr.isatty() else 2.0,
        smoothing=0.05,
    )
    told: set[str] = set()
    try:
        with bar, closing(workers.run(spans)) as results:
            for finished in results:
                batch = finished.batch
                for parts in zip(finished.keys, batch.values, batch.failures, strict=True):
                    store.add(parts[0], finished.first, *parts[1:])
                for name in batch.warnings.keys() - told:
                    told.add(name)
                    warn(f"{name} warned in some replications, first with {batch.warnings[name]}")
                bar.update(finished.steps)
    finally:
        store.checkpoint()


def _finish(
    study: Study, rows: Mapping[Cell, list[Row]], draws: Draws, folder: Path | None
) -> Result:
    grid = grid_frame([cell.values for cell in rows], study.keys)
    grid = grid.loc[grid.index.repeat([len(found) for found in rows.values()])]
    measured = pd.DataFrame(itertools.chain(*rows.values()), columns=Row._fields)
    summary = grid.reset_index(drop=True).join(
        measured[[*SUMMARY_COLUMNS]].astype({"level": float})
    )
    about = _format.stamped(name=study.name, config=study.config, versions=_format.versions())
    if folder is None:
        return Result(summary, about, None, draws)
    if study.config.get("code"):
        about["code_folder"] = Path(os.path.relpath(study.folder, folder)).as_posix()
    write_text(folder / _format.INDEX, json.dumps(draws.index))
    if study.settings.draws or _format.read_about(folder / _format.DRAWS):
        draws.write(folder / _format.DRAWS, about)
    _folder.replace_summary(folder, _format.parquet_bytes(summary, about))
    return Result(summary, about, folder, draws)
