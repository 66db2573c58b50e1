"""The examples in the manual's pages on studies and on Python work as they say."""

import re

import pytest
from support import ROOT

import mcsim
from mcsim.study._config import load_config
from mcsim.study._study import KEYS, read_study

pytestmark = pytest.mark.usefixtures("as_a_user")
CONFIG = (ROOT / "docs/config.md").read_text("utf-8")
STUDIES = re.findall(r"```yaml\n(.*?)```", CONFIG, re.DOTALL)


@pytest.mark.filterwarnings("error::mcsim.McsimWarning")
@pytest.mark.parametrize(("text", "cells"), list(zip(STUDIES, [4, 12, 4, 6, 1, 1], strict=True)))
def test_each_study_is_valid(text, cells, tmp_path):
    (tmp_path / "study.yaml").write_text(text)
    assert len(read_study(load_config(tmp_path / "study.yaml")).cells) == cells


def test_the_last_section_has_every_key():
    listed = CONFIG.partition("## All the keys")[2]
    assert [key for key in KEYS if f"`{key}`" not in listed] == []


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
def test_the_python_page_runs():
    page, names = (ROOT / "docs/python.md").read_text("utf-8"), {"__name__": "__main__"}
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, names)
    assert names["again"].statistics["lm"] == names["draws"]["lm"].max()
    assert {*names["result"].summary.statistic} == {"slope", "slope(skip=10)"}
    assert isinstance(names["table"], mcsim.Table)
