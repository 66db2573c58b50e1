"""Fast, repeatable Monte Carlo studies for time-series econometrics."""

import importlib
from typing import TYPE_CHECKING, Any

from mcsim._errors import ConfigError, DataError, McsimError, McsimWarning, RunError, StoreError
from mcsim._version import __version__

if TYPE_CHECKING:
    from mcsim import lanes, regression, stats, theory
    from mcsim._plan import plan
    from mcsim._replay import replay
    from mcsim._run import run
    from mcsim._tabulate import critical_values
    from mcsim.catalogue._decorators import bootstrap, estimator, interval, law, process, statistic
    from mcsim.catalogue._parameters import within
    from mcsim.catalogue._surface import Surface
    from mcsim.files._read import read_series
    from mcsim.inference._apply import fit, test
    from mcsim.measures._own import measure
    from mcsim.papers._reproduce import reproduce
    from mcsim.report._result import Result, load

# Loaded on first use, so that the command line starts at once.
_HOMES = {
    "Result": "report._result",
    "Surface": "catalogue._surface",
    "bootstrap": "catalogue._decorators",
    "interval": "catalogue._decorators",
    "critical_values": "_tabulate",
    "estimator": "catalogue._decorators",
    "fit": "inference._apply",
    "law": "catalogue._decorators",
    "load": "report._result",
    "measure": "measures._own",
    "plan": "_plan",
    "process": "catalogue._decorators",
    "read_series": "files._read",
    "replay": "_replay",
    "reproduce": "papers._reproduce",
    "run": "_run",
    "statistic": "catalogue._decorators",
    "test": "inference._apply",
    "within": "catalogue._parameters",
}
_MODULES = ("lanes", "regression", "stats", "theory")

__all__ = [
    "ConfigError",
    "DataError",
    "McsimError",
    "McsimWarning",
    "Result",
    "RunError",
    "StoreError",
    "Surface",
    "__version__",
    "bootstrap",
    "critical_values",
    "estimator",
    "fit",
    "interval",
    "lanes",
    "law",
    "load",
    "measure",
    "plan",
    "process",
    "read_series",
    "regression",
    "replay",
    "reproduce",
    "run",
    "statistic",
    "stats",
    "test",
    "theory",
    "within",
]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"mcsim.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"mcsim.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'mcsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
