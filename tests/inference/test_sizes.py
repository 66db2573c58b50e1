"""The size studies leave no test out, and the documented table is theirs."""

import re

import pytest
from support import ROOT, assert_near

import mcsim
from mcsim.catalogue._registry import builtins
from mcsim.study._config import shipped_studies

STUDIES = [name for name in shipped_studies() if name.startswith("sizes/")]
PAGE = (ROOT / "docs/sizes.md").read_text("utf-8")


def test_every_test_has_a_study_and_a_row():
    studies = "".join((ROOT / f"configs/study/{name}.yaml").read_text("utf-8") for name in STUDIES)
    tests = {d.name for d in builtins("statistic").values() if d.tail}
    tests -= {"lm_limit", "lm_demeaned_limit"}  # These are limits, and take no series.
    assert tests <= set(re.findall(r"\w+", studies))
    assert tests <= set(re.findall(r"\| `(\w+)` \|", PAGE))


@pytest.mark.slow
def test_the_table_agrees_with_a_run_on_another_seed():
    summary = mcsim.run("sizes/ar1_ar1", seed=2, replications=2000, progress=False).summary
    for test, cells in summary.groupby("statistic"):
        row = re.search(rf"`{test}` \|(.*)", PAGE)[1]
        assert_near(cells, [float(rate) / 100 for rate in re.findall(r"[\d.]+", row)])
