"""The workloads: an mcsim study, and three other ways to estimate the same numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import rivals_qmle as qmle
import rivals_ranks as ranks
import rivals_serial as serial
import rivals_tracking as tracking
import rivals_unit_root as unit_root

import mcsim


@dataclass(frozen=True)
class Workload:
    study: dict
    #: Time steps in one replication of all cells.
    steps: int
    #: Scalar numba, vectorised NumPy and the user's loop.
    rivals: tuple[Callable, Callable, Callable]
    #: Replications in one NumPy call, chosen so that its arrays suit the cache.
    batch: int = 64
    #: The statistics that the rivals compute too, where the study has more.
    compared: tuple[str, ...] = ()


@mcsim.statistic(tail="left")
def own_dickey_fuller(y):
    levels = cross = shocks = 0.0
    for t in range(1, len(y)):
        change = y[t] - y[t - 1]
        levels += y[t - 1] * y[t - 1]
        cross += y[t - 1] * change
        shocks += change * change
    return cross / ((levels * shocks - cross * cross) / (len(y) - 2)) ** 0.5


@mcsim.estimator(lanes=True)
def last_value(y):
    return y[-1]


def null_study(*statistics, n=unit_root.N):
    return {"process": "dar", "n": n, "statistics": list(statistics), "measures": "mean"}


#: Normal draws and nothing else, through the same interface.
FLOOR = null_study(last_value) | {"process": {"name": "arma", "burn_in": 0}}
_DICKEY_FULLER = unit_root.df_scalar, unit_root.df_numpy, unit_root.df_user

WORKLOADS = {
    "Dickey-Fuller null": Workload(null_study("dickey_fuller"), unit_root.N, _DICKEY_FULLER),
    "Dickey-Fuller and LM nulls": Workload(
        null_study("dickey_fuller", "lm"),
        unit_root.N,
        (unit_root.both_scalar, unit_root.both_numpy, unit_root.both_user),
    ),
    "Bercu-Proïa table": Workload(
        {
            "process": {"name": "ar1_ar1", "theta": serial.THETA},
            "grid": {"n": [serial.N], "rho": serial.RHOS},
            "statistics": ["box_pierce", "ljung_box", "durbin_h", "bercu_proia"],
        },
        len(serial.RHOS) * (serial.N + serial.BURN_IN),
        (serial.scalar, serial.vectorised, serial.user),
        batch=256,
    ),
    "ARX tracking, p = 3": Workload(
        {
            "process": {"name": "arx_tracking", "theta": tracking.THETA, "rho": tracking.RHO},
            "n": tracking.N,
            "statistics": ["tracking_dw_null"],
            "measures": "mean",
        },
        tracking.N + tracking.LEARNING,
        (tracking.scalar, tracking.vectorised, tracking.user),
        batch=1024,
    ),
    "DAR QMLE": Workload(
        {
            "process": {"name": "dar", "phi": qmle.PHI, "alpha": qmle.ALPHA, "keep_start": False},
            "n": qmle.N,
            "statistics": ["dar_qmle"],
            "measures": "mean",
        },
        qmle.N,
        (qmle.scalar, qmle.vectorised, qmle.user),
        batch=256,
        compared=("dar_qmle.phi", "dar_qmle.alpha"),
    ),
    "Quadratic rank test": Workload(
        {
            "process": {"name": "arma", "ar": [ranks.AR], "ma": [ranks.MA]},
            "n": ranks.N,
            "statistics": [{"name": "rank_quadratic", "ar0": [ranks.AR], "ma0": [ranks.MA]}],
            "measures": "mean",
        },
        ranks.N + ranks.BURN_IN,
        (ranks.scalar, ranks.vectorised, ranks.user),
        compared=("rank_quadratic",),
    ),
    "A user's own Dickey-Fuller": Workload(
        null_study(own_dickey_fuller), unit_root.N, _DICKEY_FULLER
    ),
}
