"""The exceptions and warnings that users meet."""

from collections.abc import Iterable
from difflib import get_close_matches


class McsimError(Exception):
    """The base of all mcsim's errors: a failure with a cause that you can act on.

    The command line prints its message and exits with code 2.

    Examples
    --------
    >>> try:
    ...     mcsim.run({"process": "dar", "statistics": "lm"})
    ... except mcsim.McsimError as error:
    ...     print(error)
    n is missing: give the sample size, as in grid: {n: [100, 250]}.
    """


class ConfigError(McsimError, ValueError):
    """A study, option or definition that cannot be used. It is raised before any simulation."""


class DataError(McsimError, ValueError):
    """A data file or series that cannot be used."""


class StoreError(McsimError):
    """An output folder that cannot be read or written."""


class RunError(McsimError):
    """A run that could not finish."""


class McsimWarning(UserWarning):
    """Something that limits what a result means.

    Examples
    --------
    To stop at the first such warning, make it an error:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=mcsim.McsimWarning):
    ...     plan = mcsim.plan({"process": "dar", "n": 50, "statistics": "lm"})
    """


def suggest(name: object, allowed: Iterable[str]) -> str:
    """The end of a message on an unknown name: the nearest name, and all that are allowed."""
    names = sorted(allowed)
    nearest = get_close_matches(str(name).lower(), names, n=1, cutoff=0.6)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Allowed: {', '.join(names) or 'none'}."
