"""Progress notes and warnings, both for standard error."""

import contextlib
import faulthandler
import math
import shutil
import sys
import textwrap
import time
import warnings
from collections.abc import Iterable, Iterator

from mcsim._errors import McsimWarning

#: The width of output that goes to a file or a pipe, unless COLUMNS says otherwise.
PIPED_WIDTH = 160
# A compilation that starts this long after the last is news again, as in a notebook's next cell.
_PAUSE_SECONDS = 60.0
# The file descriptor, since a notebook's sys.stderr is no file.
_STANDARD_ERROR = 2


def terminal_width() -> int:
    return max(shutil.get_terminal_size((PIPED_WIDTH, 0)).columns, 20)


def wrap(text: str, width: int | None = None, indent: str = "") -> str:
    """The text in lines that fit the terminal. No word or path is broken, even at a hyphen."""
    return textwrap.fill(
        text,
        width or terminal_width(),
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def notice(text: str) -> None:
    from tqdm import tqdm

    if sys.stderr.isatty():  # A log keeps one message a line.
        text = "\n".join(wrap(line, indent="  ") for line in text.splitlines())
    tqdm.write(text, file=sys.stderr)  # Keeps clear of a progress bar.


class _CompileLine:
    """The one line that all compilations share."""

    def __init__(self) -> None:
        self._last_ended = -math.inf

    @contextlib.contextmanager
    def __call__(self, name: str) -> Iterator[None]:
        """A terminal shows the name while it compiles. A log gets one line for the whole batch."""
        from tqdm import tqdm

        line = ""
        if sys.stderr.isatty():
            line = f"Compiling {name} (first use only)"[: terminal_width() - 1]
            tqdm.write(line, file=sys.stderr, end="\r")
        elif time.monotonic() - self._last_ended > _PAUSE_SECONDS:
            notice(f"Compiling {name} and whatever else is new (first use only)")
        sys.stderr.flush()
        try:
            yield
        finally:
            self._last_ended = time.monotonic()
            if line:
                tqdm.write(" " * len(line), file=sys.stderr, end="\r")


compiling = _CompileLine()


@contextlib.contextmanager
def showing_crashes() -> Iterator[None]:
    """If a user's function crashes Python, its file, line and name go to standard error.

    This serves the few calls outside a run's own watch for crashes, which it leaves alone.
    """
    with contextlib.ExitStack() as stack:
        if not faulthandler.is_enabled():
            faulthandler.enable(_STANDARD_ERROR, all_threads=False)
            stack.callback(faulthandler.disable)
        yield


def warn(text: str) -> None:
    """Points at the user's own line, and not into mcsim."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "mcsim":
        frame, level = frame.f_back, level + 1
    warnings.warn(text, McsimWarning, stacklevel=level)


def size_text(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(names: Iterable[str], most: int = 40) -> str:
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
