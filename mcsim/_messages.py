"""Progress notes and warnings, both for standard error."""

import sys
import warnings

from mcsim._errors import McsimWarning


def notice(text: str) -> None:
    from tqdm import tqdm

    tqdm.write(text, file=sys.stderr)  # Keeps clear of a progress bar.


def warn(text: str) -> None:
    warnings.warn(text, McsimWarning, stacklevel=3)
