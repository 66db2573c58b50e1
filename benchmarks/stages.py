"""Where a study's time goes."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from timing import best_times

from mcsim.engine._driver import Program, drive
from mcsim.engine._span import Span
from mcsim.study._config import load_config
from mcsim.study._study import read_study


def first_cell(study: dict):
    return read_study(load_config(study)).cells[0]


def on_bare_threads(study: dict, threads: int, count: int) -> None:
    """The kernels alone, split evenly: the best that this machine's cores can do together."""
    cell = first_cell(study)
    with ThreadPoolExecutor(threads) as pool:
        list(
            pool.map(Span.run, [Span(cell.source, cell.statistics, 0, count // threads)] * threads)
        )


def leading_part(program: Program, end: int) -> Program:
    stages = program.stages[:end]
    results = {position: pair for position, pair in program.results.items() if pair[0] in stages}
    return replace(program, stages=stages, results=results)


def profile(study: dict) -> str:
    """Nanoseconds a step for each stage of the first cell, from ever longer leading parts."""
    cell = first_cell(study)
    pipeline = Span(cell.source, cell.statistics, 0, 1).pipeline()
    length = cell.source.burn_in + cell.source.length
    count = 16 * (1 + 50_000 // length)
    calls = {
        end: partial(drive, leading_part(pipeline.program, end), 0, count)
        for end in range(len(pipeline.stages) + 1)
    }
    times = best_times(calls, 60)
    return ", ".join(
        f"{stage.kernel.name} {(times[k + 1] - times[k]) * 1e9 / count / length:.2f}"
        for k, stage in enumerate(pipeline.stages)
    )
