"""Makes Ctrl-C, and a request to terminate, stop a command at once whatever it is doing."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

STOPPED = "Stopped. Finished blocks are kept: the same command goes on from them."
_SIGNALS = signal.SIGINT, signal.SIGTERM
_GRACE_SECONDS = 1.2


class Terminated(KeyboardInterrupt):
    """SIGTERM, which is how `kill`, `timeout` and Slurm ask a program to stop."""


@contextmanager
def stopping_promptly() -> Iterator[None]:
    """The command gets a moment to save its work, and then the process ends regardless.

    Python runs a signal's handler only when the main thread is in Python code, but it writes the
    signal's number to a socket at once. So a second thread hears it even during a compiled loop.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    hearing, telling = socket.socketpair()
    telling.setblocking(False)
    wound_down = threading.Event()
    threading.Thread(target=_enforce, args=(hearing, wound_down), daemon=True).start()
    other_socket = signal.set_wakeup_fd(telling.fileno(), warn_on_full_buffer=False)
    # A script's background job is told to ignore Ctrl-C, which is meant for the foreground.
    heard = [number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, _raise) for number in heard}
    try:
        with _quiet_clearing():
            yield
    finally:
        wound_down.set()
        for number, handler in handlers.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(other_socket)
        telling.close()


@contextmanager
def _quiet_clearing() -> Iterator[None]:
    """After an abrupt end a process of joblib's clears up, and would list all that it finds."""
    before = os.environ.get("PYTHONWARNINGS")
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, [before, "ignore:resource_tracker"]))
    try:
        yield
    finally:
        os.environ.pop("PYTHONWARNINGS", None)
        if before is not None:
            os.environ["PYTHONWARNINGS"] = before


def _raise(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt if number == signal.SIGINT else Terminated


def _enforce(hearing: socket.socket, wound_down: threading.Event) -> None:
    with hearing:
        while (heard := hearing.recv(1)) and heard[0] not in _SIGNALS:
            pass
    if not heard:
        return
    time.sleep(_GRACE_SECONDS)
    import multiprocessing

    import psutil

    from mcsim.engine._crash import dismiss_sentinels

    if not wound_down.is_set():
        print(f"\n{STOPPED}", file=sys.stderr, flush=True)
    for child in multiprocessing.active_children():
        with suppress(psutil.Error):
            psutil.Process(child.pid).kill()  # joblib's processes cannot `kill` themselves.
    dismiss_sentinels()
    os._exit(128 + heard[0])  # Safe at any point: every write is atomic.
