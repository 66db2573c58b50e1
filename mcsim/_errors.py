"""The exceptions and warnings that users meet."""

from collections.abc import Iterable
from difflib import get_close_matches


class McsimError(Exception):
    """A failure with a cause that the user can act on. The command line exits 2 on it."""


class ConfigError(McsimError, ValueError):
    """A study, option or definition that cannot be used."""


class DataError(McsimError, ValueError):
    """A data file or series that cannot be used."""


class StoreError(McsimError):
    """An output folder that cannot be read or written."""


class RunError(McsimError):
    """A run that could not finish."""


class McsimWarning(UserWarning):
    """Something that limits what a result means."""


def suggest(name: object, allowed: Iterable[str]) -> str:
    """The end of a message on an unknown name: the nearest name, and all that are allowed."""
    names = sorted(allowed)
    nearest = get_close_matches(str(name).lower(), names, n=1, cutoff=0.6)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Allowed: {', '.join(names) or 'none'}."
