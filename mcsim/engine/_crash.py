"""Names the user's function that was running when a process died.

While such a function runs, `_trail.py` keeps its place in a temporary file. This module reads the
files that a dead process left behind. It uses the standard library alone, because it also runs as
a script: a sentinel that outlives the run's own process, and speaks for it if it crashes.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SENTINELS: dict[str, subprocess.Popen[bytes]] = {}


class WorkersDied(Exception):
    """Its text says what the workers were running, where that is known."""


def trail_file(run: str, name: str) -> Path:
    return Path(tempfile.gettempdir(), f"mcsim-{run}-{name}")


def _files(run: str, pattern: str) -> list[Path]:
    wanted = trail_file(run, pattern)
    return sorted(wanted.parent.glob(wanted.name))


def explain(run: str, is_dead: Callable[[int], bool]) -> str:
    """A sentence on what the run's dead processes were doing, or "" if it was not user's code."""
    places: dict[tuple[int, int], tuple[str, int | None]] = {}
    for file in _files(run, "*.trail"):  # A thread's innermost trail comes last.
        with suppress(OSError, ValueError, IndexError):
            line, _, raw = file.read_bytes().partition(b"\n")
            head, slots = json.loads(line), array("q", raw)
            if is_dead(head["process"]):
                first = head["first"]
                places[head["process"], head["thread"]] = (
                    head["names"][slots[head["stage"]]],
                    None if first is None else first + slots[head["column"]],
                )
    # Other threads and workers go down with the one that crashed. Python's dump tells them apart.
    for (process, thread), (name, replication) in places.items():
        with suppress(OSError):
            dump = trail_file(run, f"{process}.fault").read_text("utf-8", "replace")
            current = re.search(r"Current thread (0x[0-9a-f]+)", dump)
            if name and current and int(current[1], 16) == thread:
                cause = dump.strip().splitlines()[0].rpartition(": ")[2].lower()
                near = "" if replication is None else f" near replication {replication}"
                return f"Your function {name} crashed{near} ({cause})."
    names = sorted({name for name, _ in places.values() if name})
    return f"Your function {' or '.join(names)} was running at that moment." if names else ""


def clear(run: str) -> None:
    for file in _files(run, "*"):
        with suppress(OSError):
            file.unlink()


@contextmanager
def sentinel(run: str) -> Iterator[None]:
    """If this process dies inside the block, a message names the function that was running."""
    with suppress(OSError):
        _SENTINELS[run] = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, run, str(os.getpid()), tempfile.gettempdir()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            # Both keep Ctrl-C away from it: the first on Unix, and the second on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    try:
        yield
    finally:
        _dismiss(run)


def dismiss_sentinels() -> None:
    """Call this before leaving by `os._exit`, which a sentinel would take for a crash."""
    for run in list(_SENTINELS):
        _dismiss(run)


def _dismiss(run: str) -> None:
    if process := _SENTINELS.pop(run, None):
        with process:
            process.kill()
    clear(run)


def _keep_watch(run: str, parent: int) -> None:
    sys.stdin.buffer.read()  # It returns when the parent is gone.
    if sentence := explain(run, lambda process: process == parent):
        print(f"mcsim: error: The run ended abruptly. {sentence}", file=sys.stderr)
    clear(run)


if __name__ == "__main__":
    tempfile.tempdir = sys.argv[3]
    _keep_watch(sys.argv[1], int(sys.argv[2]))
