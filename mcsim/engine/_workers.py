"""Runs blocks through joblib."""

import itertools
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, closing
from typing import Any

import joblib
from joblib import delayed

from mcsim._errors import RunError
from mcsim._messages import notice
from mcsim.engine._cluster import connect
from mcsim.engine._cutter import Cutter
from mcsim.engine._driver import driver
from mcsim.engine._pipeline import width_for
from mcsim.engine._span import Finished, Span
from mcsim.engine._transport import bounds_of, pack, sending_own_code
from mcsim.study._settings import Settings

_JOBLIB_NAMES = {"threads": "threading", "processes": "loky", "dask": "dask"}
# Long enough to hide the cost of sending a task; short enough to lose little and stop quickly.
_TASK_SECONDS = {"threads": 0.08, "processes": 0.25, "dask": 0.5}
# joblib never waits for its consumer, so tasks go out in waves that bound what can pile up.
_WAVE_VALUES = 2**24
# Very long series get only as many workers as fit in this much memory, unless n_jobs is given.
_LARGE_BYTES, _ALL_WORKERS_BYTES = 2**24, 550 * 10**6


class Workers(ExitStack):
    """The workers of one run. They start when there is first something to compute."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self.count = joblib.effective_n_jobs(settings.n_jobs)
        self._compiled: set[tuple] = set()
        self._in_python: set[str] = set()
        self._client: Any = None

    def compile(self, spans: Sequence[Span]) -> None:
        """Compiles all that the spans need, and says which functions stay in Python."""
        for span in sorted(spans, key=lambda span: -span.source.length):
            signatures = (bound.signature for bound in bounds_of([span]))
            signature = width_for(span.steps // span.count), *signatures
            if signature in self._compiled:
                continue
            self._compiled.add(signature)
            pipeline = span.pipeline()
            if self._settings.n_jobs == -1 and pipeline.bytes > _LARGE_BYTES:
                self.count = min(self.count, max(1, _ALL_WORKERS_BYTES // pipeline.bytes))
            for stage in pipeline.stages:
                if stage.refusal and stage.kernel.name not in self._in_python:
                    self._in_python.add(stage.kernel.name)
                    notice(f"{stage.kernel.name} runs as plain Python (numba: {stage.refusal})")
            driver()

    def run(self, spans: Sequence[Span]) -> Generator[Finished]:
        """Call `compile` first: what stays in Python decides the back end."""
        backend = self._settings.backend or ("processes" if self._in_python else "threads")
        if backend == "dask" and self._client is None:
            self._client = self.enter_context(connect(self._settings.scheduler, self.count))
        if self._client is not None:
            self.count = max(2, sum(self._client.nthreads().values()))  # joblib runs 1 at home.
        cutter = Cutter(
            _TASK_SECONDS[backend], self.count, self._settings.block_size, bool(self._in_python)
        )
        tasks = cutter.tasks(spans)
        with joblib.parallel_config(_JOBLIB_NAMES[backend]):
            parallel = joblib.Parallel(self.count, batch_size=1, return_as="generator_unordered")
        local = backend == "threads" or self.count == 1
        try:
            with sending_own_code([] if local else spans), parallel:
                for head in tasks:
                    wave = _wave(itertools.chain([head], tasks), self.count)
                    calls = (delayed(_run)(t) if local else delayed(pack(t))() for t in wave)
                    for finished in _quietly(parallel(calls)):
                        cutter.learn(finished)
                        yield finished
        except (BrokenExecutor, CancelledError, OSError) as error:
            raise RunError(
                f"The workers were lost ({type(error).__name__}: {error}). Finished work is kept "
                "in the output folder: run the same command again."
            ) from error


def _run(blocks: list[Span]) -> list[Finished]:
    return [block.run() for block in blocks]


def _wave(tasks: Iterator[list[Span]], workers: int) -> Iterator[list[Span]]:
    values = 0
    for sent, task in enumerate(tasks, 1):
        yield task
        values += sum(block.count * block.outputs for block in task)
        if values >= _WAVE_VALUES and sent >= 4 * workers:
            return


def _quietly(results: Any) -> Iterator[Finished]:
    """joblib warns of unused results when a run stops early, which is no news to the user."""
    try:
        for finished in results:
            yield from finished
    finally:
        with warnings.catch_warnings(action="ignore"), closing(results):
            pass
