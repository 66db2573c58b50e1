"""How long a user waits for a classical test's first p-value, on one core.

Each time is that of a whole new Python process: it imports mcsim, tests a series and simulates the
null. The three columns differ in what mcsim's cache already holds:

    empty    nothing, as just after installing
    new      what other tests and series left, but nothing for this length of series
    again    this very null

    python benchmarks/first_answer.py [TEST ...] [--n 250] [--cpu]
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time

from timing import machine

import mcsim

#: Each test's series, from the normal draws e of shape (n, 2).
SERIES = {
    **dict.fromkeys(("adf", "dfgls", "phillips_perron"), "e[:, 0].cumsum()"),
    **dict.fromkeys(("kpss", "arch_lm", "sup_wald"), "e[:, 0]"),
    **dict.fromkeys(("engle_granger", "johansen"), "e.cumsum(axis=0)"),
    **dict.fromkeys(("sadf", "gsadf"), "e[:, 0].cumsum()"),
}
PROGRAM = """
import numpy as np
import mcsim
e = np.random.default_rng(1).standard_normal(({n}, 2))
assert 0 < mcsim.stats.{test}({series}).pvalue <= 1
"""


def _children_cpu() -> float:
    return os.times().children_user + os.times().children_system


def seconds(test: str, n: int, cache: str, cpu: bool) -> float:
    program = PROGRAM.format(n=n, test=test, series=SERIES[test])
    settings = os.environ | {"MCSIM_CACHE_DIR": cache}
    clock = _children_cpu if cpu else time.perf_counter
    started = clock()
    done = subprocess.run([sys.executable, "-c", program], env=settings, capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode())
    return clock() - started


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tests", nargs="*", default=list(SERIES), metavar="TEST")
    parser.add_argument("--n", type=int, default=250)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a busy machine")
    arguments = parser.parse_args()
    if unknown := set(arguments.tests) - set(SERIES):
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(SERIES)}")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    # An installed package has its bytecode, but a checkout may not.
    compileall.compile_dir(mcsim.__path__[0], quiet=1)
    n = arguments.n
    print(f"{machine()}\nSeconds to the first answer, for {n} values\n")
    print(f"{'test':16}{'empty':>8}{'new':>8}{'again':>8}")
    for test in arguments.tests:
        with tempfile.TemporaryDirectory() as cache:
            times = [seconds(test, length, cache, arguments.cpu) for length in (n + 1, n, n)]
        print(f"{test:16}" + "".join(f"{each:8.1f}" for each in times), flush=True)


if __name__ == "__main__":
    main()
