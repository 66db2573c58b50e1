"""The examples in the docstrings run, and print what they show."""

import doctest
import importlib
import pkgutil

import numpy as np
import pytest

import mcsim


def examples():
    names = [each.name for each in pkgutil.walk_packages(mcsim.__path__, "mcsim.")]
    found = {}
    for name in ["mcsim", *names]:
        if name != "mcsim.__main__":
            tests = doctest.DocTestFinder().find(importlib.import_module(name))
            # A function in mcsim.stats may share its example with the statistic's own.
            for test in filter(lambda test: test.examples, tests):
                found["".join(example.source for example in test.examples)] = test
    return list(found.values())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.usefixtures("as_a_user")
@pytest.mark.parametrize("test", examples(), ids=lambda test: test.name.removeprefix("mcsim."))
def test_example(test):
    # Only what a user has imported, and none of the module's own names.
    test.globs = {"__name__": "__main__", "mcsim": mcsim, "np": np}
    complaints = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    if runner.run(test, out=complaints.append).failed:
        pytest.fail("".join(complaints), pytrace=False)
