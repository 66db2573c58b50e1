"""Runs tasks on this machine: in one thread, or in joblib's threads or processes."""

import contextvars
import ctypes
import itertools
import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from typing import TypeVar

import joblib
from joblib import delayed

from mcsim.engine._span import Finished, Span
from mcsim.engine._transport import pack, run_task

T = TypeVar("T")
Tasks = Iterator[list[Span]]

# joblib never waits for its consumer, so tasks go out in waves that bound what can pile up.
_WAVE_VALUES = 2**24


def in_threads(tasks: Tasks, count: int, trail: str | None) -> Generator[list[Finished]]:
    with joblib.parallel_config("threading"):
        parallel = joblib.Parallel(count, batch_size=1, return_as="generator_unordered")
    return _in_waves(parallel, tasks, lambda task: delayed(run_task)(task, trail))


def in_processes(tasks: Tasks, count: int, trail: str | None) -> Generator[list[Finished]]:
    with joblib.parallel_config("loky", initializer=_start_worker, initargs=(os.getpid(),)):
        parallel = joblib.Parallel(count, batch_size=1, return_as="generator_unordered")
    return _in_waves(parallel, tasks, lambda task: delayed(pickle.loads)(pack(task, trail)))


def interruptibly(function: Callable[..., T], *arguments: object) -> T:
    """Calls the function in another thread: compiled code would keep this one deaf to Ctrl-C."""
    outcome: Future[T] = Future()

    def call() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=(call,), daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(0.1)  # On Windows a wait without a limit cannot be interrupted.
    except KeyboardInterrupt:
        # The thread stops as soon as it is in Python code again.
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(thread.ident or 0), ctypes.py_object(KeyboardInterrupt)
        )
        raise
    return outcome.result()


def _start_worker(parent: int) -> None:
    # Without this, joblib prints Python's dump of a crash, which `_trail.py` wants in a file.
    os.environ.setdefault("PYTHONFAULTHANDLER", "")
    # A terminal sends Ctrl-C to every process. The parent ends its workers, with no traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _end_with(parent)


def _end_with(parent: int) -> None:
    """Makes this worker process end soon after its parent, however that ends."""
    import psutil

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        except psutil.NoSuchProcess:
            pass
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _in_waves(
    parallel: joblib.Parallel, tasks: Tasks, call: Callable[[list[Span]], object]
) -> Generator[list[Finished]]:
    with parallel:
        for head in tasks:
            results = parallel(map(call, _wave(itertools.chain([head], tasks), parallel.n_jobs)))
            try:
                for finished in results:  # noqa: UP028 (`yield from` would close it aloud.)
                    yield finished
            finally:
                # joblib warns of unused results when a run stops early, which is no news.
                with warnings.catch_warnings(action="ignore"):
                    results.close()


def _wave(tasks: Tasks, workers: int) -> Tasks:
    values = 0
    for sent, task in enumerate(tasks, 1):
        yield task
        values += sum(span.values_returned for span in task)
        if values >= _WAVE_VALUES and sent >= 4 * workers:
            return
