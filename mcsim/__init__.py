"""Fast, repeatable Monte Carlo studies for time-series econometrics.

Run a study with `run`, and open a stored one with `load`. Apply a test or an estimator to your own
series with `test` and `fit`, or with the functions in `stats`. Add your own functions with the
decorators `process`, `law`, `statistic`, `estimator`, `interval`, `bootstrap` and `measure`.

Examples
--------
>>> study = {"process": "dar", "n": 100, "statistics": "dickey_fuller", "replications": 1000}
>>> mcsim.run(study, progress=False).summary[["statistic", "measure", "level"]]
       statistic    measure  level
0  dickey_fuller  rejection   0.05
"""

import importlib
from typing import TYPE_CHECKING

from mcsim._errors import ConfigError, DataError, McsimError, McsimWarning, RunError, StoreError
from mcsim._version import __version__

if TYPE_CHECKING:
    from mcsim import lanes, regression, stats, theory
    from mcsim._plan import Plan, plan
    from mcsim._replay import Replay, replay
    from mcsim._run import run
    from mcsim._tabulate import critical_values
    from mcsim.catalogue._parameters import within
    from mcsim.catalogue._surface import Surface
    from mcsim.catalogue.decorators._estimates import estimator, interval
    from mcsim.catalogue.decorators._series import bootstrap, law, process
    from mcsim.catalogue.decorators._test import statistic
    from mcsim.files._read import read_series
    from mcsim.inference._apply import fit, test
    from mcsim.inference._outcomes import ConfidenceSet, FitResult, TestResult
    from mcsim.measures._own import measure
    from mcsim.papers._reproduce import Reproduction, reproduce
    from mcsim.report._result import Result, load
    from mcsim.report._table import Table

# Loaded on first use, so that the command line starts at once.
_HOMES = {
    "ConfidenceSet": "inference._outcomes",
    "FitResult": "inference._outcomes",
    "Plan": "_plan",
    "Replay": "_replay",
    "Reproduction": "papers._reproduce",
    "Result": "report._result",
    "Surface": "catalogue._surface",
    "Table": "report._table",
    "TestResult": "inference._outcomes",
    "bootstrap": "catalogue.decorators._series",
    "critical_values": "_tabulate",
    "estimator": "catalogue.decorators._estimates",
    "fit": "inference._apply",
    "interval": "catalogue.decorators._estimates",
    "law": "catalogue.decorators._series",
    "load": "report._result",
    "measure": "measures._own",
    "plan": "_plan",
    "process": "catalogue.decorators._series",
    "read_series": "files._read",
    "replay": "_replay",
    "reproduce": "papers._reproduce",
    "run": "_run",
    "statistic": "catalogue.decorators._test",
    "test": "inference._apply",
    "within": "catalogue._parameters",
}
_MODULES = ("lanes", "regression", "stats", "theory")

__all__ = [
    "ConfidenceSet",
    "ConfigError",
    "DataError",
    "FitResult",
    "McsimError",
    "McsimWarning",
    "Plan",
    "Replay",
    "Reproduction",
    "Result",
    "RunError",
    "StoreError",
    "Surface",
    "Table",
    "TestResult",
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


def _load(name: str) -> object:
    if name in _MODULES:
        return importlib.import_module(f"mcsim.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"mcsim.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'mcsim' has no attribute {name!r}")


if not TYPE_CHECKING:  # A type checker that saw this would accept any name at all.
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
