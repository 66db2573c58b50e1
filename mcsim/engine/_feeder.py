"""Keeps a Dask cluster supplied with tasks, however its workers come and go."""

import asyncio
import concurrent.futures
import itertools
import math
import pickle
import queue
import time
import uuid
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import cast

import distributed
import psutil
from tornado.platform.asyncio import BaseAsyncIOLoop

from mcsim._errors import McsimError, RunError
from mcsim._messages import notice
from mcsim.engine import _crash
from mcsim.engine._cutter import Cutter
from mcsim.engine._span import Finished, Span
from mcsim.engine._transport import pack

# An adaptive cluster asks for the workers that would clear its tasks in 5 s. With this much
# waiting for each thread it keeps growing, and a worker that joins finds a task at once.
_BACKLOG_SECONDS = 12
# Results stay on the workers until the client is ready for them, which bounds its memory.
_MOST_FETCHED = 16
_POLL_SECONDS, _ANSWER_SECONDS = 0.5, 2
# After the last worker died: how long to wait for a new one in silence, and how long in all.
_RESTART_SECONDS, _RETURN_SECONDS = 8, 45


class Feeder:
    def __init__(self, client: distributed.Client, cutter: Cutter, trail: str | None) -> None:
        self._client, self._cutter, self._trail = client, cutter, trail
        self._pending: set[distributed.Future] = set()
        self._done: queue.SimpleQueue[distributed.Future] = queue.SimpleQueue()
        self._polled = -math.inf
        self._saw_workers = time.monotonic() - _RESTART_SECONDS
        self._told = False

    def run(self, spans: Sequence[Span]) -> Generator[list[Finished]]:
        tasks = self._cutter.tasks(spans)
        typical = min(spans, key=lambda span: span.reduces)
        try:
            self._poll()
            self._submit(tasks, typical)
            while self._pending:
                ready = self._wait()
                results = self._fetch(ready)
                self._pending.difference_update(ready)
                yield from results
                self._submit(tasks, typical)
        except distributed.KilledWorker as error:
            raise _crash.WorkersDied(self._last_words()) from error
        finally:
            for future in self._pending:
                future.release()

    def _submit(self, tasks: Iterator[list[Span]], typical: Span) -> None:
        each = 1
        if self._cutter.knows_pace:
            each = max(2, math.ceil(_BACKLOG_SECONDS / self._cutter.full_seconds(typical)))
        room = max(0, each * self._cutter.workers - len(self._pending))
        packed = [pack(task, self._trail) for task in itertools.islice(tasks, room)]
        if not packed:
            return
        keys = [f"mcsim-{uuid.uuid4().hex}" for _ in packed]
        for future in self._client.map(pickle.loads, packed, key=keys):
            self._pending.add(future)
            future.add_done_callback(self._done.put)

    def _wait(self) -> list[distributed.Future]:
        ready: list[distributed.Future] = []
        while not ready:
            self._poll()
            with suppress(queue.Empty):
                ready.append(self._done.get(timeout=_POLL_SECONDS))
        while len(ready) < _MOST_FETCHED and not self._done.empty():
            ready.append(self._done.get())
        return ready

    def _fetch(self, ready: list[distributed.Future]) -> list[list[Finished]]:
        # A result that is lost with its worker is computed again, so this too may have to wait.
        async def gather() -> list[list[Finished]]:
            return await self._client.gather(ready, asynchronous=True)

        loop = cast(BaseAsyncIOLoop, self._client.loop).asyncio_loop
        fetching = asyncio.run_coroutine_threadsafe(gather(), loop)
        try:
            while not concurrent.futures.wait([fetching], _POLL_SECONDS).done:
                self._poll()
        finally:
            fetching.cancel()
        try:
            return fetching.result()
        except (McsimError, MemoryError, OSError, CancelledError, distributed.KilledWorker):
            raise
        except Exception as error:
            raise RunError(
                f"A Dask worker failed ({type(error).__name__}: {error}). "
                "Check that the workers have this version of mcsim."
            ) from error

    def _poll(self) -> None:
        """Counts the workers, and notices when none is left."""
        now = time.monotonic()
        if now - self._polled < _POLL_SECONDS:
            return
        self._polled = now
        if self._client.status != "running":
            raise ConnectionError("the scheduler has gone")
        try:
            threads = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        except TimeoutError:  # It is busy, or else the client will soon find that it has gone.
            return
        self._cutter.workers = max(1, threads)
        if threads:
            self._saw_workers, self._told = now, False
            return
        waited = now - self._saw_workers
        if waited > _RESTART_SECONDS and not self._told:
            self._told = True
            notice(f"Waiting for a worker to join {self._client.scheduler.address}")
        if waited > _RETURN_SECONDS and self._are_gone_for_good():
            raise _crash.WorkersDied(self._last_words())

    def _are_gone_for_good(self) -> bool:
        """Whether workers died under these tasks, and the cluster has asked for no others."""
        keys = {future.key for future in self._pending}

        # Nested, so that it travels whole to a scheduler that has no mcsim.
        def saw_a_death(dask_scheduler: distributed.Scheduler) -> bool:
            return any(task.suspicious for key, task in dask_scheduler.tasks.items() if key in keys)

        is_asking = getattr(self._client.cluster, "requested", None)
        return not is_asking and bool(self._client.run_on_scheduler(saw_a_death))

    def _last_words(self) -> str:
        """A dead worker's trail is on its own machine, where the one that replaces it can look."""
        if self._trail is None:
            return ""
        found = [_read_trails(self._trail)]
        if not found[0]:
            with suppress(Exception):
                self._client.wait_for_workers(1, timeout=10)
                found += self._client.run(_read_trails, self._trail, on_error="ignore").values()
        return next(filter(None, found), "")


def _read_trails(run: str) -> str:
    sentence = _crash.explain(run, _is_dead)
    _crash.clear(run)
    return sentence


def _is_dead(process: int) -> bool:
    try:
        return bool(psutil.Process(process).status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True
