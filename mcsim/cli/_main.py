"""The entry point: picks the command, and turns errors into one message and an exit code."""

import gc
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from mcsim._errors import McsimError, McsimWarning
from mcsim._messages import notice
from mcsim.cli._parser import build_parser

_INTERRUPTED = "Stopped. Finished blocks are kept: the same command goes on from them."
_GRACE_SECONDS = 1.2


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with _plain_warnings(), _prompt_interrupt():
            _dispatch(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
    except McsimError as error:
        print(f"mcsim: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("mcsim: error: Out of memory. Lower n_jobs or n.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"\n{_INTERRUPTED}", file=sys.stderr)
        gc.freeze()  # The collection at exit would add most of a second.
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _dispatch(words: Sequence[str]) -> None:
    parser = build_parser(words)
    # argparse cannot take overrides on both sides of a flag.
    arguments, rest = parser.parse_known_args(words)
    if rest and (not hasattr(arguments, "overrides") or any(each.startswith("-") for each in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        arguments.overrides += rest
    if arguments.command is None:
        parser.print_help()
    else:
        arguments.handler(arguments)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    def show(message: Any, category: type, *place: Any, **more: Any) -> None:
        notice(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("once", McsimWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _prompt_interrupt() -> Iterator[None]:
    """After Ctrl-C, a compiler or a slow replication gets only a moment to wind down."""

    wound_down = threading.Event()

    def leave() -> None:
        import multiprocessing

        if not wound_down.is_set():
            print(f"\n{_INTERRUPTED}", file=sys.stderr, flush=True)
        for child in multiprocessing.active_children():
            child.kill()
        os._exit(130)  # Safe at any point: every write is atomic.

    def interrupt(number: int, frame: Any) -> None:
        timer = threading.Timer(_GRACE_SECONDS, leave)
        timer.daemon = True
        timer.start()
        raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        wound_down.set()
        signal.signal(signal.SIGINT, previous)
