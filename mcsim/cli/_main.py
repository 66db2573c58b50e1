"""The entry point: picks the command, and turns errors into one message and an exit code."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mcsim._errors import McsimError, McsimWarning
from mcsim._messages import notice
from mcsim.cli._interrupt import STOPPED, Terminated, stopping_promptly
from mcsim.cli._parser import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    _write_any_character()
    try:
        with _plain_warnings(), stopping_promptly():
            _dispatch(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
    except McsimError as error:
        print(f"mcsim: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("mcsim: error: Out of memory. Lower n_jobs or n.", file=sys.stderr)
        return 2
    except KeyboardInterrupt as stop:
        print(f"\n{STOPPED}", file=sys.stderr)
        gc.freeze()  # The collection at exit would add most of a second.
        return 143 if isinstance(stop, Terminated) else 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _write_any_character() -> None:
    """Redirected output is UTF-8. Windows would use its code page, which lacks Greek letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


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
    def show(message: Warning | str, *details: object, **more: object) -> None:
        notice(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("once", McsimWarning)
        warnings.showwarning = show
        yield
