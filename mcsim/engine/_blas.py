"""Keeps BLAS on one thread: the last bits of a long sum depend on how it is split."""

import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from threadpoolctl import ThreadpoolController

from mcsim.engine._stage import Stage


class _Limit:
    """The limit holds for the whole process, so the last thread to leave lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = self._modules = 0
        self._undo = ExitStack()

    def __enter__(self) -> None:
        import scipy.linalg  # noqa: F401  # numba and many functions load its BLAS at first use.

        with self._lock:
            is_stale = self._modules != len(sys.modules)
            if is_stale:  # Finding the libraries takes milliseconds.
                self._modules, self._libraries = len(sys.modules), ThreadpoolController()
            if is_stale or not self._users:
                self._undo.enter_context(self._libraries.limit(limits=1))
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


_LIMIT = _Limit()


@contextmanager
def one_blas_thread(stages: Sequence[Stage]) -> Iterator[None]:
    """Limits BLAS while the stages run, unless all are in lane form, which never calls it."""
    with ExitStack() as stack:
        if not all(stage.kernel.lanes for stage in stages):
            stack.enter_context(_LIMIT)
        yield
