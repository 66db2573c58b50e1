"""The workers of one run: it prepares the spans' code, and hands their tasks to a back end."""

import importlib.util
import os
import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

import joblib

from mcsim._errors import ConfigError, RunError
from mcsim.engine import _crash
from mcsim.engine._choice import Notices
from mcsim.engine._cutter import Cutter, TaskSeconds
from mcsim.engine._driver import driver
from mcsim.engine._local import in_processes, in_threads, interruptibly
from mcsim.engine._pipeline import width_for
from mcsim.engine._python import inside_python
from mcsim.engine._span import Finished, Span
from mcsim.engine._tracing import sharing_records
from mcsim.engine._trail import dumping_faults, leaving_trails, preparing
from mcsim.engine._transport import bounds_of, own_names, run_task, sending_own_code
from mcsim.study._settings import Settings

if TYPE_CHECKING:
    from distributed import Client

_TASK_SECONDS = {
    "threads": TaskSeconds(0.08, 0.25),
    "processes": TaskSeconds(0.25, 1.0),
    "dask": TaskSeconds(1.0, 2.0),
}
# Very long series get only as many workers as fit in this much memory, unless n_jobs is given.
_LARGE_BYTES, _ALL_WORKERS_BYTES = 2**24, 550 * 10**6
_RESUME = "Finished work is kept in the output folder, and the same command goes on from it."


class Workers(ExitStack):
    """They start when there is first something to compute."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        if settings.backend == "dask" and not importlib.util.find_spec("distributed"):
            raise ConfigError(
                "backend = 'dask' needs the package `distributed`: install mcsim with its `dask` "
                "extra."
            )
        self._settings = settings
        self.enter_context(sharing_records())
        self.count: int = joblib.effective_n_jobs(settings.n_jobs)
        self._compiled: set[tuple] = set()
        self._notices = Notices()
        self._compiles_own_code = False
        self._client: Client | None = None
        self._cutter: Cutter | None = None
        #: Names this run's trails, once it is known to have user's code.
        self._trail: str | None = None

    def compile(self, spans: Sequence[Span]) -> None:
        """Compiles all that the spans need, and says which functions stay in Python."""
        if self._trail is None and own_names(spans) and not inside_python():
            self._trail = uuid.uuid4().hex
            self.enter_context(_crash.sentinel(self._trail))
            self.enter_context(dumping_faults(self._trail))
            self.enter_context(leaving_trails(self._trail))
        for span in sorted(spans, key=lambda span: -span.source.length):
            bounds = list(bounds_of([span]))
            signature = width_for(span.source.values), *(bound.signature for bound in bounds)
            # The form of a NumPy function is chosen for each cell, before any worker needs it.
            if signature in self._compiled and all(bound.definition.lanes for bound in bounds):
                continue
            self._compiled.add(signature)
            with preparing(own_names([span])):
                pipeline = span.pipeline()
            if self._settings.n_jobs == -1 and pipeline.bytes > _LARGE_BYTES:
                self.count = min(self.count, max(1, _ALL_WORKERS_BYTES // pipeline.bytes))
            for stage in pipeline.stages:
                self._compiles_own_code |= not stage.kernel.builtin and stage.address != 0
            self._notices.tell(pipeline.stages)
            driver()

    def run(self, spans: Sequence[Span]) -> Generator[Finished]:
        """Call `compile` first: what stays in Python decides the back end."""
        if not spans:
            return
        in_python = self._notices.in_python
        backend = self._settings.backend or ("processes" if in_python else "threads")
        if self._cutter is None:
            size = self._settings.block_size
            self._cutter = Cutter(_TASK_SECONDS[backend], self.count, size, in_python)
        try:
            with closing(self._results(spans, backend, self._cutter)) as results:
                for task in results:
                    for finished in task:
                        self._cutter.learn(finished)
                        yield finished
        except _crash.WorkersDied as error:
            raise _died("Dask workers kept dying.", str(error), spans) from error
        except BrokenExecutor as error:
            found = _crash.explain(self._trail or "", lambda process: process != os.getpid())
            raise _died("A worker process died.", found, spans) from error
        except CancelledError as error:
            cause = "the scheduler has gone, or it cancelled the tasks"
            raise RunError(f"The workers were lost ({cause}). {_RESUME}") from error
        except OSError as error:
            cause = " ".join(str(error).split()) or type(error).__name__
            raise RunError(f"The workers were lost ({cause}). {_RESUME}") from error

    def _results(
        self, spans: Sequence[Span], backend: str, cutter: Cutter
    ) -> Generator[list[Finished]]:
        if inside_python():  # A user's function started this run, and holds the lock on Python.
            yield from (run_task(task, self._trail) for task in cutter.tasks(spans))
        elif backend == "dask":
            from mcsim.engine._cluster import connect
            from mcsim.engine._feeder import Feeder

            if self._client is None:
                self._client = self.enter_context(connect(self._settings, self.count))
            with sending_own_code(spans):
                yield from Feeder(self._client, cutter, self._trail).run(spans)
        elif self.count > 1 and backend == "processes":
            with sending_own_code(spans):
                yield from in_processes(cutter.tasks(spans), self.count, self._trail)
        elif self.count > 1:
            yield from in_threads(cutter.tasks(spans), self.count, self._trail)
        elif self._notices.in_python and not self._compiles_own_code:
            # Python code hears Ctrl-C by itself, and some of it works only in the caller's thread.
            yield from (run_task(task, self._trail) for task in cutter.tasks(spans))
        else:
            yield from (interruptibly(run_task, task, self._trail) for task in cutter.tasks(spans))


def _died(event: str, found: str, spans: Sequence[Span]) -> RunError:
    if not found and (names := own_names(spans)):
        found = f"Your function {' or '.join(names)} may have crashed, or memory ran out."
    return RunError(f"{event} {found or 'Memory may have run out.'} {_RESUME}")
