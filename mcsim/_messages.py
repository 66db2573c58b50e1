"""Progress notes and warnings, both for standard error."""

import sys
import warnings

from mcsim._errors import McsimWarning


def notice(text: str) -> None:
    from tqdm import tqdm

    tqdm.write(text, file=sys.stderr)  # Keeps clear of a progress bar.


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
