"""The documentation's code runs."""

import re
import shlex
import shutil

import pytest
from support import ROOT, cli

import mcsim
from mcsim.catalogue._registry import builtins
from mcsim.measures._registry import BUILTIN as MEASURES
from mcsim.study._study import KEYS

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DOCS / "tutorial", tmp_path / "tutorial"))
    quoted = blocks("docs/tutorial.md", "(?:python|yaml)")
    files = [path.read_text() for path in (DOCS / "tutorial").glob("*.*")]
    assert set(files) <= set(quoted)
    out = ""
    for command in "".join(blocks("docs/tutorial.md", "sh")).replace("\\\n", "").splitlines():
        if command.startswith("mcsim"):
            outcome = cli(*shlex.split(command)[1:])
            assert outcome.code == 0, outcome.err
            out += outcome.out
    for shown in blocks("docs/tutorial.md", "(?:text|latex)"):
        assert shown in out
    for code in blocks("docs/tutorial.md", "python"):
        if code not in files:
            exec(code, {"__name__": "__main__"})


@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/own-code.md", "docs/own-series.md"])
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for code in blocks(page, "python"):
        exec(code, namespace)
    assert "result" in namespace


def test_the_readmes_study_runs(tmp_path):
    (tmp_path / "study.yaml").write_text(blocks("README.md", "yaml")[0])
    assert len(mcsim.run(tmp_path / "study.yaml", replications=100).summary) > 1


def test_every_name_and_key_is_documented():
    catalogue = config = "".join(page.read_text("utf-8") for page in DOCS.rglob("*.md"))
    names = [name for kind in ("process", "law", "statistic") for name in builtins(kind)]
    assert [name for name in names + mcsim.theory.__all__ if f"`{name}" not in catalogue] == []
    assert [key for key in (*KEYS, *MEASURES) if f"`{key}`" not in config] == []
