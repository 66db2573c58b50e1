"""The two ways in which tracing stops, and how the cause is put to the user."""

import sys
import threading
from pathlib import Path
from types import FrameType
from typing import NoReturn

from mcsim.compiler._fingerprint import is_installed

_PACKAGE = str(Path(__file__).parents[2])
_TRACER = str(Path(__file__).parent)


class CannotTrace(Exception):
    """The function cannot run on the lanes. The text names the construct and its place."""


class TooLong(CannotTrace):
    """The record would hold more operations than were allowed."""


class Refusal(BaseException):
    """Ends the whole trace. It is no Exception, so that the user's `except` lets it pass."""


class HandOver(BaseException):
    """Ends one way through the function: replications that go that way run in plain Python."""


#: The last of either to be raised in each thread, in case a bare `except` swallows it.
raised = threading.local()


def refuse(construct: str, rewrite: str = "") -> NoReturn:
    raised.stop = Refusal(_describe(construct, rewrite))
    raise raised.stop


def hand_over(construct: str) -> NoReturn:
    raised.stop = HandOver(_describe(construct, ""))
    raise raised.stop


def place(file: str, line: int | None) -> str:
    return f"{Path(file).name}, line {line}"


def _describe(construct: str, rewrite: str) -> str:
    """Blames the user's innermost line or, for a built-in, the outermost."""
    frames: list[FrameType] = []
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_name != "_follow_one_way":
        if not frame.f_code.co_filename.startswith(_TRACER):
            frames.append(frame)
        frame = frame.f_back
    if not frames:
        return construct
    own = [each for each in frames if not _is_library(each.f_code.co_filename)]
    blamed = own[0] if own else frames[-1]
    if (depth := frames.index(blamed)) > 0:
        called = frames[depth - 1]
        package = called.f_globals.get("__name__", "").partition(".")[0]
        name = called.f_code.co_qualname
        if package == "mcsim":
            construct = f"{construct} inside {name}"
        else:
            construct = f"the function {name} of {package}"
            rewrite = "" if package == "numpy" else "write it with NumPy"
    text = f"{construct} at {place(blamed.f_code.co_filename, blamed.f_lineno)}"
    return f"{text}; {rewrite}" if rewrite else text


def _is_library(file: str) -> bool:
    return file.startswith(_PACKAGE) or is_installed(file)
