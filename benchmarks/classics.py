"""Whole null simulations of the classical tests, against a loop over arch or statsmodels.

Each side draws the series and computes the statistic, with the default options, on one core. The
rival is the faster of the two packages where both have the test. Neither has sup-Wald, SADF or
GSADF, so those show our time alone.

    python benchmarks/classics.py [--n 250] [--replications 50000] [--rounds 3]
"""

import argparse
import functools
import statistics
import warnings
from collections.abc import Callable

import numpy as np
from arch.unitroot import ADF, DFGLS, KPSS, PhillipsPerron
from arch.unitroot.cointegration import engle_granger
from statsmodels.stats.diagnostic import het_arch
from statsmodels.tsa.stattools import adfuller, coint, kpss
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from threadpoolctl import threadpool_limits
from timing import best_times, machine

import mcsim

Rival = Callable[[np.ndarray], float]
PROCESSES = {
    "walk": {"name": "dar", "keep_start": False},
    "noise": {"name": "arma", "burn_in": 0},
    "walks": {"name": "random_walks", "k": 2},
}
#: Each test's null process, and its rivals.
TESTS: dict[str, tuple[str, dict[str, Rival]]] = {
    "adf": ("walk", {"arch": lambda y: ADF(y).stat, "statsmodels": lambda y: adfuller(y)[0]}),
    "dfgls": ("walk", {"arch": lambda y: DFGLS(y).stat}),
    "phillips_perron": ("walk", {"arch": lambda y: PhillipsPerron(y).stat}),
    "kpss": ("noise", {"arch": lambda y: KPSS(y).stat, "statsmodels": lambda y: kpss(y)[0]}),
    "arch_lm": ("noise", {"statsmodels": lambda y: het_arch(y)[0]}),
    "engle_granger": (
        "walks",
        {
            "arch": lambda y: engle_granger(y[:, 0], y[:, 1:], method="aic").stat,
            "statsmodels": lambda y: coint(y[:, 0], y[:, 1])[0],
        },
    ),
    "johansen": ("walks", {"statsmodels": lambda y: coint_johansen(y, 0, 1).lr1[0]}),
    "sup_wald": ("noise", {}),
    "sadf": ("walk", {}),
    "gsadf": ("walk", {}),
}
LOOPED = 100


def simulate(test: str, n: int, replications: int) -> mcsim.Result:
    study = {"process": PROCESSES[TESTS[test][0]], "n": n, "statistics": test}
    keys = {"measures": {"quantile": [0.05, 0.95]}, "replications": replications}
    return mcsim.run(study | keys, n_jobs=1, progress=False)


def loop(rival: Rival, null: str, n: int) -> np.ndarray:
    rng, values = np.random.default_rng(1), []
    for _ in range(LOOPED):
        noise = rng.standard_normal((n, 2) if null == "walks" else n)
        values.append(rival(noise if null == "noise" else noise.cumsum(axis=0)))
    return np.quantile(values, [0.05, 0.95])


def check(test: str, n: int) -> None:
    """Both sides must compute the same thing. This also compiles ours."""
    replayed = mcsim.replay(simulate(test, n, 100), 0)
    for rival in TESTS[test][1].values():
        np.testing.assert_allclose(replayed.statistics[test], rival(replayed.series), rtol=1e-8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=250)
    parser.add_argument("--replications", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    n, ratios = arguments.n, []
    print(f"{machine()}\nMicroseconds a replication at n = {n}\n")
    print(f"{'test':16}{'mcsim':>8}{'loop':>8}  {'over':12}{'ratio':>7}")
    for test, (null, rivals) in TESTS.items():
        check(test, n)
        calls = {name: functools.partial(loop, rival, null, n) for name, rival in rivals.items()}
        calls["mcsim"] = functools.partial(simulate, test, n, arguments.replications)
        times = best_times(calls, arguments.rounds)
        ours = 1e6 * times.pop("mcsim") / arguments.replications
        line = f"{test:16}{ours:8.2f}"
        if times:
            best = min(times, key=times.__getitem__)
            theirs = 1e6 * times[best] / LOOPED
            ratios.append(theirs / ours)
            line += f"{theirs:8.0f}  {best:12}{ratios[-1]:7.0f}"
        print(line, flush=True)
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.0f}")


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        main()
